package symbolic

import (
	"slices"

	"github.com/open-policy-agent/opa/v1/ast"
)

// In `x := tags[1]; not x == "a"`, the body fails when there is no such tag. OPA
// simplifies a partial result to `not tags[1] == "a"`, which then holds. So before
// each negation and each nested body stands a call on every variable that it takes
// from outside, and what OPA moves into that call must still be defined.

func guardRules(c *ast.Compiler) *ast.Error {
	for _, module := range c.Modules {
		for _, rule := range module.Rules {
			rule.Body = guarded(rule.Body, rule.Head.Args.Vars())
		}
	}
	return nil
}

// guarded returns a compiled body with its guards, given the variables that have values on entry.
func guarded(body ast.Body, outer ast.VarSet) ast.Body {
	bound := outer.Copy()
	var all []*ast.Expr
	for _, expr := range body {
		used := expr.Vars(ast.VarVisitorParams{SkipRefCallHead: true})
		if nests := guardNested(expr, bound); nests || expr.Negated {
			for _, v := range used.Intersect(bound).Sorted() {
				all = append(all, declarations[definedCall].Expr(ast.NewTerm(v)).SetLocation(expr.Location))
			}
		}
		all = append(all, expr)
		switch expr.Terms.(type) {
		case *ast.Term, []*ast.Term:
			if !expr.Negated {
				bound.Update(expr.Vars(ast.VarVisitorParams{SkipRefCallHead: true, SkipClosures: true}).Diff(ast.ReservedVars))
			}
		}
	}
	return ast.NewBody(all...)
}

// guardNested guards the bodies inside an expression, and reports whether there are any.
func guardNested(expr *ast.Expr, bound ast.VarSet) (nests bool) {
	guard := func(bodies ...*ast.Body) bool {
		for _, body := range bodies {
			*body = guarded(*body, bound)
		}
		nests = true
		return true
	}
	ast.NewGenericVisitor(func(node any) bool {
		switch n := node.(type) {
		case *ast.Every:
			return guard(&n.Body)
		case *ast.Not:
			return guard(&n.Body)
		case *ast.LogicalAnd:
			return guard(&n.Lhs, &n.Rhs)
		case *ast.LogicalOr:
			return guard(&n.Lhs, &n.Rhs)
		case *ast.ArrayComprehension:
			return guard(&n.Body)
		case *ast.SetComprehension:
			return guard(&n.Body)
		case *ast.ObjectComprehension:
			return guard(&n.Body)
		}
		return false
	}).Walk(expr)
	return nests
}

// needlessGuard reports whether an expression guards what is always defined, or a variable that OPA left in place.
func (t *task) needlessGuard(expr *ast.Expr) bool {
	if !expr.IsCall() || expr.Negated || expr.Operator().String() != definedCall {
		return false
	}
	_, isVar := local(expr.Operand(0))
	return isVar || t.alwaysDefined(expr.Operand(0))
}

func (t *task) alwaysDefined(term *ast.Term) bool {
	call, ok := term.Value.(ast.Call)
	if !ok {
		return t.plain(term) || ast.IsComprehension(term.Value)
	}
	name := call[0].String()
	return (slices.Contains(total, name) || relations[name] != 0 || declarations[name] != nil) &&
		!slices.ContainsFunc(call[1:], func(arg *ast.Term) bool { return !t.alwaysDefined(arg) })
}
