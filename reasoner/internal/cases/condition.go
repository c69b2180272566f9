package cases

import (
	"slices"

	"github.com/proviso/proviso/reasoner/internal/logic"
)

// Condition says which inputs a case is about.
type Condition struct {
	// Parts must all hold. Each is spelled much as in Rego.
	Parts []string
	// Otherwise is set if the inputs that other rules decide are left out, which the parts do not say.
	Otherwise bool
	// Further is set on a last case that stands for all that are not listed. It has no parts.
	Further bool
}

// maxShown is the size of the largest part of the other side that a condition spells out.
const maxShown = 80

// condition words a way. Of the formula that must not hold, it keeps what is short, or sets the two apart.
func (s *search) condition(taken *logic.Formula) Condition {
	shown := taken
	rest := logic.Not(s.unless)
	for narrowed := true; narrowed; {
		rest = rest.Given(shown).Condensed()
		shown, narrowed = narrow(shown, rest)
	}
	telling := testsBeyond(logic.Not(s.unless), logic.Not(s.holds))
	var others []*logic.Formula
	for _, part := range rest.Conjuncts() {
		if !hasTest(part, telling) {
			others = append(others, part)
		} else if part = s.pruned(part, shown); part.Size() <= maxShown {
			shown = logic.And(shown, part)
		}
	}
	if remainder := logic.And(others...).Given(shown); remainder.Size() <= 2 {
		shown = logic.And(shown, remainder)
	}
	c := Condition{Otherwise: s.mayOverlap(shown)}
	c.Parts = s.names.spellAll(s.needed(shown))
	return c
}

// mayOverlap reports whether the second formula may hold for some of the inputs that a condition shows.
func (s *search) mayOverlap(shown *logic.Formula) bool {
	overlap := logic.And(shown, s.unless.Given(shown), s.within)
	return overlap.Size() > large || s.wording.Possible(overlap.Opaque())
}

// narrow adds to a conjunction those tests of another that merge into its own, as `x != "a"` does into
// `x in {"a", "b"}`. It reports whether there were any.
func narrow(shown, rest *logic.Formula) (_ *logic.Formula, narrowed bool) {
	for _, part := range rest.Conjuncts() {
		merged := logic.And(shown, part)
		if part.Names() > 0 && merged.ID() != shown.ID() && len(merged.Conjuncts()) == len(shown.Conjuncts()) {
			shown = merged
			narrowed = true
		}
	}
	return shown, narrowed
}

// testsBeyond returns the IDs of the tests that one formula has in more places than another.
func testsBeyond(f, other *logic.Formula) map[uint64]bool {
	counts := map[uint64]int{}
	eachPart(other, func(part *logic.Formula) { counts[part.ID()]-- })
	beyond := map[uint64]bool{}
	eachPart(f, func(part *logic.Formula) {
		counts[part.ID()]++
		if counts[part.ID()] > 0 && part.Parts() == nil {
			beyond[part.ID()] = true
		}
	})
	return beyond
}

func hasTest(f *logic.Formula, among map[uint64]bool) (found bool) {
	eachPart(f, func(part *logic.Formula) { found = found || among[part.ID()] })
	return found
}

// pruned returns what is left to say of a formula where a premise holds.
func (f *finder) pruned(part, premise *logic.Formula) *logic.Formula {
	switch {
	case part.Size()+premise.Size() > large:
		return part
	case !f.wording.Possible(logic.Without(premise, part).Opaque()):
		return logic.True
	case !f.wording.Possible(logic.And(premise, part).Opaque()):
		return logic.False
	case part.Parts() == nil || part.Size() > maxShown:
		return part
	}
	parts := make([]*logic.Formula, len(part.Parts()))
	for i, inner := range part.Parts() {
		parts[i] = f.pruned(inner, premise)
	}
	if len(part.Disjuncts()) > 1 {
		return logic.Or(parts...)
	}
	return logic.And(parts...)
}

// needed returns the parts of a conjunction, each without what the others say already.
func (f *finder) needed(conjunction *logic.Formula) []*logic.Formula {
	parts := slices.Clone(conjunction.Condensed().Conjuncts())
	for i, part := range slices.Backward(parts) {
		parts[i] = logic.True
		shorter := f.pruned(part, logic.And(parts...))
		if shorter.Size() <= fewTests || f.names.of(part) == "" {
			part = shorter
		}
		parts[i] = part
	}
	return logic.And(parts...).Condensed().Conjuncts()
}
