package logic

import (
	"context"
	"maps"
	"slices"

	"github.com/open-policy-agent/opa/v1/ast"
)

// Verdict says whether a formula can be true.
type Verdict uint8

// The verdicts, from the weakest evidence of a witness to the strongest.
const (
	Never Verdict = iota
	Undecided
	Witnessed
)

// Assignment gives values to variables. One that it leaves out does not matter.
type Assignment map[Var]ast.Value

// The budget of one search: values tried in all, and those that take an evaluation of Rego.
const (
	maxSteps       = 300_000
	maxEvaluations = 3_000
)

type solver struct {
	ctx                context.Context
	confirm            func(Assignment) bool
	values             Assignment
	refuted            map[uint64]bool
	steps, evaluations int
}

// Solve looks for values that make f true and that confirm, if not nil, accepts.
func Solve(ctx context.Context, f *Formula, confirm func(Assignment) bool) (Assignment, Verdict) {
	if f == False {
		return nil, Never
	}
	s := solver{ctx: ctx, confirm: confirm, values: Assignment{}, refuted: map[uint64]bool{}}
	if verdict := s.search(f); verdict != Witnessed {
		return nil, verdict
	}
	return s.values, Witnessed
}

// Possible reports whether f may be true. It evaluates no opaque test.
func Possible(ctx context.Context, f *Formula) bool {
	if f == True || f == False {
		return f == True
	}
	s := solver{ctx: ctx, values: Assignment{}, refuted: map[uint64]bool{}}
	return s.possible(f)
}

// possible treats each opaque test as free to be true or false.
func (s *solver) possible(f *Formula) bool {
	f = f.Expand(func(o *Opaque) *Formula { return Compare(Var{"?" + o.Key, Boolean}, Equal, ast.Boolean(true)) })
	confirm := s.confirm
	values := s.values
	s.confirm = nil
	s.values = maps.Clone(values)
	defer func() {
		s.confirm = confirm
		s.values = values
	}()
	return s.search(f) != Never
}

func (s *solver) search(f *Formula) Verdict {
	if f == False || s.refuted[f.hash] {
		return Never
	}
	s.steps++
	if s.steps > maxSteps || s.evaluations > maxEvaluations || s.steps%64 == 0 && s.ctx.Err() != nil {
		return Undecided
	}
	var verdict Verdict
	switch vars := f.Vars(); {
	case !f.Exact() && !s.possible(f):
	case len(vars) == 0:
		verdict = s.finish(f)
	case f.op == opOr:
		for i := 0; i < len(f.kids) && verdict != Witnessed; i++ {
			verdict = max(verdict, s.search(f.kids[i]))
		}
	default:
		v := pick(f, vars)
		verdict = s.branch(f.narrowed(v), v)
	}
	s.refuted[f.hash] = verdict == Never
	return verdict
}

// narrowed drops the patterns that one which v must match rules out, as each multiplies the states to explore.
func (f *Formula) narrowed(v Var) *Formula {
	for _, kid := range f.Conjuncts() {
		if kid.op == opMatch && kid.v == v && !kid.neg {
			return And(kid, f.Within(v, kid.language))
		}
	}
	return f
}

// finish judges the values once no variable is left.
func (s *solver) finish(f *Formula) Verdict {
	if s.confirm == nil {
		if f == True {
			return Witnessed
		}
		return Undecided
	}
	s.evaluations++
	if s.confirm(s.values) {
		return Witnessed
	}
	return Undecided
}

// pick prefers a variable whose candidates stand for all its values, as only those can refute.
func pick(f *Formula, vars []Var) Var {
	opaques := f.Opaques()
	for _, v := range vars {
		_, finite := f.Support(v)
		if finite || !slices.ContainsFunc(opaques, func(o *Opaque) bool { return slices.Contains(o.Vars, v) }) {
			return v
		}
	}
	return vars[0]
}

func (s *solver) branch(f *Formula, v Var) Verdict {
	verdict := Never
	complete := candidates(f, v, func(value ast.Value) bool {
		if !f.Exact() {
			s.evaluations++
		}
		s.values[v] = value
		verdict = max(verdict, s.search(f.Assign(v, value)))
		if s.steps > maxSteps || s.evaluations > maxEvaluations {
			verdict = max(verdict, Undecided)
			return false
		}
		return verdict != Witnessed
	})
	if verdict != Witnessed {
		delete(s.values, v)
	}
	if !complete {
		return max(verdict, Undecided)
	}
	return verdict
}
