package symbolic

import (
	"slices"

	"github.com/open-policy-agent/opa/v1/ast"

	"github.com/proviso/proviso/reasoner/internal/logic"
)

// This file splits the rules that OPA could not inline into cases.

// maxOptional is the most elements that a set may have or lack, each doubling its cases.
const maxOptional = 8

// ruleValues returns the cases of a rule, or of a call, that OPA did not inline.
func (t *translator) ruleValues(rules []*ast.Rule, args []*ast.Term) ([]choice, bool) {
	var cases []choice
	var fallback *ast.Term
	for _, rule := range rules {
		if !rule.Head.Ref().IsGround() {
			return nil, false
		}
		if rule.Default {
			fallback = rule.Head.Value
			continue
		}
		body, head := t.apart(rule)
		for i, arg := range args {
			body = append(ast.Body{ast.Equality.Expr(head[1+i], arg)}, body...)
		}
		cases = append(cases, choice{logic.True, body, head[0]})
	}
	if rules[0].Head.RuleKind() == ast.MultiValue {
		return t.setValues(cases)
	}
	var defined []*logic.Formula
	for i, c := range cases {
		if fallback == nil && !ast.IsConstant(c.value.Value) {
			continue
		}
		if defined = append(defined, t.body(c.body)); ast.IsConstant(c.value.Value) {
			cases[i] = choice{when: defined[len(defined)-1], value: c.value}
		}
	}
	if fallback != nil {
		cases = append(cases, choice{when: logic.Not(logic.Gather(defined...)), value: fallback})
	}
	return t.byValue(cases), true
}

// byValue joins the cases that have the same constant value.
func (t *translator) byValue(cases []choice) []choice {
	var joined []choice
	conditions := map[int][]*logic.Formula{}
	position := map[string]int{}
	for _, c := range cases {
		if c.body != nil {
			joined = append(joined, c)
			continue
		}
		i, ok := position[c.value.String()]
		if !ok {
			i, joined = len(joined), append(joined, c)
			position[c.value.String()] = i
		}
		conditions[i] = append(conditions[i], c.when)
	}
	for i, parts := range conditions {
		joined[i].when = logic.Gather(parts...)
	}
	return joined
}

// setValues returns the cases of a set whose elements are each there under a condition.
func (t *translator) setValues(elements []choice) ([]choice, bool) {
	for i, e := range elements {
		if !ast.IsConstant(e.value.Value) {
			return nil, false
		}
		elements[i] = choice{when: t.body(e.body), value: e.value}
	}
	cases := only(ast.SetTerm())
	for _, e := range t.byValue(elements) {
		var next []choice
		for _, c := range cases {
			with := ast.SetTerm(append(slices.Clone(c.value.Value.(ast.Set).Slice()), e.value)...)
			next = append(next, choice{when: logic.And(c.when, e.when), value: with}, choice{when: logic.Without(c.when, e.when), value: c.value})
		}
		if cases = slices.DeleteFunc(next, func(c choice) bool { return c.when == logic.False }); len(cases) > 1<<maxOptional {
			return nil, false
		}
	}
	return cases, true
}
