package policy_test

import (
	"fmt"
	"slices"
	"strings"
	"testing"

	"github.com/proviso/proviso/reasoner/internal/policy"
	"github.com/proviso/proviso/reasoner/internal/policy/policytest"
)

// describe lists what a rule reads, in a fixed order.
func describe(r *policy.Reads) string {
	var parts []string
	for _, v := range r.Vars {
		parts = append(parts, v.Name)
	}
	for _, role := range r.Roles {
		parts = append(parts, "role:"+role.Name)
	}
	for _, a := range r.Attributes {
		parts = append(parts, fmt.Sprintf("%s(own=%t,negated=%t)", strings.Join(a.Path, "."), a.Own, a.Negated))
	}
	for flag, set := range map[string]bool{
		"name":             r.UserName,
		"other-attributes": r.Locality.Attributes,
		"other-roles":      r.Locality.Roles,
		"anything":         r.Locality.Anything,
	} {
		if set {
			parts = append(parts, flag)
		}
	}
	slices.Sort(parts)
	return strings.Join(parts, " ")
}

func TestWhatARuleReads(t *testing.T) {
	for _, c := range [][2]string{
		{`permit if input.user == "ann"`, "name user"},
		{`permit if rbac.holds(input.user, "boss")`, "role:boss user"},
		{`permit if rbac.holds("ann", input.action)`, "action anything"},
		{`permit if "boss" in rbac.roles_of(input.user)`, "role:boss user"},
		{`permit if "boss" in data.facts.users[input.user].roles`, "role:boss user"},
		{`permit if rbac.possesses("boss", "a", "b")`, "other-roles role:boss"},
		{`permit if { some r in rbac.roles_of(input.user); rbac.possesses(r, "a", "b") }`, "user"},
		{`permit if rbac.is_in(input.user, "it")`, "department(own=true,negated=false) user"},
		{`permit if not rbac.is_in("ann", "it")`, "department(own=false,negated=true) other-attributes"},
		{"out if not rbac.is_in(input.user, 1)\npermit if not out", "department(own=true,negated=false) user"},
		{"import future.keywords.not\npermit if not { input.context.n > 1 }", "context.n"},
		{"import future.keywords.or\npermit if { input.action or input.object }", "action object"},
		{`permit if data.facts.users[input.user].attributes.a.b`, "a.b(own=true,negated=false) user"},
		{`permit if data.facts.users.ann.attributes.a`, "a(own=false,negated=false) other-attributes"},
		{`permit if object.get(data.facts.objects, ["d", "attributes", "a"], 1) == 1`, ""},
		{`permit if data.facts.roles.boss`, "anything"},
		{"f(c) if c.n > 1\npermit if f(input.context)", "context.n"},
		{`permit if every x in [1] { x < input.context.n }`, "context.n"},
		{`permit if [1 | input.context.a.b] != []`, "context.a.b"},
		{"x := 1 if input.object\nelse := 2 if input.action\npermit if x", "action object"},
		{"x := 1 if input.object\nx := 2\npermit if x", "object"},
		{"x := 1 if input.object\nx := 1\npermit if x", "object"},
		{"x := y if some y in [1, 2]\npermit if x", ""},
	} {
		rule := policytest.Set(t, withRules(c[0])).Policies[0].Rules[policy.Permit]
		if got := describe(rule.Reads); got != c[1] {
			t.Errorf("%s\ngot  %s\nwant %s", c[0], got, c[1])
		}
	}
}
