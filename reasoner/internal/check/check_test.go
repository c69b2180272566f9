package check

import (
	"fmt"
	"os"
	"strings"
	"testing"

	"github.com/google/go-cmp/cmp"

	"github.com/proviso/proviso/reasoner/internal/analysis/analysistest"
	"github.com/proviso/proviso/reasoner/internal/workspace"
)

type files = analysistest.Files

const office = `
users: {ann: {roles: [a]}, bob: {roles: [b]}}
roles: {a: {permissions: {loans: [approve]}}, b: {permissions: {doc: [read]}}}
`

func with(yaml string) files { return files{"f.yaml": office, "more.yaml": yaml} }

func withPolicy(rules string, custom ...string) files {
	return files{"f.yaml": office, "p.rego": analysistest.Policy("p", rules, custom...)}
}

func TestRules(t *testing.T) {
	silenced := with("roles: {c: {}, d: {}}")
	silenced["proviso.yaml"] = "silence: [{rule: unused-role, role: c, reason: spare}]"
	for _, c := range []struct {
		files files
		want  []string
	}{
		{files{"f.yaml": office}, nil},
		{
			withPolicy(`permit if input.user == "bob"`, "exclusive: true"),
			[]string{"error contradiction 1", "warning ineffective-grant 1"},
		},
		{with("objects: {doc: {actions: [read, burn]}}"), []string{"error gap 1"}},
		{
			with("users: {cat: {roles: [a, b]}}\nconstraints: [{id: c, exclusive_roles: [a, b]}]"),
			[]string{"error separation-of-duty 1"},
		},
		{with("constraints: [{id: c, exclusive_roles: [a, b]}]"), nil},
		{with("expect: [{action: read, object: doc, only: [ann]}]"), []string{"error expectation 1"}},
		{with("expect: [{action: read, object: doc, only: [bob]}]"), nil},
		{with("roles: {a: {inherits: [b]}, b: {inherits: [a]}}"), []string{"error role-cycle 1"}},
		{with("users: {cat: {roles: [nowhere]}}"), []string{"warning undefined-name 1"}},
		{withPolicy("permit := false"), []string{"warning dead-policy 1"}},
		{with("users: {Ann: {}}"), []string{"warning similar-names 1"}},
		{with("users: {bob: {permissions: {doc: [read]}}}"), []string{"note redundant-fact 1"}},
		{silenced, []string{"note unused-role 1"}},
	} {
		decider, settings := c.files.LoadWithSettings(t)
		findings, err := Run(t.Context(), Workspace{Decider: decider, Silence: settings.Silence})
		var got []string
		for _, f := range findings {
			got = append(got, fmt.Sprintf("%s %s %d", levelNames[f.Level], f.Rule, f.Count))
		}
		if diff := cmp.Diff(c.want, got); diff != "" || err != nil {
			t.Error(c.files, diff, err)
		}
	}
}

func TestAFindingSpeaksOfItsNewViolation(t *testing.T) {
	const rule = "constraints: [{id: c, exclusive_roles: [a, b]}]\n"
	base := Workspace{Decider: with(rule + "users: {cat: {roles: [a, b]}}").Load(t)}
	next := Workspace{Decider: with(rule + "users: {cat: {roles: [a, b]}, dan: {roles: [a, b]}}").Load(t)}
	findings, err := Run(t.Context(), next, base)
	if err != nil || len(findings) != 1 {
		t.Fatal(findings, err)
	}
	f := findings[0]
	if f.Count != 2 || f.New != 1 || f.Witness.User != "dan" || !strings.HasPrefix(f.Message, "dan holds a and b") {
		t.Errorf("want one new violation of two, by dan; got %+v", f)
	}
}

var levelNames = map[Level]string{Error: "error", Warning: "warning", Note: "note"}

func TestDocsListTheRules(t *testing.T) {
	want := "| Rule | Level | When |\n|---|---|---|\n"
	for _, rule := range Rules() {
		want += fmt.Sprintf("| `%s` | %s | %s |\n", rule.ID, levelNames[rule.Level], rule.Help)
	}
	page, err := os.ReadFile("../../../docs/analysis.md")
	if err != nil {
		t.Fatal(err)
	}
	if !strings.Contains(strings.ReplaceAll(string(page), "\r\n", "\n"), want+"\n") {
		t.Errorf("the table of findings in docs/analysis.md should be:\n%s", want)
	}
}

func TestAnErrorCannotBeSilenced(t *testing.T) {
	decider := with("objects: {doc: {actions: [burn]}}").Load(t)
	findings, err := Run(t.Context(), Workspace{Decider: decider, Silence: []workspace.Silence{{Rule: Gap}}})
	if err != nil || len(findings) != 1 || findings[0].Rule != Gap {
		t.Error(findings, err)
	}
}

func TestAnUndecidedContradictionLeavesConsistencyOpen(t *testing.T) {
	const number = "context: {n: number}"
	decider := files{
		"a.rego": analysistest.Policy("a", `permit if crypto.md5(format_int(input.context.n, 10)) == "0"`, number),
		"b.rego": analysistest.Policy("b", "permit if input.context.n <= 5", number, "exclusive: true"),
	}.Load(t)
	findings, err := RunSoundness(t.Context(), Workspace{Decider: decider})
	if err != nil || len(findings) != 1 || !findings[0].OpensConsistency {
		t.Error(findings, err)
	}
}
