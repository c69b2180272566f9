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
	// large is the size above which a formula is first searched in part.
	large = 400
)

// finder splits questions into ways. It stops at a limit, and then stands for all further ways by one.
type finder struct {
	ctx context.Context
	// wording has a budget of its own, as what it is asked only makes conditions shorter.
	prover, wording logic.Prover
	sides           []*meaning
	names           ruleNames
	limit           int
	// quick is set if a way is given up as soon as it turns out to be hard.
	quick bool
	// oneSettles is set if that is so once any way is confirmed.
	oneSettles bool

	ways      []way
	undecided int
	done      bool
}

func newFinder(ctx context.Context, sides []*meaning, limit int) *finder {
	return &finder{
		ctx:     ctx,
		prover:  logic.NewProver(ctx),
		wording: logic.NewProver(ctx),
		sides:   sides,
		names:   namesOf(sides),
		limit:   limit,
	}
}

func (f *finder) isSettled() bool { return f.oneSettles && len(f.ways) > f.undecided }

// search is the state of one question.
type search struct {
	*finder
	question
	// shared holds the IDs of the parts of the second formula. A choice that both have is not what sets them apart.
	shared map[uint64]bool
	// own holds those of the first.
	own map[uint64]bool
	// edited is a part of the second formula, and all of it unless that is large. What it covers is no answer.
	edited *logic.Formula
	// open is what an input must pass, besides the two formulas, to be a new answer.
	open *logic.Formula
}

// ask adds the ways of a question.
func (f *finder) ask(q question) {
	if f.done || logic.Without(q.holds, q.unless) == logic.False {
		return
	}
	q.holds = q.holds.Condensed()
	q.unless = q.unless.Condensed()
	s := &search{finder: f, question: q, shared: partsOf(q.unless), edited: q.unless, open: q.within}
	s.own = partsOf(q.holds)
	if q.unless.Size() > large {
		s.edited = withoutWays(q.unless, s.own, map[uint64]*logic.Formula{})
	}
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
	if s.done || !s.mayAnswer(logic.And(settled, rest)) {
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
		// The second formula may well have this very option, under the same conditions.
		inputs := logic.And(settled, option, others)
		isCovered := s.shared[option.ID()] && s.covers(s.unless, inputs)
		if !isCovered && s.mayAnswer(inputs) {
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
	witness, verdict := s.witnessOf(taken)
	if verdict == logic.Never {
		return
	}
	if witness == nil {
		s.undecided++
	}
	s.open = logic.Without(s.open, taken)
	full := witness != nil && len(s.ways)-s.undecided >= s.limit
	s.done = full || s.undecided > maxUndecided || s.ctx.Err() != nil
	if s.done {
		s.ways = append(s.ways, way{Condition{Further: true}, witness})
		return
	}
	found := way{witness: witness}
	if !s.quick && (witness != nil || !s.isSettled()) {
		found.Condition = s.condition(taken)
	}
	s.ways = append(s.ways, found)
}
