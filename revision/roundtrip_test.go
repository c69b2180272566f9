package revision_test

import (
	"encoding/json"
	"fmt"
	"io/fs"
	"maps"
	"os"
	"slices"
	"strings"
	"testing"
	"testing/fstest"

	"github.com/google/go-cmp/cmp"
	"go.yaml.in/yaml/v3"
	"pgregory.net/rapid"

	_ "github.com/proviso/proviso/internal/testkit/seeded"
	"github.com/proviso/proviso/reasoner"
	"github.com/proviso/proviso/revision"
)

func must[T any](value T, err error) T {
	if err != nil {
		panic(err)
	}
	return value
}

func policyText(id, role string) string {
	return fmt.Sprintf(
		"# METADATA\n# custom:\n#   governs: {%s: [open]}\npackage policies.%[1]s\n\nimport data.proviso.rbac\n\n"+
			"permit if rbac.holds(input.user, %q)\n",
		id,
		role,
	)
}

// world is a workspace apart from the format that holds it.
type world struct {
	holds, possesses, departments, policies map[string][]string
}

var worlds = rapid.Custom(func(t *rapid.T) world {
	relation := func(label string, keys, values []string, least, most int) map[string][]string {
		return rapid.MapOf(
			rapid.SampledFrom(keys),
			rapid.SliceOfNDistinct(rapid.SampledFrom(values), least, most, rapid.ID),
		).Draw(
			t,
			label,
		)
	}
	users := []string{"ann", "bo", "cy d", "007"}
	roles := []string{"a", "b", "no"}
	w := world{
		holds: relation(
			"holds",
			users,
			roles,
			0,
			3,
		),
		possesses: relation("possesses", roles, []string{"doc", "log/*", "é"}, 0, 3),
		departments: relation(
			"departments",
			users,
			[]string{"it", "hr"},
			1,
			1,
		),
		policies: relation("policies", []string{"safe", "door"}, roles, 1, 1),
	}
	w.holds["root"], w.possesses["top"] = []string{"top"}, []string{"all"}
	return w
})

func (w world) files(format string) fstest.MapFS {
	users := map[string]map[string]any{}
	roles := map[string]any{}
	rego := "package facts\n"
	holds := "user,role\n"
	possesses := "role,action,object\n"
	for _, user := range slices.Sorted(maps.Keys(w.holds)) {
		users[user] = map[string]any{"roles": w.holds[user]}
		for _, role := range w.holds[user] {
			rego += fmt.Sprintf("\nusers[%q].roles contains %q\n", user, role)
			holds = holds + user + "," + role + "\n"
		}
		if department := w.departments[user]; department != nil {
			users[user]["attributes"] = map[string]string{"department": department[0]}
			rego += fmt.Sprintf("\nusers[%q].attributes.department := %q\n", user, department[0])
		}
	}
	for _, role := range slices.Sorted(maps.Keys(w.possesses)) {
		permissions := map[string][]string{}
		for _, object := range w.possesses[role] {
			permissions[object] = []string{"read"}
			rego += fmt.Sprintf("\nroles[%q].permissions[%q] contains \"read\"\n", role, object)
			possesses = possesses + role + ",read," + object + "\n"
		}
		roles[role] = map[string]any{"permissions": permissions}
	}
	document := map[string]any{"users": users, "roles": roles}
	files := map[string]fstest.MapFS{
		"yaml": {"facts.yaml": {Data: must(yaml.Marshal(document))}},
		"json": {"facts.json": {Data: must(json.MarshalIndent(document, "", "  "))}},
		"rego": {"facts.rego": {Data: []byte(rego)}},
		"csv":  {"holds.csv": {Data: []byte(holds)}, "possesses.csv": {Data: []byte(possesses)}},
	}[format]
	for id, role := range w.policies {
		files["rules/"+id+".rego"] = &fstest.MapFile{Data: []byte(policyText(id, role[0]))}
	}
	return files
}

// contents spells all that a workspace holds, without the help of the code that compares two.
func contents(r *reasoner.Reasoner, fsys fs.FS) (lines []string) {
	for f := range r.Facts().All() {
		lines = append(lines, f.String())
	}
	for _, p := range r.Policies() {
		lines = append(lines, string(must(fs.ReadFile(fsys, p.Source.File))))
	}
	slices.Sort(lines)
	return lines
}

func TestChangeLeadsFromOldToNewAndBack(t *testing.T) {
	formats := []string{"yaml", "json", "rego", "csv"}
	for seed := range 96 {
		from := formats[seed%4]
		to := formats[seed/4%4]
		t.Run(fmt.Sprint(from, " to ", to, " ", seed), func(t *testing.T) {
			oldFS := worlds.Example(2 * seed).files(from)
			newFS := worlds.Example(2*seed + 1).files(to)
			dir := t.TempDir()
			if err := os.CopyFS(dir, oldFS); err != nil {
				t.Fatal(err)
			}
			before := must(reasoner.Load(oldFS))
			after := must(reasoner.Load(newFS))
			disk := os.DirFS(dir)
			between := func(a, b *reasoner.Reasoner) revision.Change {
				return must(revision.Between(a, b, must(reasoner.Compare(t.Context(), a, b))))
			}
			apply := func(change revision.Change, target fstest.MapFS) {
				t.Helper()
				change = must(revision.ParseChange("x.change", []byte(change.String())))
				v, err := revision.Revise(
					t.Context(),
					must(reasoner.Load(disk)),
					change,
					revision.Options{ReadPolicy: target.ReadFile},
				)
				if err == nil {
					_, err = v.Write(disk, dir)
				}
				if err != nil {
					t.Fatalf("%v\n%s", err, change)
				}
				want := contents(must(reasoner.Load(target)), target)
				if diff := cmp.Diff(want, contents(must(reasoner.Load(disk)), disk)); diff != "" {
					t.Fatalf("written:\n%s\n%s", change, diff)
				}
				if diff := cmp.Diff(want, contents(v.Result(), target)); diff != "" {
					t.Fatalf("in memory:\n%s\n%s", change, diff)
				}
			}
			forth := between(before, after)
			apply(forth, newFS)
			// A policy's step has no inverse of its own, so those come from the diff the other way round.
			isPolicy := func(s revision.Step) bool { return s.Policy != "" }
			back := must(slices.DeleteFunc(forth, isPolicy).Inverse())
			apply(
				append(
					back,
					slices.DeleteFunc(between(after, before), func(s revision.Step) bool { return !isPolicy(s) })...),
				oldFS,
			)
		})
	}
}

func TestEveryKindOfFactComesAndGoes(t *testing.T) {
	change := must(revision.ParseChange("x.change", []byte(`
+ is_user(bo)
+ is_role(b)
+ is_group(g)
+ is_group(h)
+ is_object(doc)
+ holds(bo, b)
+ holds(bo, a, paris)
+ member(bo, g)
+ member(group:g, h)
+ holds(group:h, b)
+ granted(bo, read, doc)
+ denied(bo, burn, doc)
+ has(bo, level, 3)
+ is_in(bo, it)
+ inherits(b, c)
+ possesses(b, read, doc)
+ forbidden(b, burn, doc)
+ sensitivity(b, 3)
+ offers(doc, read)
+ object_has(doc, owner, "it")
+ damage(doc, read, 2)
+ constraint(c1, {"exclusive_roles": ["a", "z"]})
+ expect({"user": "bo", "action": "read", "object": "doc", "decision": "permit"})
`)))
	for name, content := range map[string]string{
		"facts.yaml": "# staff\nusers:\n  ann: {roles: [a]}\n", "facts.json": `{"users": {"ann": {"roles": ["a"]}}}`,
		"facts.rego": "package facts\n\nusers.ann.roles contains \"a\"\n", "facts.csv": "user,role\nann,a\n",
	} {
		t.Run(name, func(t *testing.T) {
			dir := t.TempDir()
			if err := os.WriteFile(dir+"/"+name, []byte(content), 0o600); err != nil {
				t.Fatal(err)
			}
			disk := os.DirFS(dir)
			first := contents(must(reasoner.Load(disk)), disk)
			want := slices.Concat(
				first,
				strings.Split(strings.ReplaceAll(strings.TrimSpace(change.String()), "+ ", ""), "\n"),
			)
			slices.Sort(want)
			apply := func(want []string, changes ...revision.Change) {
				for _, c := range changes {
					v := must(revision.Revise(t.Context(), must(reasoner.Load(disk)), c, revision.Options{}))
					if _, err := v.Write(disk, dir); err != nil {
						t.Fatal(err)
					}
				}
				if diff := cmp.Diff(want, contents(must(reasoner.Load(disk)), disk)); diff != "" {
					t.Fatal(diff)
				}
			}
			apply(want, change)
			// The expectation must go in a change of its own, before the access that it expects.
			back := must(change.Inverse())
			apply(first, back[:1], back[1:])
		})
	}
}

func TestWriteRefusesAWorkspaceThatHasChanged(t *testing.T) {
	dir := t.TempDir()
	write := func(name, content string) {
		if err := os.WriteFile(dir+"/"+name, []byte(content), 0o600); err != nil {
			t.Fatal(err)
		}
	}
	write("a.csv", "user,role\nann,a\n")
	write("p.rego", policyText("safe", "a"))
	change := must(revision.ParseChange("x.change", []byte("+ holds(bo, b)")))
	v := must(revision.Revise(t.Context(), must(reasoner.Load(os.DirFS(dir))), change, revision.Options{}))
	write("p.rego", policyText("safe", "b"))
	if _, err := v.Write(
		os.DirFS(dir),
		dir,
	); err == nil ||
		!strings.Contains(err.Error(), "changed since it was read") {
		t.Errorf("got %v", err)
	}
	if got := string(must(os.ReadFile(dir + "/a.csv"))); got != "user,role\nann,a\n" {
		t.Errorf("a.csv is now %q", got)
	}
}
