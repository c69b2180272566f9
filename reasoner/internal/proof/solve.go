package proof

import (
	"errors"
	"maps"
	"slices"

	"github.com/open-policy-agent/opa/v1/ast"
	"github.com/open-policy-agent/opa/v1/topdown"
)

// This file asks OPA for values.

// scope is the variables of one body: their values, and where those came from.
type scope struct {
	values  topdown.QueryResult
	origins map[ast.Var]Origin
}

func newScope() scope { return scope{topdown.QueryResult{}, map[ast.Var]Origin{}} }

// with returns a copy of the scope with other values.
func (s scope) with(values topdown.QueryResult) scope {
	origins := map[ast.Var]Origin{}
	maps.Copy(origins, s.origins)
	return scope{values, origins}
}

// assuming returns a copy of the scope in which a term has a value, if the term is a variable that had none.
func (s scope) assuming(term, value *ast.Term) scope {
	v, isVar := term.Value.(ast.Var)
	if !isVar || s.values[v] != nil {
		return s
	}
	values := topdown.QueryResult{v: value}
	maps.Copy(values, s.values)
	assumed := s.with(values)
	assumed.origins[v] = Origin{}
	return assumed
}

var errEnough = errors.New("enough solutions")

// solve returns up to limit ways to satisfy a body, given the values that some of its variables have already.
func (e *Explainer) solve(body ast.Body, given topdown.QueryResult, limit int) []topdown.QueryResult {
	if len(body) == 0 {
		return []topdown.QueryResult{given}
	}
	e.budget.queries++
	if e.budget.Spent() {
		return nil
	}
	query := make(ast.Body, 0, len(given)+len(body))
	for v, value := range given {
		query = append(query, ast.Equality.Expr(ast.NewTerm(v), value))
	}
	for _, expr := range body {
		query = append(query, e.overridden(expr))
	}
	var solutions []topdown.QueryResult
	// An error here is in a body that the decision never reached, so it counts as that body failing.
	_ = e.program.Query(query).Iter(e.ctx, func(solution topdown.QueryResult) error {
		for v, value := range solution {
			solution[v] = substitute(value, solution)
		}
		solutions = append(solutions, solution)
		if len(solutions) == limit {
			return errEnough
		}
		return nil
	})
	return solutions
}

// solveOnce returns the first way to satisfy a body, and whether there is one.
func (e *Explainer) solveOnce(body ast.Body, given topdown.QueryResult) (topdown.QueryResult, bool) {
	solutions := e.solve(body, given, 1)
	if len(solutions) == 0 {
		return nil, false
	}
	return solutions[0], true
}

func (e *Explainer) satisfiable(body ast.Body, given topdown.QueryResult) bool {
	_, ok := e.solveOnce(body, given)
	return ok
}

// requiring returns a body that holds only where a term has the wanted value, if one is wanted.
func requiring(body ast.Body, term, want *ast.Term) ast.Body {
	if want == nil || term.Equal(want) {
		return body
	}
	return append(slices.Clip(body), ast.Equality.Expr(term, want))
}

// substitute replaces the variables that have values, outside any comprehension.
func substitute(term *ast.Term, values topdown.QueryResult) *ast.Term {
	switch v := term.Value.(type) {
	case ast.Var:
		value, ok := values[v]
		if ok && !value.Equal(term) {
			return substitute(value, values)
		}
	case *ast.Array, ast.Object, ast.Set:
		if !term.IsGround() {
			replace := func(v ast.Var) (ast.Value, error) { return substitute(ast.NewTerm(v), values).Value, nil }
			replaced, _ := ast.TransformVars(term.Copy().Value, replace) // replace never fails.
			return ast.NewTerm(replaced.(ast.Value))
		}
	}
	return term
}

const valueVar ast.Var = "__value__"

var valueTerm = ast.NewTerm(valueVar)

// valueOf returns a term's value, or nil if it has none.
func (e *Explainer) valueOf(term *ast.Term, s scope) *ast.Term {
	known := substitute(term, s.values)
	if ast.IsConstant(known.Value) {
		return known
	}
	if _, isVar := known.Value.(ast.Var); isVar {
		return nil
	}
	ref, isRef := term.Value.(ast.Ref)
	if isRef && ref.HasPrefix(ast.InputRootRef) && ref.IsGround() && e.overrides == nil {
		return find(e.program.Input, ref[1:])
	}
	solution, _ := e.solveOnce(ast.Body{ast.Equality.Expr(valueTerm, term)}, s.values)
	return solution[valueVar]
}

// resultOf returns the value of a call, or nil if it has none.
func (e *Explainer) resultOf(operator *ast.Term, operands []*ast.Term, s scope) *ast.Term {
	terms := slices.Concat([]*ast.Term{operator}, operands, []*ast.Term{valueTerm})
	solution, _ := e.solveOnce(ast.Body{ast.NewExpr(terms)}, s.values)
	return solution[valueVar]
}
