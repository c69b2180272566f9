package logic

import (
	"context"
	"slices"

	"github.com/open-policy-agent/opa/v1/ast"

	"github.com/proviso/proviso/internal/sandbox"
)

// solver searches depth first. Each step either splits the formula by a part of it, or puts
// something more definite in the place of an unknown; the steps that led to True are the model.
type solver struct {
	ctx context.Context
	// concrete is set while values must be found for the operands of calls, and not only for their results.
	concrete bool
	work     int
	// refuted and possible hold what is known of formulas, by their hashes.
	refuted, possible map[uint64]bool
	// conflicts counts how often each test was in a choice of which no way led anywhere.
	conflicts map[uint64]int
	members   int // how many were named on the way to the present step
	// results holds the variables that were put in the place of hard terms on that way.
	results []*Term
}

// step says what was put in the place of a term.
type step struct {
	subject, term *Term
	// copies is set if the subject is a collection that holds the term so many times.
	copies *Term
}

// The budget of one search. A step on anything but plain variables counts for more, as it takes longer.
const (
	maxWork        = 300_000
	structuralWork = 4
)

func newSolver(ctx context.Context) *solver {
	return &solver{ctx: ctx, refuted: map[uint64]bool{}}
}

func (s *solver) exhausted() bool { return s.work > maxWork }

// search returns the steps to a model. Unless the solver is concrete they may be left out, or not quite make one.
func (s *solver) search(f *Formula) ([]step, Verdict) {
	switch {
	case f == True:
		return nil, Witnessed
	case f == False || s.refuted[f.hash]:
		return nil, Never
	case s.exhausted():
		return nil, Undecided
	case !s.concrete && s.possible[f.hash]:
		return nil, Witnessed
	}
	s.work++
	if s.work%64 == 0 || !f.Exact() {
		sandbox.Heartbeat()
		if s.ctx.Err() != nil {
			s.work += maxWork
		}
	}
	steps, verdict := s.expand(f)
	switch {
	case verdict == Never:
		s.refuted[f.hash] = true
	case f.Exact():
	case s.possible == nil:
		s.possible = map[uint64]bool{f.hash: true}
	default:
		s.possible[f.hash] = true
	}
	return steps, verdict
}

// mayHold reports whether f may be true, whatever calls can give.
func (s *solver) mayHold(f *Formula) bool {
	concrete := s.concrete
	s.concrete = false
	_, verdict := s.search(f)
	s.concrete = concrete
	return verdict != Never
}

func (s *solver) expand(f *Formula) ([]step, Verdict) {
	if f.op == opOr {
		return s.searchEach(f.kids)
	}
	if !f.Exact() {
		s.work += structuralWork
		if simpler := propagate(f); simpler.hash != f.hash {
			return s.search(simpler)
		}
		if parts := independentParts(f); len(parts) > 1 {
			return s.searchAll(parts)
		}
	}
	for _, v := range f.Vars() {
		if steps, verdict, ready := s.enumerate(f, v); ready {
			return steps, verdict
		}
	}
	if slices.ContainsFunc(f.kids, isChoice) {
		return s.choose(f)
	}
	return s.narrow(f)
}

func isChoice(f *Formula) bool { return f.op == opOr }

// alternatives gathers the verdicts on several ways to make a formula true.
type alternatives struct {
	steps   []step
	verdict Verdict
}

// try searches one way, which takes the given steps first. It reports whether to try more.
func (a *alternatives) try(s *solver, f *Formula, first ...step) bool {
	steps, verdict := s.search(f)
	a.verdict = max(a.verdict, verdict)
	if verdict == Witnessed {
		a.steps = slices.Concat(steps, first)
	} else if s.exhausted() {
		a.verdict = Undecided
		return false
	}
	// Only a search for values has use for more once the formula cannot be refuted.
	return a.verdict == Never || a.verdict == Undecided && s.concrete
}

// bind is try for the way in which a term stands for a subject.
func (a *alternatives) bind(s *solver, f *Formula, subject, term *Term) bool {
	return a.try(s, replacing(subject, term).formula(f), step{subject: subject, term: term})
}

func (s *solver) searchEach(ways []*Formula) ([]step, Verdict) {
	var a alternatives
	for _, way := range ways {
		if !a.try(s, way) {
			break
		}
	}
	return a.steps, a.verdict
}

// searchAll finds a model of each of some formulas that have no unknown in common.
func (s *solver) searchAll(parts []*Formula) ([]step, Verdict) {
	slices.SortStableFunc(parts, func(a, b *Formula) int { return int(a.size) - int(b.size) })
	if slices.ContainsFunc(parts, func(part *Formula) bool { return !s.mayHold(part) }) {
		return nil, Never
	}
	var all []step
	for i := 0; s.concrete && i < len(parts); i++ {
		steps, verdict := s.search(parts[i])
		if verdict != Witnessed {
			return nil, verdict
		}
		all = append(all, steps...)
	}
	return all, Witnessed
}

// enumerate tries one value of a variable from each class, if the classes are known.
func (s *solver) enumerate(f *Formula, v Var) (steps []step, verdict Verdict, ready bool) {
	if !isScalar(v.Type) {
		return nil, Undecided, false
	}
	f = f.withinPattern(v)
	subject := Variable(v)
	var a alternatives
	complete, ready := candidates(f, v, func(value ast.Value) bool { return a.bind(s, f, subject, Constant(value)) })
	if !complete {
		a.verdict = max(a.verdict, Undecided)
	}
	return a.steps, a.verdict, ready
}

// withinPattern simplifies f if it demands that v match a pattern. Other patterns that this one rules
// out then drop away, which matters because each multiplies the states that must be explored.
func (f *Formula) withinPattern(v Var) *Formula {
	for _, kid := range f.Conjuncts() {
		if kid.op == opMatch && kid.on(v) && !kid.neg {
			return And(kid, f.Within(v, kid.language))
		}
	}
	return f
}

// choose splits a conjunction by the ways in which one of its parts can be true.
func (s *solver) choose(f *Formula) ([]step, Verdict) {
	tests := slices.DeleteFunc(slices.Clone(f.kids), isChoice)
	if !s.mayHold(And(tests...)) {
		return nil, Never
	}
	choice := s.mostTelling(f.kids)
	others := And(slices.DeleteFunc(slices.Clone(f.kids), func(kid *Formula) bool { return kid == choice })...)
	var a alternatives
	for _, way := range choice.kids {
		if !a.try(s, And(way, others)) {
			break
		}
		if way.test != nil && a.verdict == Never {
			others = Without(others, way)
		}
	}
	if a.verdict == Never {
		if s.conflicts == nil {
			s.conflicts = map[uint64]int{}
		}
		for _, way := range choice.kids {
			s.conflicts[way.hash]++
		}
	}
	return a.steps, a.verdict
}

// mostTelling picks the choice that led nowhere most often. Failing that, it picks the one
// whose ways each settle the most, and then the one with the fewest ways.
func (s *solver) mostTelling(kids []*Formula) *Formula {
	var best *Formula
	var bestScore []int
	for _, kid := range kids {
		if !isChoice(kid) {
			continue
		}
		conflicts := 0
		settled := maxSize
		for _, way := range kid.kids {
			conflicts += s.conflicts[way.hash]
			settled = min(settled, len(way.Conjuncts()))
		}
		score := []int{conflicts / len(kid.kids), settled, -len(kid.kids)}
		if best == nil || slices.Compare(score, bestScore) > 0 {
			best = kid
			bestScore = score
		}
	}
	return best
}
