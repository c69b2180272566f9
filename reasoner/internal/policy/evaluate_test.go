package policy_test

import (
	"strings"
	"testing"
	"time"

	"github.com/open-policy-agent/opa/v1/ast"

	"github.com/proviso/proviso/reasoner/internal/logic"
	"github.com/proviso/proviso/reasoner/internal/policy"
	"github.com/proviso/proviso/reasoner/internal/policy/policytest"
	"github.com/proviso/proviso/reasoner/internal/rbac"
)

func evaluator(t *testing.T, source string) *policy.Evaluator {
	index := policytest.Index(t, "holds(ann, boss)\nholds(ann, clerk)\nholds(group:staff, guest)")
	set := policytest.Set(t, source)
	return &policy.Evaluator{Set: set, Index: index, Store: rbac.NewStore(index), Limit: time.Minute}
}

func TestWhatARuleSees(t *testing.T) {
	const custom = "governs: {doc: [read]}, context: {n: number, a.b: string, c: boolean}, defaults: {n: 7, a.b: x}"
	in := policy.Input{User: "ann", Groups: []string{"staff"}, Active: []string{"clerk"}}
	in = in.With(logic.Var{Name: "context.n", Type: logic.Number}, ast.Number("1"))
	for _, c := range []struct {
		body           string
		permit, forbid bool
	}{
		{`rbac.holds(input.user, "clerk")`, true, true},
		{`rbac.holds(input.user, "boss")`, false, true}, // A forbid sees inactive roles too.
		{`rbac.holds(input.user, "guest")`, false, true},
		{`rbac.holds("bob", "guest")`, false, false}, // The groups are the requester's alone.
		{`[input.context.n, input.context.a.b] == [1, "x"]`, true, true},
	} {
		e := evaluator(t, policytest.Policy("p", custom, "permit if "+c.body+"\nforbid if "+c.body))
		for effect, want := range []bool{policy.Permit: c.permit, policy.Forbid: c.forbid} {
			rule := e.Set.Policies[0].Rules[effect]
			for _, throughRego := range []bool{false, true} {
				got, err := e.Holds(t.Context(), rule, in, nil, throughRego)
				if got != want || err != nil {
					t.Errorf("%s if %s, through Rego %t: got %t, %v", rule.Effect, c.body, throughRego, got, err)
				}
			}
		}
	}
	e := evaluator(t, policytest.Policy("p", custom, "permit if input.context.c\nforbid if input.context.a.b"))
	rules := e.Set.Policies[0].Rules
	if len(in.Missing(rules[policy.Permit])) != 1 || in.Missing(rules[policy.Forbid]) != nil {
		t.Error("only a key that is read and has no default is missing")
	}
}

func TestEvaluationFailsClosed(t *testing.T) {
	const slow = "forbid if not { some x in numbers.range(1, 999); some y in numbers.range(1, 999); x + y < 0 }"
	for rules, want := range map[string]string{
		"forbid if 1 / count(input.user) > 0":      "p forbid fails: div: divide by zero",
		`forbid := {"": 3, "a": true}[input.user]`: "p forbid is 3; it must be true or false",
		"import future.keywords.not\n" + slow:      "ran past its time limit",
	} {
		e := evaluator(t, withRules(rules))
		if strings.Contains(rules, slow) {
			e.Limit = time.Nanosecond
		}
		_, err := e.Holds(t.Context(), e.Set.Policies[0].Rules[policy.Forbid], policy.Input{}, nil, false)
		if err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("%s: got %v, want %s", rules, err, want)
		}
	}
}
