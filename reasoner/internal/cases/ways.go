package cases

import (
	"context"
	"slices"

	"github.com/proviso/proviso/reasoner/internal/logic"
)

// question asks for the inputs on which one formula holds and another does not.
type question struct {
	holds, unless *logic.Formula
	// within narrows the inputs, and is not worth saying in each case.
	within *logic.Formula
	// confirm has OPA try an input.
	confirm func(Witness) bool
}

// way is one answer to a question.
type way struct {
	Condition
	// witness is nil if the way is undecided.
	witness *Witness
}

const (
	// maxUndecided is how many undecided ways are worth listing. Each has used up the solver's budget.
	maxUndecided = 3
	// fewTests is the size up to which a choice reads better as a part of one case than as several cases.
	fewTests = 4
)

// finder splits questions into ways. It stops at a limit, and then stands for all further ways by one.
type finder struct {
	ctx    context.Context
	prover logic.Prover
	sides  []*meaning
	names  ruleNames
	limit  int

	ways      []way
	undecided int
	done      bool
}

func newFinder(ctx context.Context, sides []*meaning, limit int) *finder {
	return &finder{ctx: ctx, prover: logic.NewProver(ctx), sides: sides, names: namesOf(sides), limit: limit}
}

// search is the state of one question.
type search struct {
	*finder
	question
	// shared holds the IDs of the parts of the second formula. A choice that both have is not what sets them apart.
	shared map[uint64]bool
	// open is what an input must pass, besides the first formula, to be a new answer.
	open *logic.Formula
}

// ask adds the ways of a question.
func (f *finder) ask(q question) {
	if f.done || logic.Without(q.holds, q.unless) == logic.False {
		return
	}
	q.holds = q.holds.Condensed()
	q.unless = q.unless.Condensed()
	s := &search{finder: f, question: q, shared: map[uint64]bool{}, open: logic.Without(q.within, q.unless)}
	eachPart(q.unless, func(part *logic.Formula) { s.shared[part.ID()] = true })
	for _, way := range q.holds.Disjuncts() {
		if !s.shared[way.ID()] || !slices.ContainsFunc(q.unless.Disjuncts(), sameAs(way)) {
			s.follow(logic.True, way)
		}
	}
}

func sameAs(f *logic.Formula) func(*logic.Formula) bool {
	return func(other *logic.Formula) bool { return other.ID() == f.ID() }
}

// eachPart visits a formula and all that it joins, and looks inside each of those once.
func eachPart(f *logic.Formula, visit func(*logic.Formula)) {
	seen := map[uint64]bool{}
	var walk func(*logic.Formula)
	walk = func(f *logic.Formula) {
		visit(f)
		if !seen[f.ID()] {
			seen[f.ID()] = true
			for _, part := range f.Parts() {
				walk(part)
			}
		}
	}
	walk(f)
}

// follow goes on from the parts of a way that are settled, through the choices in the rest.
func (s *search) follow(settled, rest *logic.Formula) {
	if s.done || !s.prover.Possible(logic.And(settled, rest, s.open)) {
		return
	}
	var choices []*logic.Formula
	for _, part := range rest.Conjuncts() {
		if len(part.Disjuncts()) > 1 && !s.shared[part.ID()] {
			choices = append(choices, part)
		} else {
			settled = logic.And(settled, part)
		}
	}
	if choices == nil || s.ctx.Err() != nil {
		s.answer(logic.And(settled, rest))
		return
	}
	others := logic.And(choices[1:]...)
	var live []*logic.Formula
	for _, option := range choices[0].Disjuncts() {
		if s.prover.Possible(logic.And(settled, option, others, s.open)) {
			live = append(live, option)
		}
	}
	if either := logic.Or(live...); len(live) > 1 && either.Size() <= fewTests {
		s.follow(logic.And(settled, either), others)
		return
	}
	for _, option := range live {
		s.follow(settled, logic.And(option, others))
	}
}

// answer looks for an input that takes a way, and lists the way.
func (s *search) answer(taken *logic.Formula) {
	witness, verdict := findWitness(s.ctx, s.sides, logic.And(taken, s.open), s.confirm)
	if verdict == logic.Never {
		return
	}
	if witness == nil {
		s.undecided++
	}
	s.open = logic.Without(s.open, taken)
	full := len(s.ways) >= s.limit
	s.done = full || s.undecided > maxUndecided || s.ctx.Err() != nil
	if s.done {
		s.ways = append(s.ways, way{Condition{Further: true}, witness})
		return
	}
	s.ways = append(s.ways, way{s.condition(taken), witness})
}
