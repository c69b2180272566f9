package document_test

import (
	"fmt"
	"strings"
	"testing"
	"time"

	"github.com/open-policy-agent/opa/v1/ast"
	"github.com/open-policy-agent/opa/v1/rego"

	"github.com/proviso/proviso/reasoner/facts"
	"github.com/proviso/proviso/reasoner/facts/document"
)

func readRego(limits document.Limits, sources ...string) ([]facts.Fact, error) {
	var own, helpers []*ast.Module
	for i, source := range sources {
		module, err := ast.ParseModule(fmt.Sprint("f", i), source)
		if err != nil {
			return nil, err
		}
		if document.IsFacts(module) {
			own = append(own, module)
		} else {
			helpers = append(helpers, module)
		}
	}
	return document.Rego(own, helpers, limits)
}

func TestRegoFactsStandAtTheirLines(t *testing.T) {
	list, err := readRego(document.Limits{}, `package facts
users.bob.roles contains "a"
users.bob.roles contains "b"
users.emma := {}
objects.loans := {"actions": {
	"approve",
	"read",
}}
staff := ["tom", "ann"]
users[u].roles contains "clerk" if some u in staff
users[u].roles contains "intern" if u := staff[0]
roles.clerk.inherits := [
	data.lib.base,
	"b",
]`, `package lib
base := "a"`, `package unrelated
x if input.user`)
	expect(t, list, err, `
2 holds(bob, a)
3 holds(bob, b)
4 is_user(emma)
5 is_object(loans)
6 offers(loans, approve)
7 offers(loans, read)
10 holds(tom, clerk)
10 holds(ann, clerk)
11 holds(tom, intern)
12 inherits(clerk, a)
14 inherits(clerk, b)`)
}

// The reader takes rules one by one; OPA's value for the whole document is the oracle.
func TestRegoAgreesWithOPA(t *testing.T) {
	for _, sources := range [][]string{
		{`package facts
users.a.roles contains "x"
users.b.attributes.n := 2
groups.all.members contains u if some u, _ in users
groups.big.members contains u if data.facts.users[u].attributes.n > 1`},
		{`package facts
default roles.a.sensitivity := 1
roles.a.sensitivity := 2 if false
default roles.b.sensitivity := 1
roles.b.sensitivity := 2
roles.c.sensitivity := 1 if { false } else := 4
default roles.d.sensitivity := 1
roles.d.sensitivity := 1 + 2`},
		{`package facts
users.a.roles contains "x" if false
users.b.attributes.tags contains "z"
users.b.attributes.tags contains t if some t in ["z", "y"]
users.b.attributes.off := 1 == 2
users.b.attributes.none contains 1 if false
users.b.attributes.address.city := "Paris"
users.b.attributes.flags[k] if some k in {"p", "q"}
users.b.attributes.empty[k] := 1 if some k in []`},
		{`package facts
import data.lib
name(i) := sprintf("u%d", [i])
users[name(i)] := {"roles": lib.roles} if some i in numbers.range(1, 3)`, `package lib
roles := {r | some r, _ in data.facts.roles} | {r | data.facts.roles[r]}`, `package facts.roles
admin.inherits := ["clerk"]
clerk := {}
boss.inherits := admin.inherits`},
		{`package facts
users.a.roles contains "x"
users.b.roles contains r if some r in users.a.roles
constraints contains {"id": "c", "exclusive_roles": {"x", "y"}}
expect contains {"action": "a", "object": "o", "only": object.keys(users)}`},
	} {
		options := []func(*rego.Rego){rego.Query("data.facts")}
		for i, source := range sources {
			options = append(options, rego.Module(fmt.Sprint(i), source))
		}
		results, err := rego.New(options...).Eval(t.Context())
		if err != nil {
			t.Fatal(err)
		}
		want := state(t)(document.JSON("opa", facts.Encode(results[0].Expressions[0].Value), document.Limits{}))
		got := state(t)(readRego(document.Limits{}, sources...))
		if missing, extra := facts.Difference(want, got); len(missing)+len(extra) > 0 {
			t.Errorf("%s\nlacks %v and adds %v", sources[0], missing, extra)
		}
	}
}

func state(t *testing.T) func([]facts.Fact, error) *facts.State {
	return func(list []facts.Fact, err error) *facts.State {
		t.Helper()
		if err != nil {
			t.Fatal(err)
		}
		s, err := facts.NewState(list)
		if err != nil {
			t.Fatal(err)
		}
		return s
	}
}

func TestRegoRefusals(t *testing.T) {
	for rules, want := range map[string]string{
		`user.a.roles contains "x"`:   `f0:2:1: unknown key "user"`,
		"staff := [1]\nusers.a := {}": `unknown key "staff"`,
		"users.a.attributes.n := 1\nusers.a.attributes.n := 2": "f0:3:20: the value of \"n\" conflicts with the one " +
			"at f0:2",
		"users.a := {}\nusers.a.roles contains 1":       "conflicts",
		"users.a.attributes.n := x if some x in [1, 2]": "f0:2:1: cannot compute the facts",
		`users.a.attributes.n := to_number("x")`:        "cannot compute the facts",
		"users.a.attributes.n := time.now_ns()":         "time.now_ns is not allowed",
		"users.a.roles contains input.role":             "cannot depend on input",
		"users.a.roles contains data.nowhere.role":      "cannot depend on data.nowhere.role",
		"users.a.roles contains r":                      "unsafe",
	} {
		if _, err := readRego(
			document.Limits{},
			"package facts\n"+rules,
		); err == nil ||
			!strings.Contains(err.Error(), want) {
			t.Errorf("%s: got %v, want %q", rules, err, want)
		}
	}
}

func TestEndlessRegoIsStopped(t *testing.T) {
	_, err := readRego(document.Limits{Evaluation: 20 * time.Millisecond}, `package facts
_n := numbers.range(1, 1000)
users.a.roles contains "x" if _n[_] + _n[_] + _n[_] + _n[_] == 0`)
	if err == nil || !strings.Contains(err.Error(), "took more than 20ms") {
		t.Errorf("got %v", err)
	}
}
