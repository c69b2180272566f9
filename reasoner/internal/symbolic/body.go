package symbolic

import (
	"slices"

	"github.com/open-policy-agent/opa/v1/ast"

	"github.com/proviso/proviso/reasoner/internal/logic"
)

// plan says where the variables of a body are used.
type plan struct {
	vars    [][]ast.Var     // of each expression
	lastUse map[ast.Var]int // the position of an expression, or the length of the body for its head
}

// planKey tells apart a body whose solutions go to its head from the same one evaluated alone.
type planKey struct {
	first  *ast.Expr
	headed bool
}

func (e *Evaluator) planOf(body ast.Body, head []*ast.Term) *plan {
	key := planKey{body[0], len(head) > 0}
	if known := e.plans[key]; known != nil {
		return known
	}
	p := &plan{lastUse: map[ast.Var]int{}}
	note := func(node any, position int) (vars []ast.Var) {
		ast.WalkVars(node, func(v ast.Var) bool {
			vars = append(vars, v)
			p.lastUse[v] = position
			return false
		})
		return vars
	}
	for i, expr := range body {
		// The name of a function is spelled like a variable.
		operands := expr
		if terms, ok := expr.Terms.([]*ast.Term); ok {
			operands = &ast.Expr{Terms: terms[1:], With: expr.With}
		}
		p.vars = append(p.vars, note(operands, i))
	}
	for _, term := range head {
		note(term, len(body))
	}
	e.plans[key] = p
	return p
}

// reach returns the position of the last use of what the expressions from a position on bind among themselves.
func (p *plan) reach(from int, env *frame) int {
	last := from
	for i := from; i <= last && i < len(p.vars); i++ {
		for _, v := range p.vars[i] {
			if p.lastUse[v] > last && env.unbound(v) {
				last = p.lastUse[v]
			}
		}
	}
	return last
}

// solutions goes on with each solution of a body. With a plan, solutions that differ only in
// variables that are used no more count as one; that keeps two loops in a row from multiplying.
func (e *Evaluator) solutions(body ast.Body, p *plan, start *frame, next func(*frame) trace) trace {
	var from func(position, end int, before *frame, next func(*frame) trace) trace
	from = func(position, end int, before *frame, next func(*frame) trace) trace {
		if position == end {
			return next(before)
		}
		through := func(end int, next func(*frame) trace) trace {
			return e.expr(
				body[position],
				before,
				func(after *frame) trace { return from(position+1, end, after, next) },
			)
		}
		if p == nil {
			return through(end, next)
		}
		last := p.reach(position, before)
		if last+1 >= end {
			return through(end, next)
		}
		part := through(last+1, succeed)
		rest := when(anyResult(part), func() trace { return from(last+1, end, before, next) })
		fails := anyFailure(part)
		if fails == logic.False {
			return rest
		}
		// An evaluation that stops at its first result meets the later errors only if the rest has none.
		early := logic.First(part, isFailure)
		if early.ID() == fails.ID() {
			return failIf(early, rest)
		}
		return slices.Concat(failIf(early, rest), failIf(fails, nil))
	}
	return from(0, len(body), start, next)
}

// distinct is solutions for a use that only minds which values the terms of a head can take.
func (e *Evaluator) distinct(body ast.Body, head []*ast.Term, start *frame, next func(*frame) trace) trace {
	if len(body) < 2 {
		return e.solutions(body, nil, start, next)
	}
	return e.solutions(body, e.planOf(body, head), start, next)
}

// succeeds returns the trace of a body whose variables nothing outside it uses.
func (e *Evaluator) succeeds(body ast.Body, start *frame) trace {
	return e.distinct(body, nil, start, succeed)
}

// expr goes on with each solution of one expression.
func (e *Evaluator) expr(expr *ast.Expr, outer *frame, next func(*frame) trace) trace {
	e.step()
	if len(expr.With) == 0 {
		return e.plainExpr(expr, outer, next)
	}
	return e.with(expr.With, outer, func(inner *frame) trace {
		return e.plainExpr(expr, inner, func(after *frame) trace { return next(after.in(outer.scope)) })
	})
}

func (e *Evaluator) plainExpr(expr *ast.Expr, before *frame, next func(*frame) trace) trace {
	if expr.Negated {
		return negation(e.positive(expr, before, succeed), before, next)
	}
	return e.positive(expr, before, next)
}

// negation goes on where a trace has no result. OPA looks at all solutions under a not, and so meets all errors.
func negation(inner trace, env *frame, next func(*frame) trace) trace {
	return guarded(logic.Not(anyResult(inner)), anyFailure(inner), env, next)
}

func guarded(holds, fails *logic.Formula, env *frame, next func(*frame) trace) trace {
	return failIf(fails, when(holds, func() trace { return next(env) }))
}

// positive evaluates an expression without its "not" and its "with".
func (e *Evaluator) positive(expr *ast.Expr, before *frame, next func(*frame) trace) trace {
	switch terms := expr.Terms.(type) {
	case *ast.Term:
		return e.term(terms, before, ifTruthy(next))
	case []*ast.Term:
		if expr.IsEquality() {
			return e.unify(terms[1], terms[2], before, next)
		}
		return e.callExpr(terms, before, next)
	case *ast.Every:
		return e.every(terms, before, next)
	case *ast.Not:
		return negation(e.succeeds(terms.Body, before), before, next)
	case *ast.LogicalAnd:
		left, leftFails := e.once(terms.Lhs, before)
		right, rightFails := e.once(terms.Rhs, before)
		return guarded(logic.And(left, right), logic.Or(leftFails, logic.And(left, rightFails)), before, next)
	case *ast.LogicalOr:
		left, leftFails := e.once(terms.Lhs, before)
		right, rightFails := e.once(terms.Rhs, before)
		return guarded(logic.Or(left, right), logic.Or(leftFails, logic.Without(rightFails, left)), before, next)
	}
	return unsupported(expr)
}

func ifTruthy(next func(*frame) trace) continuation {
	return func(value *logic.Term, env *frame) trace {
		return when(logic.Truthy(value), func() trace { return next(env) })
	}
}

// once evaluates a body up to its first solution.
func (e *Evaluator) once(body ast.Body, env *frame) (holds, fails *logic.Formula) {
	t := e.succeeds(body, env)
	return anyResult(t), firstFails(t)
}

// every goes through a collection until the body fails to hold for a member.
func (e *Evaluator) every(every *ast.Every, before *frame, next func(*frame) trace) trace {
	return e.term(every.Domain, before, func(domain *logic.Term, outer *frame) trace {
		// A result in this trace is a member that ends the search.
		search := logic.Each(domain, func(key, value *logic.Term) trace {
			patterns := []*ast.Term{every.Value}
			values := []*logic.Term{value}
			if every.Key != nil {
				patterns = append(patterns, every.Key)
				values = append(values, key)
			}
			return e.matchAll(patterns, values, outer, func(inner *frame) trace {
				holds, fails := e.once(every.Body, inner)
				return guarded(logic.Not(holds), fails, inner, succeed)
			})
		})
		holds := logic.Without(logic.Is(domain, logic.Collection), anyResult(search))
		return guarded(holds, firstFails(search), outer, next)
	})
}
