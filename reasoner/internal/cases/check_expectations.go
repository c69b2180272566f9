package cases

import (
	"context"
	"fmt"
	"slices"

	"github.com/open-policy-agent/opa/v1/ast"

	"github.com/proviso/proviso/reasoner/facts"
	"github.com/proviso/proviso/reasoner/internal/check"
	"github.com/proviso/proviso/reasoner/internal/logic"
)

// Expectation is the decision that every input with some part must get.
type Expectation struct {
	Part    ast.Object
	Permits bool
	Source  facts.Source
}

func (e Expectation) String() string {
	if e.Permits {
		return "every input with " + e.Part.String() + " is permitted"
	}
	return "every input with " + e.Part.String() + " is denied"
}

func brokenExpectations(ctx context.Context, m *meaning) []violation {
	var found []violation
	for _, e := range m.Expectations {
		if v, broken := m.breaks(ctx, e); broken {
			found = append(found, v)
		}
	}
	return found
}

// breaks returns the violation of an expectation, which may be undecided, if it is not shown to hold.
func (m *meaning) breaks(ctx context.Context, e Expectation) (violation, bool) {
	given := newPartialInput(e.Part)
	otherwise := m.permits()
	instead := "permitted"
	if e.Permits {
		otherwise = logic.Not(otherwise)
		instead = "denied"
	}
	about := logic.And(given.contained, given.settle(m.admitted))
	v := violation{rule: check.Undecided, level: check.Error, source: e.Source}
	v.cause = m.Ref.String() + " " + e.String()
	v.extent = logic.And(about, given.settle(otherwise))
	if !logic.Possible(ctx, about) {
		v.rule = check.Expectation
		v.message = fmt.Sprintf("no input that fits the schema at %s has %s, so this guards nothing", m.schema, e.Part)
		return v, m.exists()
	}
	shows := func(w Witness) bool {
		outcome := m.decide(ctx, w)
		return !outcome.Unknown && outcome.Permits != e.Permits
	}
	var verdict logic.Verdict
	v.witness, verdict = newFinder(ctx, []*meaning{m}, 0).find(v.extent, shows)
	v.message = fmt.Sprintf("it is expected that %s, but %s has one %s", e, m.Ref, instead)
	switch verdict {
	case logic.Witnessed:
		v.rule = check.Expectation
	case logic.Undecided:
		v.message = fmt.Sprintf("whether %s by %s could be neither shown nor ruled out", e, m.Ref)
	case logic.Never:
		v.witness = m.counterexample(ctx, given, shows)
		if v.witness == nil {
			return v, false
		}
		v.message += "; " + contradiction(v.witness).Error()
	}
	return v, true
}

// implies reports whether an expectation holds only where another does: its part is no larger.
func (e Expectation) implies(other Expectation) bool {
	return e.Permits == other.Permits && newPartialInput(e.Part).contained.Assign(inputVar, other.Part) == logic.True
}

// removedExpectations holds an entry to the expectations that every base has and a change drops or weakens.
func removedExpectations(ctx context.Context, m *meaning, bases []*Policy, analysed []*meaning) []violation {
	if len(bases) == 0 {
		return nil
	}
	var found []violation
	for _, old := range bases[0].Expectations {
		keeps := func(p *Policy) bool {
			return slices.ContainsFunc(p.Expectations, func(e Expectation) bool { return e.implies(old) })
		}
		if keeps(m.Policy) || slices.ContainsFunc(bases, func(base *Policy) bool { return !keeps(base) }) {
			continue
		}
		loss := "the change drops the expectation that " + old.String()
		v, broken := m.breaks(ctx, old)
		switch {
		case broken && v.rule == check.Undecided:
			v.message = loss + ", and " + v.message
		case broken && !brokenInBase(ctx, v, old, analysed):
			v.rule = check.GuardRemoved
			v.message = loss + " and breaks it; to drop it, do so first in a change of its own"
		default:
			v = violation{rule: check.GuardRemoved, level: check.Warning, cause: v.cause}
			v.message = loss + ", so later changes are not held to it"
		}
		v.source = facts.Source{File: old.Source.File}
		found = append(found, v)
	}
	return found
}

// brokenInBase reports whether some base breaks an expectation on all the inputs of a violation.
func brokenInBase(ctx context.Context, v violation, e Expectation, bases []*meaning) bool {
	own := []violation{v}
	markOld(ctx, own, func(ctx context.Context, m *meaning) []violation {
		if was, broken := m.breaks(ctx, e); broken {
			return []violation{was}
		}
		return nil
	}, bases)
	return own[0].inBase
}
