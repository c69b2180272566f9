package proof

import (
	"slices"

	"github.com/open-policy-agent/opa/v1/ast"
	"github.com/open-policy-agent/opa/v1/topdown"

	"github.com/proviso/proviso/reasoner/internal/policy"
)

// This file explains a body, expression by expression.

// success explains a body under values that satisfy it, and notes in the scope where each variable
// came from. An expression that only gives a variable its value is explained where the variable is
// used. That may be in next, which is Rego that the caller will go on to explain, or nil.
func (e *Explainer) success(body ast.Body, s scope, next any) []*Node {
	var nodes []*Node
	for i, expr := range body {
		inner := e.inside(expr, s)
		defined := inner.define(expr, s)
		if defined == nil {
			nodes = append(nodes, inner.test(expr, s, true)...)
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

// failure explains a body that has no solution: how far it gets, and what stops each attempt there.
func (e *Explainer) failure(body ast.Body, s scope) []*Node {
	attempts := []topdown.QueryResult{s.values}
	stop := 0
	for ; stop < len(body)-1; stop++ {
		further := e.solve(body[:stop+1], s.values, e.attemptsToFind())
		if further == nil {
			break
		}
		attempts = further
	}
	attempts, shown := e.closestAttempts(attempts, body[stop:], s)
	var nodes []*Node
	for i, attempt := range attempts {
		if i == shown {
			return append(nodes, CutShort("attempts"))
		}
		inner := s.with(attempt)
		nodes = append(nodes, e.success(body[:stop], inner, body[stop:])...)
		nodes = append(nodes, e.inside(body[stop], inner).test(body[stop], inner, false)...)
	}
	return nodes
}

// outcome explains a nested body, whether it holds or not.
func (e *Explainer) outcome(body ast.Body, s scope) (nodes []*Node, holds bool) {
	solution, holds := e.solveOnce(body, s.values)
	if !holds {
		return e.failure(body, s), false
	}
	return e.success(body, s.with(solution), nil), true
}

// define notes the origins of the variables to which an expression gives a value, and returns them.
// It returns nil for an expression that only tests.
func (e *Explainer) define(expr *ast.Expr, s scope) ast.VarSet {
	if expr.Negated {
		return nil
	}
	switch terms := expr.Terms.(type) {
	case *ast.Term:
		e.defineKeys(terms, s)
	case []*ast.Term:
		if expr.IsEquality() {
			return e.defineByUnifying(terms[1], terms[2], s)
		}
		return e.defineByCall(expr, s)
	}
	return nil
}

func (e *Explainer) defineByUnifying(target, source *ast.Term, s scope) ast.VarSet {
	if !s.introduces(target) {
		target, source = source, target
	}
	e.defineKeys(source, s)
	e.defineKeys(target, s)
	if !s.introduces(target) {
		return nil
	}
	return e.bind(target, e.origin(source, s), s)
}

// defineByCall handles a call with one more operand than its function has, which takes the result.
func (e *Explainer) defineByCall(expr *ast.Expr, s scope) ast.VarSet {
	operands := expr.Operands()
	arity := e.program.Compiler.GetArity(expr.Operator())
	if len(operands) != arity+1 || !s.introduces(operands[arity]) {
		return nil
	}
	target := operands[arity]
	value := substitute(target, s.values)
	builtin := ast.BuiltinMap[expr.Operator().String()]
	// A built-in whose result is true or false is a test, whether or not the result is given a name.
	isTest := builtin != nil && builtin != ast.ObjectGet && isType[ast.Boolean](value)
	o := e.ofCall(expr.Operator(), operands[:arity], value, policy.Place(expr.Location), s)
	if isTest {
		o = Origin{Via: []*Node{e.testNode(expr, s, isTrue(value), o.Whole())}}
	}
	return e.bind(target, o, s)
}

// bind notes the origins of the new variables in a pattern, and returns them. In a pattern such as
// ["users", id] each variable is one part of the value, and rests also on the parts that had to match.
func (e *Explainer) bind(pattern *ast.Term, o Origin, s scope) ast.VarSet {
	if v, isVar := pattern.Value.(ast.Var); isVar {
		s.origins[v] = o
		return ast.NewVarSet(v)
	}
	if o.Part == nil {
		o = Origin{Via: o.Whole()}
	}
	var matched []*Node
	for key, part := range members(pattern) {
		if !s.introduces(part) {
			matched = slices.Concat(matched, o.at(substitute(key, s.values)).Whole(), e.origin(part, s).Whole())
		}
	}
	defined := ast.NewVarSet()
	for key, part := range members(pattern) {
		if s.introduces(part) {
			defined.Update(e.bind(part, o.at(substitute(key, s.values)).after(matched), s))
		}
	}
	if len(defined) == 0 {
		return nil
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
func (e *Explainer) defineKeys(term *ast.Term, s scope) {
	ref, _ := term.Value.(ast.Ref)
	for i := 1; i < len(ref); i++ {
		if !s.introduces(ref[i]) {
			continue
		}
		vars := policy.Locals(ref[i])
		for v := range vars {
			s.origins[v] = Origin{}
		}
		if isType[ast.Number](substitute(ref[i], s.values)) {
			continue // A position says nothing. The element there is explained where it is used.
		}
		found := Origin{Via: e.ofRef(ref[:i+1], policy.Place(term.Location), s).presence()}
		for v := range vars {
			s.origins[v] = found
		}
	}
}
