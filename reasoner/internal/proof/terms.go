package proof

import (
	"slices"

	"github.com/open-policy-agent/opa/v1/ast"

	"github.com/proviso/proviso/reasoner/facts"
	"github.com/proviso/proviso/reasoner/internal/policy"
	"github.com/proviso/proviso/reasoner/internal/rbac"
)

// This file traces the value of a term back to where it came from.

func (e *explainer) origin(term *ast.Term, s scope) origin {
	switch v := term.Value.(type) {
	case ast.Var:
		if o, ok := s.origins[v]; ok || !ast.RootDocumentNames.Contains(term) {
			return o
		}
		return e.ofRef(ast.Ref{term}, policy.Place(term.Location), s)
	case ast.Ref:
		return e.ofRef(v, policy.Place(term.Location), s)
	case *ast.ArrayComprehension:
		return e.ofComprehension(term, v.Body, v.Term, s)
	case *ast.SetComprehension:
		return e.ofComprehension(term, v.Body, v.Term, s)
	case *ast.ObjectComprehension:
		return e.ofComprehension(term, v.Body, v.Value, s)
	}
	var o origin
	if !ast.IsConstant(term.Value) {
		ast.WalkTerms(term.Value, func(part *ast.Term) bool {
			o.via = append(o.via, e.origin(part, s).whole()...)
			return true
		})
	}
	return o
}

// ofRef follows a reference as far as its keys have values.
func (e *explainer) ofRef(ref ast.Ref, at facts.Source, s scope) origin {
	o, rest := e.ofHead(ref, at, s)
	for _, part := range rest {
		key := plug(part, s.values)
		if !key.IsGround() {
			return origin{via: o.whole()}
		}
		o = o.at(key).after(e.origin(part, s).whole())
	}
	return o
}

func (e *explainer) ofHead(ref ast.Ref, at facts.Source, s scope) (origin, ast.Ref) {
	switch {
	case ref.HasPrefix(ast.InputRootRef):
		return e.inInput(ast.InputRootRef, at), ref[1:]
	case ref.HasPrefix(policy.FactsRoot):
		return e.inFacts(nil, at), ref[2:]
	case ref.Equal(policy.PermittedRef):
		return origin{via: []*Node{e.about(e.ruling.Own).decision()}}, nil
	case ref.HasPrefix(ast.DefaultRootRef):
		return e.ofPackage(ast.DefaultRootRef, s), ref[1:]
	}
	return e.origin(ref[0], s), ref[1:]
}

// ofPackage is the origin of a part of data that rules define.
func (e *explainer) ofPackage(path ast.Ref, s scope) origin {
	compiler := e.Set.Compiler()
	switch rules := compiler.GetRulesExact(path); {
	case len(rules) == 0:
	case rules[0].Head.RuleKind() == ast.SingleValue && rules[0].Head.Ref().IsGround():
		return e.ofRule(rules, nil, nil, e.valueOf(ast.NewTerm(path), scope{}))
	default:
		return e.ofCollection(rules)
	}
	return origin{
		part: func(key *ast.Term) origin { return e.ofPackage(path.Append(key), s) },
		all: func() []*Node {
			var nodes []*Node
			var done []string
			rules := compiler.GetRulesWithPrefix(path)
			slices.SortFunc(rules, func(a, b *ast.Rule) int { return a.Location.Compare(b.Location) })
			for _, rule := range rules {
				if name := rule.Ref().GroundPrefix(); len(rule.Head.Args) == 0 && len(name) > len(path) && !slices.Contains(done, name.String()) {
					done = append(done, name.String())
					nodes = append(nodes, e.ofPackage(name, s).whole()...)
				}
			}
			return nodes
		},
	}
}

func (e *explainer) ofComprehension(term *ast.Term, body ast.Body, head *ast.Term, s scope) origin {
	members := func(element *ast.Term) []*Node {
		limit := maxElements + 1
		if element != nil {
			limit = 1
		}
		solutions := e.solve(wanting(body, head, element), s.values, limit)
		if solutions == nil && element != nil {
			solutions = e.solve(body, s.values, maxElements+1)
		}
		var nodes []*Node
		for i, solution := range solutions {
			if i == maxElements {
				return append(nodes, cut("members"))
			}
			inner := s.with(solution)
			steps := e.success(body, inner, head)
			nodes = append(append(nodes, steps...), besides(steps, e.origin(head, inner).whole())...)
		}
		if solutions == nil {
			return []*Node{{Kind: Test, Claim: written(term.Location) + " is empty", Holds: true, Source: policy.Place(term.Location), Premises: distinct(e.failure(body, s))}}
		}
		return nodes
	}
	o := origin{all: func() []*Node { return members(nil) }, member: members}
	if _, isSet := term.Value.(*ast.SetComprehension); isSet {
		o.part = func(key *ast.Term) origin { return origin{via: members(key)} }
	}
	return o
}

// ofCall is the origin of a call's value, which is nil where it is undefined.
func (e *explainer) ofCall(operator ast.Ref, operands []*ast.Term, value *ast.Term, at facts.Source, s scope) origin {
	args := make([]*ast.Term, len(operands))
	origins := make([]origin, len(operands))
	for i, operand := range operands {
		args[i] = e.valueOf(operand, s)
		origins[i] = e.origin(operand, s)
	}
	used := func() (nodes []*Node) {
		for _, o := range origins {
			nodes = append(nodes, o.whole()...)
		}
		return nodes
	}
	switch name := operator.String(); {
	case slices.Contains(args, nil):
	case rbac.FunctionAt(operator) != nil:
		return e.ofLibrary(rbac.FunctionAt(operator), args, value.Equal(ast.InternedTerm(true)), at).after(used())
	case operator.HasPrefix(ast.DefaultRootRef):
		return e.ofRule(e.Set.Compiler().GetRulesExact(operator), args, origins, value)
	case name == ast.Member.Name:
		return origin{via: append(origins[0].whole(), origins[1].has(args[0])...)}
	case name == ast.ObjectGet.Name:
		o := origins[0]
		if path, ok := args[1].Value.(*ast.Array); ok {
			path.Foreach(func(key *ast.Term) { o = o.at(key) })
		} else {
			o = o.at(args[1])
		}
		return o.after(append(origins[1].whole(), origins[2].whole()...))
	}
	return origin{via: used()}
}

func (e *explainer) ofLibrary(function *rbac.Function, args []*ast.Term, holds bool, at facts.Source) origin {
	first := keyName(args[0])
	switch session := e.ruling.Input.Session(e.rule.Effect, first); function {
	case rbac.Holds:
		return origin{via: e.holds(session, keyName(args[1]), at)}
	case rbac.Possesses:
		return origin{via: e.possesses(first, keyName(args[1]), keyName(args[2]), at)}
	case rbac.Granted:
		return origin{via: e.granted(session, keyName(args[1]), keyName(args[2]), at)}
	case rbac.IsUser:
		return origin{via: e.exists(facts.Users, first, at)}
	case rbac.IsIn:
		return origin{via: e.isIn(first, args[1].String(), holds, at)}
	default:
		member := func(role *ast.Term) []*Node { return e.holds(session, keyName(role), at) }
		return origin{
			all: func() []*Node { return e.roles(session, at) }, exists: func() []*Node { return nil },
			member: member, part: func(role *ast.Term) origin { return origin{via: member(role)} },
		}
	}
}
