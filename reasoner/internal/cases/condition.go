package cases

import (
	"slices"
	"strings"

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

const (
	// maxShown is the size of the largest part of the other side that a condition spells out.
	maxShown = 24
	// maxSpelled is the length at which one part is cut.
	maxSpelled = 400
)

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
	c := Condition{Otherwise: s.prover.Possible(logic.And(shown, s.unless, s.within))}
	for _, part := range s.needed(shown) {
		c.Parts = append(c.Parts, s.names.spell(part))
	}
	return c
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
	case !f.prover.Possible(logic.Without(premise, part)):
		return logic.True
	case !f.prover.Possible(logic.And(premise, part)):
		return logic.False
	case part.Parts() == nil || part.Size() > 4*maxShown:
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

// ruleNames returns the names of rules by the ID of the formula under which each holds.
type ruleNames func() map[uint64]string

func (n ruleNames) of(f *logic.Formula) string {
	if f.Size() <= 2*fewTests {
		return ""
	}
	return n()[f.ID()]
}

// spell words one part of a condition. A long one goes by the name of its rule, or is cut.
func (n ruleNames) spell(part *logic.Formula) string {
	if name := n.of(part); name != "" {
		return name
	}
	if name := n.of(logic.Not(part)); name != "" {
		return "not " + name
	}
	text := part.String()
	if runes := []rune(text); len(runes) > maxSpelled {
		text = string(runes[:maxSpelled]) + "…"
	}
	isQuantified := slices.ContainsFunc([]string{"some ", "every ", "no "}, func(word string) bool {
		return strings.HasPrefix(text, word)
	})
	if part.Parts() != nil || isQuantified {
		return "(" + text + ")"
	}
	return text
}
