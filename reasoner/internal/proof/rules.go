package proof

import (
	"slices"
	"strings"

	"github.com/open-policy-agent/opa/v1/ast"
	"github.com/open-policy-agent/opa/v1/topdown"

	"github.com/proviso/proviso/reasoner/internal/policy"
)

// This file explains rules and functions by their bodies.

// maxElements bounds the members of a collection that are explained one by one.
const maxElements = 1000

// enter returns the scope in which a rule's body starts, unless the arguments do not fit its parameters.
func (e *explainer) enter(rule *ast.Rule, args []*ast.Term, origins []origin) (scope, bool) {
	s := scope{topdown.QueryResult{}, map[ast.Var]origin{}}
	var matching ast.Body
	for i, param := range rule.Head.Args {
		if v, ok := param.Value.(ast.Var); ok && s.values[v] == nil {
			s.values[v], s.origins[v] = args[i], origins[i]
			continue
		}
		matching = append(matching, ast.Equality.Expr(param, args[i]))
		for v := range policy.Locals(param) {
			s.origins[v] = origin{via: origins[i].whole()}
		}
	}
	for _, solution := range e.solve(matching, s.values, 1) {
		return scope{solution, s.origins}, true
	}
	return s, false
}

// wanting returns a body that holds only where the term has the wanted value, if one is wanted.
func wanting(body ast.Body, term, want *ast.Term) ast.Body {
	if want == nil || term.Equal(want) {
		return body
	}
	return append(slices.Clip(body), ast.Equality.Expr(term, want))
}

// derivations explains how a complete rule or a call comes to have a value.
func (e *explainer) derivations(rules []*ast.Rule, args []*ast.Term, origins []origin, want *ast.Term) []derivation {
	var found []derivation
	limit := 1
	if e.all {
		limit = manyAlternatives
	}
	for _, first := range rules {
		var earlier []*Node
		for rule := first; rule != nil && !rule.Default && len(found) < limit; rule = rule.Else {
			s, fits := e.enter(rule, args, origins)
			if _, awaited := e.known(rule.Body); !fits || awaited != nil {
				break
			}
			solutions := e.solve(wanting(rule.Body, rule.Head.Value, want), s.values, limit-len(found))
			for _, solution := range solutions {
				inner := s.with(solution)
				premises := slices.Concat(earlier, e.success(rule.Body, inner, rule.Head.Value))
				found = append(found, derivation{holds: true, source: policy.Place(rule.Location), premises: premises, result: e.origin(rule.Head.Value, inner)})
			}
			if rule.Else == nil || solutions != nil || e.solve(rule.Body, s.values, 1) != nil {
				break
			}
			earlier = append(earlier, e.ruledOut(rule, s))
		}
	}
	if i := slices.IndexFunc(rules, func(r *ast.Rule) bool { return r.Default }); found == nil && i >= 0 && rules[i].Head.Value.Equal(want) {
		fallback := derivation{holds: true, source: policy.Place(rules[i].Location)}
		for _, d := range e.failures(rules, args, origins, nil) {
			if d.open {
				return nil
			}
			fallback.premises = append(fallback.premises, &Node{Kind: Rule, Claim: "this definition does not apply", Holds: true, Source: d.source, Premises: distinct(d.premises)})
		}
		found = append(found, fallback)
	}
	return found
}

func (e *explainer) ruledOut(rule *ast.Rule, s scope) *Node {
	return &Node{Kind: Rule, Claim: "the earlier branch does not apply", Holds: true, Source: policy.Place(rule.Location), Premises: distinct(e.failure(rule.Body, s))}
}

// failures explains, body by body, why a rule or a call does not have the wanted value, or any.
func (e *explainer) failures(rules []*ast.Rule, args []*ast.Term, origins []origin, want *ast.Term) []derivation {
	var all []derivation
	for _, first := range rules {
		for rule := first; rule != nil && (!rule.Default || len(rules) == 1); rule = rule.Else {
			d := derivation{source: policy.Place(rule.Location)}
			s, fits := e.enter(rule, args, origins)
			if !fits {
				all = append(all, d)
				break
			}
			body, awaited := e.known(rule.Body)
			solutions := e.solve(body, s.values, 1)
			switch {
			case solutions == nil:
				d.premises = e.failure(body, s)
			case awaited != nil:
				d.open = true
				d.premises = append(e.success(body, s.with(solutions[0]), nil), awaited...)
			default:
				d.premises = e.otherValue(rule, s.with(solutions[0]), want)
			}
			all = append(all, d)
			if solutions != nil && awaited == nil {
				break
			}
		}
	}
	return all
}

// otherValue explains a body that holds and gives a value that is not the wanted one.
func (e *explainer) otherValue(rule *ast.Rule, s scope, want *ast.Term) []*Node {
	premises := e.success(rule.Body, s, rule.Head.Value)
	claim := ruleName(rule) + " = " + abridged(e.valueOf(rule.Head.Value, s))
	return append(premises, &Node{Kind: Rule, Claim: claim, Holds: want != nil, Source: policy.Place(rule.Location), Premises: distinct(e.origin(rule.Head.Value, s).whole())})
}

func ruleName(rule *ast.Rule) string { return rule.Head.Ref().GroundPrefix().String() }

// abridged says a value, without all of a long one.
func abridged(value *ast.Term) string {
	const longest = 80
	if value == nil {
		return "undefined"
	}
	text := []rune(value.String())
	if len(text) > longest {
		return string(text[:longest]) + "…"
	}
	return string(text)
}

func callText(rule *ast.Rule, args []*ast.Term) string {
	if len(args) == 0 {
		return ruleName(rule)
	}
	texts := make([]string, len(args))
	for i, arg := range args {
		texts[i] = abridged(arg)
	}
	return ruleName(rule) + "(" + strings.Join(texts, ", ") + ")"
}

// ofRule is the origin of a complete rule's or a call's value, which is nil where it is undefined.
func (e *explainer) ofRule(rules []*ast.Rule, args []*ast.Term, origins []origin, value *ast.Term) origin {
	claim := callText(rules[0], args)
	var nodes []*Node
	if value == nil {
		for _, d := range e.failures(rules, args, origins, nil) {
			nodes = append(nodes, &Node{Kind: Rule, Claim: claim, Source: d.source, Premises: distinct(d.premises)})
		}
		return origin{via: nodes}
	}
	if !value.Equal(ast.InternedTerm(true)) {
		claim += " = " + abridged(value)
	}
	for _, d := range e.derivations(rules, args, origins, value) {
		// A rule that only hands on a part of the facts is no step of its own.
		if d.result.part != nil && !ast.IsScalar(value.Value) {
			return d.result.after(d.premises)
		}
		nodes = append(nodes, &Node{Kind: Rule, Claim: claim, Holds: true, Source: d.source, Premises: distinct(append(d.premises, d.result.whole()...))})
	}
	return origin{via: nodes}
}

// ofCollection is the origin of a set or object that rules build member by member.
func (e *explainer) ofCollection(rules []*ast.Rule) origin {
	members := func(key *ast.Term) []*Node {
		var nodes []*Node
		for _, rule := range rules {
			head := memberKey(rule)
			s := scope{origins: map[ast.Var]origin{}}
			for _, solution := range e.solve(wanting(rule.Body, head, key), nil, maxElements+1) {
				if len(nodes) == maxElements {
					return append(nodes, cut("members"))
				}
				inner := s.with(solution)
				premises := e.success(rule.Body, inner, nil)
				claim := ruleName(rule) + " has " + abridged(e.valueOf(head, inner))
				nodes = append(nodes, &Node{Kind: Rule, Claim: claim, Holds: true, Source: policy.Place(rule.Location), Premises: distinct(premises)})
				if key != nil && !e.all {
					return nodes
				}
			}
		}
		if nodes == nil {
			return e.noMember(rules, key)
		}
		return nodes
	}
	o := origin{all: func() []*Node { return members(nil) }, exists: func() []*Node { return nil }}
	o.part = func(key *ast.Term) origin { return origin{via: members(key)} }
	if rules[0].Head.RuleKind() == ast.MultiValue && rules[0].Head.Ref().IsGround() {
		o.member = members
	}
	return o
}

// memberKey returns the term under which a rule adds to its collection.
func memberKey(rule *ast.Rule) *ast.Term {
	if ref := rule.Head.Ref(); !ref.IsGround() {
		return ref[len(ref.GroundPrefix())]
	}
	if rule.Head.Key != nil {
		return rule.Head.Key
	}
	return rule.Head.Value
}

func (e *explainer) noMember(rules []*ast.Rule, key *ast.Term) []*Node {
	var nodes []*Node
	for _, rule := range rules {
		node := &Node{Kind: Rule, Claim: ruleName(rule) + " has a member", Source: policy.Place(rule.Location)}
		s := scope{topdown.QueryResult{}, map[ast.Var]origin{}}
		if key != nil {
			node.Claim = ruleName(rule) + " has " + abridged(key)
			if v, ok := memberKey(rule).Value.(ast.Var); ok {
				s.values[v], s.origins[v] = key, origin{}
			}
		}
		if e.solve(rule.Body, s.values, 1) == nil {
			node.Premises = distinct(e.failure(rule.Body, s))
		}
		nodes = append(nodes, node)
	}
	return nodes
}
