package logic

import (
	"context"
	"slices"

	"github.com/open-policy-agent/opa/v1/ast"
)

// This file is for a caller that takes formulas apart, to put many related questions or to word their answers.

// Prover answers many questions about related formulas, and keeps what it learns from one to the next.
type Prover struct{ solver *solver }

// NewProver returns a prover. Once the context ends, it rules nothing more out.
func NewProver(ctx context.Context) Prover { return Prover{newSolver(ctx)} }

// quickWork is the budget of one question to a prover.
const quickWork = 1500

// Possible is [Possible] with a small budget, for a question whose answer only saves work or words.
func (p Prover) Possible(f *Formula) bool {
	p.solver.work = maxWork - quickWork
	p.solver.possible = nil // It also has what an earlier question had no budget left for.
	return p.solver.mayHold(f)
}

// Parts returns what f joins by and or by or. It is empty for a single test.
func (f *Formula) Parts() []*Formula { return f.kids }

// Given returns a formula that agrees with f wherever the premise holds, without the tests that this plainly settles.
func (f *Formula) Given(premise *Formula) *Formula {
	p := premises{truths: map[uint64]bool{}, kinds: knownKinds{}, sets: map[uint64]*Formula{}}
	for _, kid := range premise.Conjuncts() {
		if kid.test != nil {
			p.add(kid)
		}
	}
	return f.rewrite(^uint64(0), p.settle)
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
		var path []string
		root := place
		for ; isField(root); root = root.args[0] {
			path = slices.Insert(path, 0, string(root.args[1].value.(ast.String)))
		}
		if path != nil && root.op == termVariable && root.variable == v {
			fields = append(fields, Field{place, path, usesOf(f, place).likely})
		}
	}
	return fields
}
