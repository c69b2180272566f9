package logic

import (
	"math/big"
	"slices"

	"github.com/open-policy-agent/opa/v1/ast"
)

// isLinearCall reports whether a call adds, subtracts, or scales by a constant.
func isLinearCall(t *Term) bool {
	if t.op != termCall || t.function.Operator == 0 {
		return false
	}
	switch t.function.Operator {
	case Times:
		return exactly(t.args[0]) != nil || exactly(t.args[1]) != nil
	case Over:
		divisor := exactly(t.args[1])
		return divisor != nil && divisor.Sign() != 0
	}
	return true
}

// exactly returns the number that a constant is, or nil.
func exactly(t *Term) *big.Rat {
	if n, ok := t.value.(ast.Number); ok {
		if exact, ok := rational(n); ok {
			return exact
		}
	}
	return nil
}

func isLinear(t *Formula) bool {
	var p problem
	return t.op == opCompare && p.add(new(inequality), t.term, one) && p.add(new(inequality), t.other, one)
}

// problem is the variables of some inequalities, each of which has its coefficients in their order.
type problem struct{ variables []*Term }

// add adds a multiple of a term to the left side of an inequality, and reports whether the term is linear.
func (p *problem) add(to *inequality, t *Term, factor *big.Rat) bool {
	switch {
	case t.Known():
		exact := exactly(t)
		if exact != nil {
			to.constant.Add(&to.constant, exact.Mul(exact, factor))
		}
		return exact != nil
	case t.op == termVariable && t.Kinds() == Number:
		i := slices.IndexFunc(p.variables, func(v *Term) bool { return same(v, t) })
		if i < 0 {
			i = len(p.variables)
			p.variables = append(p.variables, t)
		}
		to.set(i, new(big.Rat).Add(to.coefficient(i), factor))
		return true
	case !isLinearCall(t):
		return false
	}
	a := t.args[0]
	b := t.args[1]
	switch t.function.Operator {
	case Plus:
		return p.add(to, a, factor) && p.add(to, b, factor)
	case Minus:
		return p.add(to, a, factor) && p.add(to, b, new(big.Rat).Neg(factor))
	case Over:
		return p.add(to, a, new(big.Rat).Quo(factor, exactly(b)))
	}
	if a.Known() {
		return p.add(to, b, new(big.Rat).Mul(factor, exactly(a)))
	}
	return p.add(to, a, new(big.Rat).Mul(factor, exactly(b)))
}

// solveLinear decides a conjunction of comparisons of sums. It takes numbers to be exact, except right at a limit.
func (s *solver) solveLinear(f *Formula) ([]step, Verdict) {
	var p problem
	var system, nonzero []*inequality
	for _, t := range f.Conjuncts() {
		if !isLinear(t) {
			return s.relax(f, t)
		}
		difference := new(inequality)
		p.add(difference, t.term, one)
		p.add(difference, t.other, big.NewRat(-1, 1))
		rel := t.rel
		if t.neg {
			rel = rel.not()
		}
		if rel == Unequal {
			nonzero = append(nonzero, difference)
		}
		if rel&Greater == 0 {
			system = append(system, difference.scaled(one, rel&Equal == 0))
		}
		if rel&Less == 0 {
			system = append(system, difference.scaled(big.NewRat(-1, 1), rel&Equal == 0))
		}
	}
	for i, v := range p.variables {
		if v.kinds&natural != 0 {
			system = append(system, bounding(i, -1, new(big.Rat)))
		}
	}
	values, verdict := s.branchAndBound(&p, system, nonzero, 0)
	if verdict == Never && len(f.Calls()) > 0 {
		return s.solveAtLimit(f, &p, system)
	}
	return p.steps(values), verdict
}

// solveAtLimit tries values that only just fail a system that has no exact solution.
// OPA computes with binary fractions, so that 1 - 0.9 is a little more than 0.1.
func (s *solver) solveAtLimit(f *Formula, p *problem, system []*inequality) ([]step, Verdict) {
	loose := make([]*inequality, len(system))
	for i, q := range system {
		loose[i] = q.scaled(one, false)
	}
	values, verdict := s.branchAndBound(p, loose, nil, 0)
	if verdict != Witnessed {
		return nil, verdict
	}
	steps := p.steps(values)
	if !newValuation(steps).satisfies(f) {
		return nil, Never
	}
	return steps, Witnessed
}

// steps gives the variables their values.
func (p *problem) steps(values []*big.Rat) []step {
	var steps []step
	for i, value := range values {
		steps = append(steps, step{subject: p.variables[i], term: Constant(decimal(value))})
	}
	return steps
}

// maxBranchings bounds how deep the search for whole numbers goes. A search that it cuts off is undecided.
const maxBranchings = 40

// branchAndBound solves a system, and splits it where the solution makes zero what must not be, or is not whole.
func (s *solver) branchAndBound(p *problem, system, nonzero []*inequality, depth int) ([]*big.Rat, Verdict) {
	s.work += structuralWork
	if s.exhausted() || depth > maxBranchings {
		return nil, Undecided
	}
	values, verdict := eliminate(system, len(p.variables))
	if verdict != Witnessed {
		return nil, verdict
	}
	var ways []*inequality
	for _, q := range nonzero {
		if q.at(values).Sign() == 0 {
			ways = []*inequality{q.scaled(one, true), q.scaled(big.NewRat(-1, 1), true)}
		}
	}
	for i, v := range p.variables {
		if v.kinds&natural != 0 && !values[i].IsInt() {
			below := floor(values[i])
			ways = []*inequality{bounding(i, 1, below), bounding(i, -1, new(big.Rat).Add(below, one))}
		}
	}
	if ways == nil {
		return values, Witnessed
	}
	best := Never
	for _, way := range ways {
		values, verdict := s.branchAndBound(p, append(slices.Clip(system), way), nonzero, depth+1)
		if verdict == Witnessed {
			return values, verdict
		}
		best = max(best, verdict)
	}
	return nil, best
}
