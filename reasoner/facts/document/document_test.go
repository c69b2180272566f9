package document_test

import (
	"errors"
	"fmt"
	"slices"
	"strings"
	"testing"

	"github.com/google/go-cmp/cmp"

	"github.com/proviso/proviso/reasoner/facts"
	"github.com/proviso/proviso/reasoner/facts/document"
)

// expect compares facts, written as "LINE FACT", in any order.
func expect(t *testing.T, list []facts.Fact, err error, want string) {
	t.Helper()
	if err != nil {
		t.Fatal(err)
	}
	var got []string
	for _, f := range list {
		got = append(got, fmt.Sprint(f.Source.Line, " ", f))
	}
	slices.Sort(got)
	if diff := cmp.Diff(slices.Sorted(strings.SplitSeq(strings.TrimSpace(want), "\n")), got); diff != "" {
		t.Error(diff)
	}
}

func TestYAML(t *testing.T) {
	list, err := document.YAML("f", `users:
  007:
    roles: [no, 1.10,
      null]
    roles_in: {paris: [manager]}
    forbidden: {payroll: ["*"]}
    attributes: {a: no, b: 1.10, c: True, d: 2024-01-02, e: [0x10, 1_000, .5], `+
		`f: 123456789012345678901234567890, g: "7"}
groups:
  it: {members: [tom, "group:ops"], roles: [clerk]}
---
x-base: &base {inherits: [clerk], sensitivity: 2}
roles:
  manager:
    <<: *base
    sensitivity: 3
    permissions_in: {paris: {loans: [approve]}}
objects:
  loans: {actions: [approve], damage: {approve: 20}}
constraints:
  - {id: 1.0, exclusive_roles: [b, 007], when: active}
expect:
  - {user: 007, action: a, object: o, decision: deny, reason: no_grant, context: {n: 1.0}}
`, document.Limits{})
	expect(t, list, err, `
2 is_user(007)
3 holds(007, no)
3 holds(007, 1.10)
4 holds(007, null)
5 holds(007, manager, paris)
6 denied(007, *, payroll)
7 has(007, a, "no")
7 has(007, b, 1.1)
7 has(007, c, true)
7 has(007, d, "2024-01-02")
7 has(007, e, [16,1000,0.5])
7 has(007, f, 123456789012345678901234567890)
7 has(007, g, "7")
9 is_group(it)
9 member(tom, it)
9 member(group:ops, it)
9 holds(group:it, clerk)
13 is_role(manager)
11 inherits(manager, clerk)
15 sensitivity(manager, 3)
16 possesses(manager, approve, loans, paris)
18 is_object(loans)
18 offers(loans, approve)
18 damage(loans, approve, 20)
20 constraint(1.0, {"at_most":1,"exclusive_roles":["007","b"],"when":"active"})
22 expect({"action":"a","context":{"n":1},"decision":"deny","object":"o","reason":"no_grant","user":"007"})`)
}

func TestJSON(t *testing.T) {
	list, err := document.JSON("f", "{\"users\": {\n\t"+`"jose\u0301": {"roles": [
"a\/\ud83d\ude00", 1.10], "attributes": {"n": 1.10, "x": null}}}}`, document.Limits{})
	expect(t, list, err, `
2 is_user(josé)
3 holds(josé, "a/😀")
3 holds(josé, 1.10)
3 has(josé, n, 1.1)
3 has(josé, x, null)`)
}

func TestAllErrorsComeAtOnce(t *testing.T) {
	_, err := document.YAML("f", "users:\n  lisa:\n    role: [a]\n  lisa: {}\n  tom: {roles: a}\n", document.Limits{})
	want := `f:3:5: unknown key "role" in user lisa; did you mean "roles"?
f:4:3: duplicate key "lisa", first at line 2; merge the two entries
f:5:16: expected a list for roles in user tom, found the text "a"; write it in brackets: [a, b]`
	if diff := cmp.Diff(want, fmt.Sprint(err)); diff != "" {
		t.Error(diff)
	}
}

func TestRefusals(t *testing.T) {
	bomb := "users: {}\nx-0: &a0 [x, x]\n"
	for i := range 60 {
		bomb += fmt.Sprintf("x-%d: &a%d [*a%d, *a%d]\n", i+1, i+1, i, i)
	}
	for source, want := range map[string]string{
		"user: {a: {}}":                               `did you mean "users"`,
		"users: {a: {roles: [b}":                      "not valid YAML",
		"users: {a: {permissions: {b: [*]}}}":         "needs quotes",
		"users: {group:a: {}}":                        "cannot start with",
		`users: {"*": {forbidden: {a: [b]}}}`:         "wildcard for actions and objects only",
		`users: {a: {roles_in: {"*": [b]}}}`:          "no wildcard for namespaces",
		"roles: {a: {forbidden: {b: }}}":              "has no actions",
		"users: {a: {roles: [!admin , b]}}":           "tag",
		"users: {a: {attributes: {b: .nan}}}":         "not a finite number",
		"users: {a: {attributes: {zip: 01234}}}":      "octal",
		"users: {a: {attributes: {b: {c: 1, c: 2}}}}": "duplicate key",
		"users: &u {a: *u}":                           "its own anchor",
		"users: {} # note\u2028roles: {}":             "line separator",
		"roles:\n a:\n  ratings: {leak: [1]}": "" +
			"f:3:13: the leak ratings of a must be a list of 5",
		"roles: {a: {ratings: {leak: [1,0,0,0,0]}}}":                    "lack a factor",
		"constraints: [{exclusive_roles: [a, b]}]":                      "no id",
		"constraints: [{id: c, exclusive_roles: [a, b], at_most: 2}]":   "nobody could ever break it",
		"expect: [{action: a, object: o, only: }]":                      "only is empty",
		"expect: [{user: u, action: a, object: o, decision: allow}]":    `write "permit" or "deny"`,
		"users: " + strings.Repeat("[", 200) + strings.Repeat("]", 200): "nested more than 100",
		bomb: "aliases expand",
	} {
		_, err := document.YAML("f", source, document.Limits{})
		if err == nil || !strings.Contains(err.Error(), want) || errors.Is(err, document.ErrUnrecognised) {
			t.Errorf("%.60s: got %v, want %q", source, err, want)
		}
	}
	for source, want := range map[string]string{
		`{"users": {"a": {}, "a": {}}}`:       "f:1:21: duplicate key",
		"{\"users\": {},\n}":                  "f:2:1: not valid JSON",
		`{"users": {"a": {"roles": [null]}}}`: "has no name",
	} {
		if _, err := document.JSON("f", source, document.Limits{}); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("%s: got %v, want %q", source, err, want)
		}
	}
}

func TestOtherToolsFilesAreUnrecognised(t *testing.T) {
	for _, source := range []string{"", "name: ci\njobs: {a: 1}", "user: root", "routes: [a]", "- a", "a: {% b %}"} {
		if _, err := document.YAML("f", source, document.Limits{}); !errors.Is(err, document.ErrUnrecognised) {
			t.Errorf("%q: got %v", source, err)
		}
	}
}

func FuzzDocument(f *testing.F) {
	f.Add(`{"users": {"a": {"roles": ["b"], "attributes": {"c": [1.0, {"d": null}]}}}}`)
	f.Add("x-a: &a {id: c}\nconstraints: [{<<: *a, exclusive_roles: [a, b]}]")
	f.Fuzz(func(t *testing.T, source string) {
		fromYAML, _ := document.YAML("f", source, document.Limits{})
		fromJSON, _ := document.JSON("f", source, document.Limits{})
		for _, fact := range append(fromYAML, fromJSON...) {
			if again, err := facts.Parse(fact.String()); again != fact.Key() {
				t.Errorf("%s parses to %s, %v", fact, again, err)
			}
		}
	})
}
