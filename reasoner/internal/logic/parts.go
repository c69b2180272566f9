package logic

import (
	"context"
	"slices"

	"github.com/open-policy-agent/opa/v1/ast"
)

// This file is for a caller that takes formulas apart, to put many related questions or to word their answers.

// Prover answers many questions about related formulas, and keeps what it learns from one to the next.
type Prover struct {
	solver *solver
	// hard counts the questions that used up their budget.
	hard *int
}

// NewProver returns a prover. Once the context ends, it rules nothing more out.
func NewProver(ctx context.Context) Prover { return Prover{newSolver(ctx), new(int)} }

// The budget of one question to a prover. It shrinks with each that was too hard, as the next is much like it.
const (
	quickWork = 1500
	leastWork = 120
)

// Possible is [Possible] with a small budget, for a question whose answer only saves work or words.
func (p Prover) Possible(f *Formula) bool {
	p.solver.work = maxWork - max(leastWork, quickWork/(1+*p.hard))
	p.solver.possible = nil // It also has what an earlier question had no budget left for.
	possible := p.solver.mayHold(f)
	if p.solver.exhausted() {
		*p.hard++
	}
	return possible
}

// QuickModel is [FindModel] with a small budget.
func QuickModel(ctx context.Context, f *Formula, confirm func(Model) bool) (Model, Verdict) {
	s := newSolver(ctx)
	s.work = maxWork - 2*quickWork
	return s.findModel(f, confirm)
}

// Parts returns what f joins by and or by or. It is empty for a single test.
func (f *Formula) Parts() []*Formula { return f.kids }

// Given returns a formula that agrees with f wherever the premise holds, without the tests that this plainly settles.
func (f *Formula) Given(premise *Formula) *Formula {
	p := premises{truths: map[uint64]bool{}, kinds: knownKinds{}, sets: map[uint64]*Formula{}}
	patterns := map[uint64]*Language{}
	for _, kid := range premise.Conjuncts() {
		if kid.test != nil {
			p.add(kid)
		}
		if kid.op == opMatch && !kid.neg {
			patterns[kid.term.ID()] = kid.language
		}
	}
	return f.rewrite(^uint64(0), func(t *Formula) *Formula {
		if known := patterns[t.term.ID()]; t.op == opMatch && known != nil && !known.Meets(t.language) {
			return False
		}
		return p.settle(t)
	})
}

// Replace returns f with one term in the place of another.
func (f *Formula) Replace(old, replacement *Term) *Formula {
	return replacing(old, replacement).formula(f)
}

// Alternative is a value that a term has under a condition.
type Alternative struct {
	When  *Formula
	Value *Term
}

// Alternatives returns the values that a term may have, of which [Undefined] is the last.
func (t *Term) Alternatives() []Alternative {
	all := []Alternative{{Is(t, Present), t}}
	if t.op == termCases && !slices.ContainsFunc(t.entries, func(e Entry) bool { return e.value == nil }) {
		all = nil
		for _, e := range t.entries {
			all = append(all, Alternative{And(e.when, Is(e.value, Present)), e.value})
		}
	}
	return append(all, Alternative{Is(t, Absent), Undefined})
}

// Field is a part of a variable that a formula uses, such as input.user.name.
type Field struct {
	Term *Term
	Path []string // below the variable
	// Expected is the kinds that the tests on it seem to count on. It may be empty.
	Expected Type
}

// Fields returns the parts of a variable that f uses other than by looking up a field in them.
func (f *Formula) Fields(v Var) []Field {
	var fields []Field
	for _, place := range placesOf(f) {
		if path := pathIn(v, place); path != nil {
			fields = append(fields, Field{place, path, usesOf(f, place).likely})
		}
	}
	return fields
}

// ComputedFields returns the parts of a variable that go into calls in f.
func (f *Formula) ComputedFields(v Var) []Field {
	var fields []Field
	seen := map[uint64]bool{}
	for _, call := range f.Calls() {
		for _, place := range unknownsIn(call) {
			if path := pathIn(v, place); path != nil && !seen[place.ID()] && !isExternal(call) {
				seen[place.ID()] = true
				fields = append(fields, Field{Term: place, Path: path})
			}
		}
	}
	return fields
}

// pathIn returns the names that lead from a variable to a term, or nil.
func pathIn(v Var, t *Term) (path []string) {
	for ; isField(t); t = t.args[0] {
		path = slices.Insert(path, 0, string(t.args[1].value.(ast.String)))
	}
	if t.op != termVariable || t.variable != v {
		return nil
	}
	return path
}

// Opaque returns a formula that is possible wherever f is, and easier to decide: what a call
// gives, or a member of that, is in it an unknown that has nothing to do with the operands.
func (f *Formula) Opaque() *Formula {
	s := &substitution{some: computedBit, replace: func(t *Term) *Term {
		root := t
		for root.op == termIndex || root.op == termSize {
			root = root.args[0]
		}
		if t.free != 0 || root.op != termCall && root.op != termCollection || t.op == termCollection {
			return nil
		}
		return derived(t, forResult, t.kinds, t.members)
	}}
	return s.formula(f)
}
