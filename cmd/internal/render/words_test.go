package render

import (
	"encoding/json"
	"fmt"
	"os/exec"
	"strings"
	"testing"

	"github.com/google/go-cmp/cmp"
	"pgregory.net/rapid"

	_ "github.com/proviso/proviso/internal/testkit/seeded"
	"github.com/proviso/proviso/reasoner"
)

func TestWords(t *testing.T) {
	for _, c := range [][2]string{
		{Safe("zoë 管理"), "zoë 管理"},
		{Safe("a\x1b[2J\nb\u202e\u009b"), `a\x1b[2J\nb\u202e\u009b`},
		{Plural(1, "policy"), "1 policy"},
		{Plural(1200, "policy"), "1,200 policies"},
		{Plural(0, "key"), "0 keys"},
		{Plural(2, "batch"), "2 batches"},
		{Number(-123456), "-123,456"},
		{Ordinal(1) + Ordinal(12) + Ordinal(23) + Ordinal(111), "1st12th23rd111th"},
		{Fold([]string{"a", "b", "c"}, 2), "a, b, c"},
		{Fold([]string{"a", "b", "c", "d"}, 2), "a, b and 2 more"},
		{Figure(0.25) + " " + Figure(0.00012), "0.250 0.00012"},
		{Pad(Style{Colour: true}.Red("管"), 3), "\x1b[31m管\x1b[0m "},
		{inert("=1+1") + inert("a;@b") + inert("a-b"), "'=1+1a;'@ba-b"},
		{
			CanCommand(reasoner.Request{User: "o'neil", Action: "get", Object: "a/*", Namespace: "web", Context: map[string]any{"a": map[string]any{"b": 1}}}),
			`proviso can 'o'\''neil' get 'a/*' -n web --context a.b=1`,
		},
		{CanCommand(reasoner.Request{User: "-w", Action: "a", Object: "o", Roles: []string{"r"}}), "proviso can --as r -- -w a o"},
	} {
		if c[0] != c[1] {
			t.Errorf("got %q, want %q", c[0], c[1])
		}
	}
}

func TestShellReadsAWordBack(t *testing.T) {
	if _, err := exec.LookPath("bash"); err != nil {
		t.Skip("needs bash")
	}
	for _, word := range []string{"", "a b", "$HOME", "*", "it's", "a\nb'\\", "\x1b[0m", "~", "zoë\u202e"} {
		got, err := exec.CommandContext(t.Context(), "bash", "-c", "printf '[%s]' "+ShellWord(word)).Output()
		if err != nil || string(got) != "["+word+"]" {
			t.Errorf("%q came back as %q, %v", word, got, err)
		}
	}
}

func TestJSONIsSafeAndLossless(t *testing.T) {
	rapid.Check(t, func(t *rapid.T) {
		name := rapid.String().Draw(t, "name")
		var out strings.Builder
		var back string
		if err := JSONLine(&out, name); err != nil {
			t.Fatal(err)
		}
		line := strings.TrimSuffix(out.String(), "\n")
		if err := json.Unmarshal([]byte(line), &back); err != nil || back != name || Safe(line) != line {
			t.Fatalf("%q is written %q and read as %q, %v", name, line, back, err)
		}
	})
}

func TestFoldedProofKeepsTheFailedPremise(t *testing.T) {
	root := new(reasoner.Proof)
	for i := range 30 {
		root.Premises = append(root.Premises, &reasoner.Proof{Claim: fmt.Sprint("premise ", i), Holds: i != 29})
	}
	var folded, whole strings.Builder
	Tree{}.Write(&folded, root)
	Tree{Whole: true}.Write(&whole, root)
	if !strings.HasSuffix(folded.String(), "├─ ✗ premise 29\n└─ … and 18 more (--all shows them)\n") ||
		strings.Count(whole.String(), "\n") != 30 {
		t.Errorf("folded:\n%s\nwhole:\n%s", &folded, &whole)
	}
}

func TestMergedRowsStandForExactlyTheLines(t *testing.T) {
	rapid.Check(t, func(t *rapid.T) {
		var lines []reasoner.Access
		want := map[string]int{}
		got := map[string]int{}
		for i := range 36 {
			if condition := rapid.SampledFrom(
				[]string{"absent", "", "", "c"},
			).Draw(
				t,
				"condition",
			); condition != "absent" {
				p := reasoner.Permission{
					Object:    fmt.Sprint(i / 9 % 2),
					Action:    fmt.Sprint(i / 3 % 3),
					Namespace: []string{"", "m", "n"}[i%3],
				}
				line := reasoner.Access{User: fmt.Sprint(i / 18), Permission: p, Condition: condition}
				lines = append(lines, line)
				want[fmt.Sprint(line)]++
			}
		}
		rows, _ := mergeLines(lines, len(lines))
		for _, row := range rows {
			for _, row.Action = range row.actions {
				for _, row.Namespace = range row.namespaces {
					got[fmt.Sprint(row.Access)]++
				}
			}
		}
		if diff := cmp.Diff(want, got); diff != "" {
			t.Fatal(diff)
		}
		rows, counted := mergeLines(lines, 3)
		for _, row := range rows {
			counted += len(row.actions) * len(row.namespaces)
		}
		if counted != len(lines) {
			t.Fatalf("shown and hidden make %d lines, want %d", counted, len(lines))
		}
	})
}

func TestBarsAreForTerminals(t *testing.T) {
	ranking := Ranking{
		Kinds:  []string{"roles"},
		Scores: reasoner.Scores{Roles: []reasoner.RoleScore{{Role: "a", Damage: 0.8}, {Role: "b", Damage: 0.2}}},
	}
	for style, blocks := range map[Style]int{{}: 0, {Terminal: true}: 25} {
		var out strings.Builder
		ranking.Write(&out, style)
		if strings.Count(out.String(), "█") != blocks || strings.Contains(out.String(), "\x1b") {
			t.Errorf("want %d blocks and no colour in\n%s", blocks, &out)
		}
	}
}
