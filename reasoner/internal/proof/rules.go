package proof

import (
	"slices"

	"github.com/open-policy-agent/opa/v1/ast"

	"github.com/proviso/proviso/reasoner/facts"
	"github.com/proviso/proviso/reasoner/internal/policy"
)

// This file explains complete rules and functions by their bodies.

// call is the definitions of a function with its arguments, or those of a complete rule with none.
type call struct {
	rules   []*ast.Rule
	args    []*ast.Term
	origins []Origin // of the arguments
}

// Derivation is one body of a rule: how it holds, where it fails, or what it waits for.
type Derivation struct {
	Holds bool
	// Open is set if the body depends on something that is not known, and does not fail without it.
	Open     bool
	Source   facts.Source
	Premises []*Node
	result   Origin // of the rule's value, if the body holds
}

// enter returns the scope in which a rule's body starts, and false if the arguments do not fit its parameters.
func (e *Explainer) enter(rule *ast.Rule, c call) (scope, bool) {
	s := newScope()
	var matching ast.Body
	for i, param := range rule.Head.Args {
		v, isVar := param.Value.(ast.Var)
		if isVar && s.values[v] == nil {
			s.values[v] = c.args[i]
			s.origins[v] = c.origins[i]
			continue
		}
		matching = append(matching, ast.Equality.Expr(param, c.args[i]))
		for v := range policy.Locals(param) {
			s.origins[v] = Origin{Via: c.origins[i].Whole()}
		}
	}
	solution, fits := e.solveOnce(matching, s.values)
	return scope{solution, s.origins}, fits
}

// derivations explains how a complete rule or a call comes to have the wanted value.
func (e *Explainer) derivations(c call, want *ast.Term) []Derivation {
	limit := 1
	if e.budget.All {
		limit = MaxAlternatives
	}
	var found []Derivation
	var fallback *ast.Rule
	for _, rule := range c.rules {
		switch {
		case rule.Default:
			fallback = rule
		case len(found) < limit:
			found = append(found, e.byDefinition(rule, c, want, limit-len(found))...)
		}
	}
	if found == nil && fallback != nil && fallback.Head.Value.Equal(want) {
		return e.byDefault(fallback, c)
	}
	return found
}

// byDefinition returns up to limit derivations from one definition and its else branches.
func (e *Explainer) byDefinition(rule *ast.Rule, c call, want *ast.Term, limit int) []Derivation {
	var passed []*Node // why each earlier branch does not apply
	for ; rule != nil; rule = rule.Else {
		s, fits := e.enter(rule, c)
		_, unknowns := e.knownPart(rule.Body)
		if !fits || unknowns != nil {
			return nil
		}
		at := policy.Place(rule.Location)
		var found []Derivation
		for _, solution := range e.solve(requiring(rule.Body, rule.Head.Value, want), s.values, limit) {
			inner := s.with(solution)
			premises := slices.Concat(passed, e.success(rule.Body, inner, rule.Head.Value))
			result := e.origin(rule.Head.Value, inner)
			found = append(found, Derivation{Holds: true, Source: at, Premises: premises, result: result})
		}
		if found != nil || rule.Else == nil || e.satisfiable(rule.Body, s.values) {
			return found
		}
		passed = append(passed, ruleNode("the earlier branch does not apply", true, at, e.failure(rule.Body, s)))
	}
	return nil
}

// byDefault explains a default value by why no definition applies. It returns nil if one still may.
func (e *Explainer) byDefault(rule *ast.Rule, c call) []Derivation {
	d := Derivation{Holds: true, Source: policy.Place(rule.Location)}
	c, others := e.closest(c)
	for _, failed := range e.failures(c, nil) {
		if failed.Open {
			return nil
		}
		passed := ruleNode("this definition does not apply", true, failed.Source, failed.Premises)
		d.Premises = append(d.Premises, passed)
	}
	d.Premises = append(d.Premises, others...)
	return []Derivation{d}
}

// failures explains, body by body, why a rule or a call does not have the wanted value or, for nil, any.
func (e *Explainer) failures(c call, want *ast.Term) []Derivation {
	var all []Derivation
	for _, rule := range c.rules {
		if rule.Default && len(c.rules) > 1 {
			continue
		}
		for tryElse := true; rule != nil && tryElse; rule = rule.Else {
			var d Derivation
			d, tryElse = e.failedBranch(rule, c, want)
			all = append(all, d)
		}
	}
	return all
}

// failedBranch explains one body, and reports whether evaluation may go on to its else.
func (e *Explainer) failedBranch(rule *ast.Rule, c call, want *ast.Term) (d Derivation, tryElse bool) {
	d.Source = policy.Place(rule.Location)
	s, fits := e.enter(rule, c)
	if !fits {
		return d, false
	}
	body, unknowns := e.knownPart(rule.Body)
	solution, holds := e.solveOnce(body, s.values)
	switch {
	case !holds:
		d.Premises = e.failure(body, s)
	case unknowns != nil:
		d.Open = true
		d.Premises = append(e.success(body, s.with(solution), nil), unknowns...)
	default:
		d.Premises = e.otherValue(rule, s.with(solution), want)
		return d, false
	}
	return d, true
}

// otherValue explains a body that holds and gives a value that is not the wanted one.
func (e *Explainer) otherValue(rule *ast.Rule, s scope, want *ast.Term) []*Node {
	premises := e.success(rule.Body, s, rule.Head.Value)
	value := e.operand(rule.Head.Value, s)
	claim := ruleName(rule) + " = " + Abridged(value.value)
	return append(premises, ruleNode(claim, want != nil, policy.Place(rule.Location), value.Whole()))
}

// ofRule is the origin of a complete rule's or a call's value, which is nil where it is undefined.
func (e *Explainer) ofRule(c call, value *ast.Term) Origin {
	claim := callText(c.rules[0], c.args)
	var nodes []*Node
	if value == nil {
		nearest, others := e.closest(c)
		for _, d := range e.failures(nearest, nil) {
			nodes = append(nodes, ruleNode(claim, false, d.Source, d.Premises))
		}
		return Origin{Via: append(nodes, others...)}
	}
	if !isTrue(value) {
		claim += " = " + Abridged(value)
	}
	derivations := e.derivations(c, value)
	for _, d := range derivations {
		if d.result.Transparent && !ast.IsScalar(value.Value) {
			return d.result.after(d.Premises)
		}
		o := d.result.under(func(premises []*Node) []*Node {
			return []*Node{ruleNode(claim, true, d.Source, slices.Concat(d.Premises, premises))}
		})
		if len(derivations) == 1 {
			return o
		}
		nodes = append(nodes, o.Whole()...)
	}
	return Origin{Via: nodes}
}

func isTrue(value *ast.Term) bool { return value.Equal(ast.InternedTerm(true)) }
