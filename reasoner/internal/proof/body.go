package proof

import (
	"slices"
	"strings"

	"github.com/open-policy-agent/opa/v1/ast"
	"github.com/open-policy-agent/opa/v1/topdown"

	"github.com/proviso/proviso/reasoner/internal/policy"
	"github.com/proviso/proviso/reasoner/internal/rbac"
)

// This file explains a body, expression by expression.

// success explains a body under values that satisfy it, and notes in the scope where
// each variable came from. What only gives a variable its value is explained where
// that is used; next is Rego that the caller will go on to explain, or nil.
func (e *explainer) success(body ast.Body, s scope, next any) []*Node {
	var nodes []*Node
	for i, expr := range body {
		defined := e.define(expr, s)
		if defined == nil {
			nodes = append(nodes, e.test(expr, s, true)...)
			continue
		}
		used := policy.Locals(body[i+1:])
		if next != nil {
			used.Update(policy.Locals(next))
		}
		if len(defined.Intersect(used)) == 0 {
			nodes = append(nodes, s.origins[defined.Sorted()[0]].presence()...)
		}
	}
	return nodes
}

// define notes the origins of the variables to which an expression gives a value, and returns them. It returns nil for a test.
func (e *explainer) define(expr *ast.Expr, s scope) ast.VarSet {
	terms, isCall := expr.Terms.([]*ast.Term)
	if !isCall || expr.Negated {
		if term, ok := expr.Terms.(*ast.Term); ok && !expr.Negated {
			e.defineKeys(term, s)
		}
		return nil
	}
	var target *ast.Term
	var o origin
	switch arity := e.Set.Compiler().GetArity(expr.Operator()); {
	case expr.IsEquality():
		source := terms[2]
		target = terms[1]
		if !s.introduces(target) {
			target, source = source, target
		}
		e.defineKeys(source, s)
		if e.defineKeys(target, s); !s.introduces(target) {
			return nil
		}
		o = e.origin(source, s)
	case len(terms) == arity+2 && s.introduces(terms[arity+1]):
		target = terms[arity+1]
		o = e.ofCall(expr.Operator(), terms[1:arity+1], plug(target, s.values), policy.Place(expr.Location), s)
		if builtin := ast.BuiltinMap[expr.Operator().String()]; builtin != nil && builtin != ast.ObjectGet && ast.ValueName(plug(target, s.values).Value) == "boolean" {
			o = origin{via: []*Node{e.testNode(expr, s, plug(target, s.values).Equal(ast.InternedTerm(true)), o.via)}}
		}
	default:
		return nil
	}
	if _, isVar := target.Value.(ast.Var); !isVar {
		o = origin{via: o.whole()}
	}
	defined := ast.NewVarSet()
	for v := range policy.Locals(target) {
		if _, known := s.origins[v]; !known {
			s.origins[v] = o
			defined.Add(v)
		}
	}
	return defined
}

// introduces reports whether a term is a variable that is new to the scope, or a pattern with one.
func (s scope) introduces(term *ast.Term) bool {
	switch term.Value.(type) {
	case ast.Var, *ast.Array, ast.Object:
		for v := range policy.Locals(term) {
			if _, known := s.origins[v]; !known {
				return true
			}
		}
	}
	return false
}

// defineKeys notes the origins of the variables over which a reference iterates.
func (e *explainer) defineKeys(term *ast.Term, s scope) {
	ref, _ := term.Value.(ast.Ref)
	for i := 1; i < len(ref); i++ {
		if !s.introduces(ref[i]) {
			continue
		}
		vars := policy.Locals(ref[i])
		for v := range vars {
			s.origins[v] = origin{}
		}
		if _, isPosition := plug(ref[i], s.values).Value.(ast.Number); isPosition {
			continue // the element is explained where it is used
		}
		found := origin{via: e.ofRef(ref[:i+1], policy.Place(term.Location), s).presence()}
		for v := range vars {
			s.origins[v] = found
		}
	}
}

// test explains an expression that holds, or does not.
func (e *explainer) test(expr *ast.Expr, s scope, holds bool) []*Node {
	if expr.Negated {
		return e.negation(expr, ast.Body{expr.Complement()}, s, holds)
	}
	switch terms := expr.Terms.(type) {
	case *ast.Term:
		premises := e.origin(terms, s).whole()
		if ref, ok := terms.Value.(ast.Ref); ok && ref.HasPrefix(ast.DefaultRootRef) && !ref.HasPrefix(policy.FactsRoot) && (holds || !slices.ContainsFunc(premises, isTrue)) {
			return premises
		}
		if holds && ast.IsConstant(terms.Value) {
			return nil
		}
		return []*Node{e.testNode(expr, s, holds, premises)}
	case []*ast.Term:
		return e.call(expr, terms, s, holds)
	case *ast.Every:
		return []*Node{e.testNode(expr, s, holds, e.every(terms, s, holds))}
	case *ast.Not:
		return e.negation(expr, terms.Body, s, holds)
	case *ast.LogicalAnd:
		return []*Node{e.testNode(expr, s, holds, e.sides(s, holds, terms.Lhs, terms.Rhs))}
	case *ast.LogicalOr:
		return []*Node{e.testNode(expr, s, holds, e.sides(s, holds, terms.Lhs, terms.Rhs))}
	}
	return nil
}

func isTrue(n *Node) bool { return n.Holds }

func (e *explainer) call(expr *ast.Expr, terms []*ast.Term, s scope, holds bool) []*Node {
	operator := expr.Operator()
	at := policy.Place(expr.Location)
	if expr.IsEquality() {
		premises := append(e.origin(terms[1], s).whole(), e.origin(terms[2], s).whole()...)
		if !holds && (s.introduces(terms[1]) || s.introduces(terms[2])) && len(premises) > 0 && !isTrue(premises[len(premises)-1]) {
			return premises // there was nothing to assign
		}
		return []*Node{e.testNode(expr, s, holds, premises)}
	}
	operands := terms[1:min(len(terms), e.Set.Compiler().GetArity(operator)+1)]
	value := ast.InternedTerm(true)
	if operator.HasPrefix(rbac.LibraryRoot) && len(operands) == len(terms)-1 && !holds {
		value = nil
	} else if operator.HasPrefix(ast.DefaultRootRef) && (!holds || len(operands) < len(terms)-1 || !operator.HasPrefix(rbac.LibraryRoot)) {
		value = nil
		for _, solution := range e.solve(ast.Body{ast.NewExpr(slices.Concat(terms[:1], operands, []*ast.Term{valueVar}))}, s.values, 1) {
			value = solution[valueVar.Value.(ast.Var)]
		}
	}
	premises := e.ofCall(operator, operands, value, at, s).whole()
	if operator.HasPrefix(ast.DefaultRootRef) && (value == nil || holds && len(operands) == len(terms)-1) {
		return premises
	}
	if len(operands) < len(terms)-1 {
		premises = append(premises, e.origin(terms[len(terms)-1], s).whole()...)
	}
	return []*Node{e.testNode(expr, s, holds, premises)}
}

// either explains a nested body, whichever way it comes out.
func (e *explainer) either(body ast.Body, s scope) (nodes []*Node, holds bool) {
	for _, solution := range e.solve(body, s.values, 1) {
		return e.success(body, s.with(solution), nil), true
	}
	return e.failure(body, s), false
}

func (e *explainer) negation(expr *ast.Expr, body ast.Body, s scope, holds bool) []*Node {
	premises, _ := e.either(body, s)
	premises = distinct(premises)
	node := &Node{Kind: Test, Claim: written(expr.Location), Holds: holds, Source: policy.Place(expr.Location), Premises: premises}
	if holds && len(premises) == 1 && premises[0].Kind == Absence && strings.HasSuffix(premises[0].Claim, ")") {
		return []*Node{{Kind: Absence, Claim: "not " + premises[0].Claim, Holds: true, Source: node.Source}}
	}
	// A test that is merely negated needs no second line.
	if len(premises) == 1 && premises[0].Kind == Test && premises[0].Source == node.Source {
		node.Premises = premises[0].Premises
	}
	return []*Node{node}
}

// sides explains the sides of an and or an or that come out as the whole does.
func (e *explainer) sides(s scope, holds bool, bodies ...ast.Body) []*Node {
	var premises []*Node
	for _, body := range bodies {
		if nodes, outcome := e.either(body, s); outcome == holds {
			premises = append(premises, nodes...)
		}
	}
	return premises
}

func (e *explainer) every(every *ast.Every, s scope, holds bool) []*Node {
	domain := e.origin(every.Domain, s)
	key := every.Key
	if key == nil {
		key = ast.VarTerm("__key__")
	}
	members := ast.Body{ast.Equality.Expr(ast.RefTerm(every.Domain, key), every.Value)}
	var premises []*Node
	if holds {
		premises = domain.whole()
	}
	for i, member := range e.solve(members, s.values, maxElements+1) {
		if i == maxElements {
			return append(premises, cut("members"))
		}
		inner := s.with(member)
		for v := range policy.Locals(ast.Args{key, every.Value}) {
			inner.origins[v] = domain.at(plug(key, member))
		}
		nodes, outcome := e.either(every.Body, inner)
		if !outcome {
			return append(domain.at(plug(key, member)).whole(), nodes...)
		}
		if holds {
			premises = append(premises, nodes...)
		}
	}
	return premises
}

// failure explains a body that has no solution: how far it gets, and what stops each attempt there.
func (e *explainer) failure(body ast.Body, s scope) []*Node {
	attempts := []topdown.QueryResult{s.values}
	stop := 0
	for ; stop < len(body)-1; stop++ {
		further := e.solve(body[:stop+1], s.values, e.alternatives()+1)
		if further == nil {
			break
		}
		attempts = further
	}
	var nodes []*Node
	for i, attempt := range attempts {
		if i == e.alternatives() {
			return append(nodes, cut("attempts"))
		}
		inner := s.with(attempt)
		nodes = append(append(nodes, e.success(body[:stop], inner, body[stop:])...), e.test(body[stop], inner, false)...)
	}
	return nodes
}
