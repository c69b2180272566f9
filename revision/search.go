package revision

import (
	"cmp"
	"slices"

	"github.com/proviso/proviso/reasoner"
)

const (
	maxRepairs = 3 // offered for one fault
	maxMoves   = 3 // in one repair
)

// A move is steps that are tried as one: a single step, or the same step for several users.
type move = Change

// search looks for the smallest sets of moves that mend something, breadth first.
type search struct {
	start *reasoner.Reasoner
	// examine says whether a state is mended. If not, it returns the moves that may bring it nearer.
	examine func(*reasoner.Reasoner) (mended bool, next []move)
	// budget is how many more states may be examined. Counting states, not time, keeps the result deterministic.
	budget int
	seen   map[string]*trial
}

// trial is some moves and what came of them.
type trial struct {
	moves  []move
	state  *reasoner.Reasoner
	mended bool
	next   []move
}

// steps returns the steps of the trial, in an order that does not depend on how they were found.
func (t *trial) steps() (lines []string) {
	for _, step := range slices.Concat(t.moves...) {
		lines = append(lines, step.String())
	}
	slices.SortFunc(lines, func(a, b string) int { return cmp.Or(cmp.Compare(b[0], a[0]), cmp.Compare(a, b)) })
	return lines
}

// run returns trials that mend the fault and need every one of their moves. It stops after most of them.
func (s *search) run(first []move, most int) (found []*trial) {
	s.seen = map[string]*trial{}
	for queue := []*trial{{next: first}}; len(queue) > 0; queue = queue[1:] {
		from := queue[0]
		for _, m := range from.next {
			// The trials come shortest first, so once there are enough, longer ones are not worth trying.
			onlyLongerLeft := len(found) >= maxRepairs && len(from.moves) >= len(found[len(found)-1].moves)
			if s.budget <= 0 || len(found) >= most || onlyLongerLeft {
				return found
			}
			moves := append(slices.Clip(from.moves), m)
			if !s.needsEach(moves) {
				continue
			}
			switch t, fresh := s.try(moves); {
			case !fresh:
			case t.mended:
				found = append(found, t)
			case len(moves) < maxMoves:
				queue = append(queue, t)
			}
		}
	}
	return found
}

// needsEach reports whether the moves mend nothing once any earlier one is left out.
func (s *search) needsEach(moves []move) bool {
	for i := range len(moves) - 1 {
		if t, _ := s.try(slices.Delete(slices.Clone(moves), i, i+1)); t.mended {
			return false
		}
	}
	return true
}

func (s *search) try(moves []move) (t *trial, fresh bool) {
	t = &trial{moves: moves}
	key := ""
	for _, line := range t.steps() {
		key += line + "\n"
	}
	if known := s.seen[key]; known != nil {
		return known, false
	}
	s.seen[key] = t
	applier := newChangeApplier(s.start, nil)
	for _, step := range slices.Concat(moves...) {
		if applier.apply(step) != nil {
			return t, true // Such as a second value for an attribute: a dead end.
		}
	}
	s.budget--
	t.state = applier.current
	t.mended, t.next = s.examine(t.state)
	return t, true
}

// best returns the least damaging repairs; among equals, those that move least.
func best(repairs []reasoner.Repair) []reasoner.Repair {
	slices.SortStableFunc(repairs, func(a, b reasoner.Repair) int {
		return cmp.Or(cmp.Compare(a.Damage, b.Damage), a.Gained-b.Gained, len(a.Steps)-len(b.Steps), a.Lost-b.Lost)
	})
	return repairs[:min(len(repairs), maxRepairs)]
}
