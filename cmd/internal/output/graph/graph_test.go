package graph_test

import (
	"bytes"
	"encoding/json"
	"encoding/xml"
	"fmt"
	"os/exec"
	"regexp"
	"slices"
	"strconv"
	"strings"
	"testing"
	"testing/fstest"

	"github.com/google/go-cmp/cmp"
	"pgregory.net/rapid"

	"github.com/proviso/proviso/cmd/internal/output/graph"
	_ "github.com/proviso/proviso/internal/testkit/seeded"
	"github.com/proviso/proviso/reasoner"
)

func load(t rapid.TB, files map[string]string) *reasoner.Reasoner {
	fsys := fstest.MapFS{}
	for name, content := range files {
		fsys[name] = &fstest.MapFile{Data: []byte(content)}
	}
	r, err := reasoner.Load(fsys)
	if err != nil {
		t.Fatal(err)
	}
	return r
}

func drawTable(t *rapid.T, header string, columns ...[]string) string {
	table := header + "\n"
	for range rapid.IntRange(1, 6).Draw(t, header) {
		var row []string
		for _, column := range columns {
			row = append(row, rapid.SampledFrom(column).Draw(t, "cell"))
		}
		table += strings.Join(row, ",") + "\n"
	}
	return table
}

// The facts shown for a line, with no others, must get its request a permit.
func TestEachChainIsEnoughByItself(t *testing.T) {
	users := []string{"ann", "bob"}
	groups := []string{"g", "h"}
	roles := []string{"a", "b", "c", "direct grant"}
	actions := []string{"read", "*"}
	objects := []string{"x/1", "x/*", "y"}
	namespaces := []string{"", "", "north", "south"}
	rapid.Check(t, func(t *rapid.T) {
		r := load(t, map[string]string{
			"holds.csv":    drawTable(t, "user,role,namespace", users, roles, namespaces),
			"members.csv":  drawTable(t, "user,group", users, groups),
			"groups.csv":   drawTable(t, "group,role,namespace", groups, roles, namespaces),
			"inherits.csv": drawTable(t, "role,inherits,namespace", roles, roles, namespaces),
			"grants.csv":   drawTable(t, "role,action,object,namespace", roles, actions, objects, namespaces),
			"direct.csv":   "user,action,object\nbob,read,y\n",
		})
		listing, err := r.Access(t.Context(), reasoner.Query{})
		if err != nil {
			t.Fatal(err)
		}
		index := graph.NewIndex(r)
		for _, line := range listing.Access {
			if !strings.HasPrefix(line.User, "group:") {
				wantEnough(t, r, index, line)
			}
		}
	})
}

func wantEnough(t *rapid.T, r *reasoner.Reasoner, index *graph.Index, line reasoner.Access) {
	walk := index.Walk(index.Subject(line.User))
	request := reasoner.Request{User: line.User, Action: line.Action, Object: line.Object, Namespace: line.Namespace}
	chains := 0
	for _, grantor := range index.Grantors(walk, line) {
		if grantor.Fact == nil {
			continue
		}
		chains++
		edit := reasoner.Edit{Remove: slices.Collect(r.Facts().All())}
		for _, step := range walk.Path(grantor.Node, line.Namespace) {
			edit.Add = append(edit.Add, *step.Fact)
		}
		edit.Add = append(edit.Add, *grantor.Fact)
		alone, err := r.Revised(edit)
		if err != nil {
			t.Fatal(err)
		}
		if decision, err := alone.Decide(t.Context(), request); !decision.Permitted() {
			t.Fatalf("%v does not grant %+v: %v", edit.Add, line, err)
		}
	}
	if chains == 0 {
		t.Fatalf("no chain for %+v", line)
	}
}

var hostile = []string{
	`a"]; n9 [label="b`,
	`end\`,
	`\N\G\l`,
	`&lt;<b>x</b>`,
	`%%{init: {}}%%`,
	"`**x**`",
	`x --> y`,
	`fa:fa-bomb #35; $$x$$`,
	`direction TB`,
}

func hostileGraph(t *testing.T) (g *graph.Graph, labels []string) {
	roles := map[string]any{"new\nline": map[string]any{}}
	for _, name := range hostile {
		roles[name] = map[string]any{}
	}
	document, _ := json.Marshal(map[string]any{"roles": roles})
	labels = append(slices.Clone(hostile), `"new\nline"`)
	slices.Sort(labels)
	return graph.NewIndex(load(t, map[string]string{"facts.json": string(document)})).Roles(), labels
}

func TestGraphvizShowsHostileNamesAsText(t *testing.T) {
	if _, err := exec.LookPath("dot"); err != nil {
		t.Skip("Graphviz's dot is not on PATH")
	}
	g, want := hostileGraph(t)
	var source bytes.Buffer
	g.WriteDOT(&source)
	dot := exec.CommandContext(t.Context(), "dot", "-Tsvg")
	dot.Stdin = &source
	picture, err := dot.Output()
	if err != nil {
		t.Fatal(err)
	}
	var drawn struct {
		Nodes []struct {
			Lines []string `xml:"text"`
		} `xml:"g>g"`
	}
	if err := xml.Unmarshal(picture, &drawn); err != nil {
		t.Fatal(err)
	}
	var got []string
	for _, node := range drawn.Nodes {
		got = append(got, node.Lines[0])
	}
	slices.Sort(got)
	if diff := cmp.Diff(want, got); diff != "" {
		t.Error(diff)
	}
}

func TestMermaidLabelsHaveNoSyntax(t *testing.T) {
	g, want := hostileGraph(t)
	var source bytes.Buffer
	g.WriteMermaid(&source)
	if trap := regexp.MustCompile(`#36;#36;|#58;fa-|direction\s`).FindString(source.String()); trap != "" {
		t.Errorf("Mermaid would act on %q", trap)
	}
	var got []string
	nodeLine := regexp.MustCompile(`(?m)^  n\d+\["((?:[\pL\d /,-]|#\d+;)+)<br>[\w .#;-]+"\]$`)
	for _, node := range nodeLine.FindAllStringSubmatch(source.String(), -1) {
		got = append(got, regexp.MustCompile(`#\d+;`).ReplaceAllStringFunc(node[1], func(entity string) string {
			code, _ := strconv.Atoi(strings.Trim(entity, "#;"))
			return strings.Trim(fmt.Sprintf("%c", code), "\u2060")
		}))
	}
	slices.Sort(got)
	if diff := cmp.Diff(want, got); diff != "" {
		t.Errorf("%s\n%s", diff, &source)
	}
}
