package diff_test

import (
	"fmt"
	"slices"
	"strings"
	"testing"

	"github.com/google/go-cmp/cmp"

	"github.com/proviso/proviso/reasoner/internal/analysis/analysistest"
	"github.com/proviso/proviso/reasoner/internal/diff"
	"github.com/proviso/proviso/reasoner/internal/workspace"
)

type files = analysistest.Files

func staff(users string) files {
	return files{"f.yaml": "roles: {a: {permissions: {doc: [read]}}, b: {permissions: {doc: [read]}}}\nusers: " + users}
}

func lending(rules string) files {
	f := staff("{ann: {}}")
	f["p.rego"] = analysistest.Policy("p", rules, "context: {n: number}")
	return f
}

func changed(t *testing.T, before, after files) *diff.Change {
	t.Helper()
	old, oldSettings := before.LoadWithSettings(t)
	next, nextSettings := after.LoadWithSettings(t)
	return diff.Changed(old, next, [2]*workspace.Settings{oldSettings, nextSettings})
}

func spell(kind string, entries []diff.Entry) (lines []string) {
	for _, e := range entries {
		line := fmt.Sprint(kind, " ", e.Users)
		for _, s := range e.Shifts {
			line += " " + strings.TrimSpace(s.Action+" "+s.Object+" "+s.Condition)
		}
		for _, edit := range e.Because {
			line += map[bool]string{true: " +", false: " -"}[edit.Added()] + edit.Name
			if edit.Kind == diff.FactEdit {
				line += edit.Fact.String()
			}
		}
		lines = append(lines, line)
	}
	return lines
}

func TestCompare(t *testing.T) {
	const ann = `input.user == "ann"`
	for name, c := range map[string]struct {
		before, after files
		want          []string
	}{
		"two users gain alike": {
			staff("{ann: {}, bob: {}}"), staff("{ann: {roles: [a]}, bob: {roles: [a]}}"),
			[]string{"gain [ann bob] read doc +holds(ann, a) +holds(bob, a)"},
		},
		"a loss": {
			staff("{ann: {roles: [a]}}"), staff("{ann: {}}"), []string{"loss [ann] read doc -holds(ann, a)"},
		},
		"another role with the same access": {staff("{ann: {roles: [a]}}"), staff("{ann: {roles: [b]}}"), nil},
		"only a policy changes": {
			lending("permit := false"), lending("permit if { " + ann + "; input.context.n > 5 }"),
			[]string{"gain [ann] approve loans context.n > 5 -p +p"},
		},
		"the right to delegate": {
			lending("permit if " + ann), lending("permit if " + ann + "\ndelegable if " + ann),
			[]string{"delegation [ann] approve loans -p +p"},
		},
	} {
		result, err := diff.Compare(t.Context(), c.before.Load(t), c.after.Load(t), changed(t, c.before, c.after))
		if err != nil {
			t.Fatal(err)
		}
		got := slices.Concat(
			spell("gain", result.Access.Gained),
			spell("loss", result.Access.Lost),
			spell("undecided", slices.Concat(result.Access.MayGain, result.Access.MayLose)),
			spell("delegation", result.Delegation.Gained),
		)
		if d := cmp.Diff(c.want, got); d != "" {
			t.Error(name, d)
		}
	}
}

func TestChangedSeesASetting(t *testing.T) {
	after := staff("{ann: {}}")
	after["proviso.yaml"] = "rbac: false"
	var got []string
	for _, e := range changed(t, staff("{ann: {}}"), after).Edits() {
		got = append(got, fmt.Sprintf("%t %t %s %s", e.Added(), e.Kind == diff.SettingEdit, e.Name, e.Value))
	}
	if d := cmp.Diff([]string{"false true rbac true", "true true rbac false"}, got); d != "" {
		t.Error(d)
	}
}

func TestWhatCannotBeToldIsUndecided(t *testing.T) {
	before := lending("permit if input.context.n <= 5")
	after := lending(`permit if crypto.md5(format_int(input.context.n, 10)) == "0"`)
	result, err := diff.Compare(t.Context(), before.Load(t), after.Load(t), changed(t, before, after))
	if err != nil {
		t.Fatal(err)
	}
	if m := result.Access; len(m.Gained) > 0 || len(m.MayGain) == 0 {
		t.Errorf("want an undecided gain and no certain one; got %+v", m)
	}
}
