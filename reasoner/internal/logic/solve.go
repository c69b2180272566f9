package logic

import (
	"context"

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

// Assignment gives values to variables. One that it leaves out does not matter, or has no value.
type Assignment map[Var]ast.Value

// Model is values that make a formula true.
type Model struct {
	Values Assignment
	// Assumed holds the results that it takes external calls to have.
	Assumed []Assumption
}

// Assumption is the result of an external call, which is nil for none.
type Assumption struct {
	Function *Function
	Args     []ast.Value
	Result   ast.Value
}

// maxRejected is how many models a search offers before it gives up.
const maxRejected = 24

// Solve looks for values that make f true and that confirm, if not nil, accepts.
func Solve(ctx context.Context, f *Formula, confirm func(Assignment) bool) (Assignment, Verdict) {
	model, verdict := FindModel(ctx, f, func(m Model) bool { return confirm == nil || confirm(m.Values) })
	return model.Values, verdict
}

// FindModel is Solve for a formula that may have external calls.
func FindModel(ctx context.Context, f *Formula, confirm func(Model) bool) (Model, Verdict) {
	return newSolver(ctx).findModel(f, confirm)
}

func (s *solver) findModel(f *Formula, confirm func(Model) bool) (Model, Verdict) {
	s.concrete = true
	remaining := f
	for attempt := range maxRejected {
		steps, verdict := s.search(remaining)
		if verdict == Never && attempt == 0 {
			return Model{}, Never
		}
		if verdict != Witnessed {
			break
		}
		values := newValuation(steps)
		model := values.model(f)
		if (f.Exact() || values.satisfies(f)) && confirm(model) {
			return model, Witnessed
		}
		remaining = Without(remaining, values.path(remaining, model))
	}
	return Model{}, Undecided
}

// Possible reports whether f may be true. It is false only if [Solve] would say [Never].
func Possible(ctx context.Context, f *Formula) bool {
	if f == True || f == False {
		return f == True
	}
	_, verdict := newSolver(ctx).search(f)
	return verdict != Never
}
