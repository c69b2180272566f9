package cases

import (
	"slices"

	"github.com/proviso/proviso/reasoner/internal/logic"
)

// This file has the ways to answer a part of a question with less than the whole of its second formula.

func partsOf(f *logic.Formula) map[uint64]bool {
	ids := map[uint64]bool{}
	eachPart(f, func(part *logic.Formula) { ids[part.ID()] = true })
	return ids
}

// withoutWays returns a formula that implies f: each choice that is not known lacks its options that are.
func withoutWays(f *logic.Formula, known map[uint64]bool, done map[uint64]*logic.Formula) *logic.Formula {
	if known[f.ID()] || f.Parts() == nil {
		return f
	}
	if done[f.ID()] == nil {
		isChoice := len(f.Disjuncts()) > 1
		var parts []*logic.Formula
		for _, part := range f.Parts() {
			if !isChoice || !known[part.ID()] {
				parts = append(parts, withoutWays(part, known, done))
			}
		}
		if isChoice {
			done[f.ID()] = logic.Or(parts...)
		} else {
			done[f.ID()] = logic.And(parts...)
		}
	}
	return done[f.ID()]
}

// mayAnswer reports whether some inputs may be a new answer.
func (s *search) mayAnswer(inputs *logic.Formula) bool {
	f := logic.And(inputs, s.open, logic.Not(s.edited.Given(inputs)))
	return f != logic.False && (f.Size() > large || s.prover.Possible(f.Opaque()))
}

// covers reports whether a formula is sure to hold wherever a conjunction does. It follows the shape of the
// formula, and asks the solver only whether a test that the other side lacks follows from those that this one lacks.
func (s *search) covers(f, conjunction *logic.Formula) bool {
	known := map[uint64]bool{conjunction.ID(): true}
	var fresh []*logic.Formula
	for _, part := range conjunction.Conjuncts() {
		known[part.ID()] = true
		if !s.shared[part.ID()] && part.Size() <= large {
			fresh = append(fresh, part)
		}
	}
	isLacking := func(part *logic.Formula) bool { return part.Parts() == nil && s.own[part.ID()] && !known[part.ID()] }
	var holds func(*logic.Formula) bool
	holds = func(f *logic.Formula) bool {
		value, done := known[f.ID()]
		switch {
		case done:
		case len(f.Disjuncts()) > 1:
			value = slices.ContainsFunc(f.Parts(), holds)
		case f.Parts() != nil:
			fails := func(part *logic.Formula) bool { return !holds(part) }
			value = !slices.ContainsFunc(f.Parts(), isLacking) && !slices.ContainsFunc(f.Parts(), fails)
		case fresh != nil && !s.own[f.ID()]:
			value = !s.prover.Possible(logic.Without(logic.And(fresh...), f).Opaque())
		}
		known[f.ID()] = value
		return value
	}
	return holds(f)
}

// witnessOf looks for an input that takes a way, by the cheapest means first. The smallest input seldom
// takes another way of the second formula by chance, so it is worth a search that leaves those out.
func (s *search) witnessOf(taken *logic.Formula) (*Witness, logic.Verdict) {
	inputs := logic.And(taken, s.open)
	first := logic.Without(inputs, s.edited.Given(taken))
	if s.edited != s.unless && s.covers(s.edited, taken) {
		return nil, logic.Never
	}
	if witness := s.findPinned(taken, first); witness != nil {
		return witness, logic.Witnessed
	}
	if opaque := first.Opaque(); opaque.ID() != first.ID() && !s.prover.Possible(opaque) {
		return nil, logic.Never
	}
	witness, verdict := s.findQuickly(first, s.confirm)
	if verdict != logic.Undecided || s.quick || s.isSettled() {
		return witness, verdict
	}
	return s.find(logic.Without(inputs, s.unless.Given(taken)), s.confirm)
}
