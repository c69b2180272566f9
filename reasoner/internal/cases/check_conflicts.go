package cases

import (
	"context"

	"github.com/proviso/proviso/reasoner/internal/check"
	"github.com/proviso/proviso/reasoner/internal/logic"
	"github.com/proviso/proviso/reasoner/internal/opa"
)

// conflicts finds the inputs on which evaluation ends in an error, as it does where a rule has two values.
func conflicts(ctx context.Context, m *meaning) []violation {
	if m.since != nil && m.since.fails.ID() == m.fails.ID() && m.since.admitted.ID() == m.admitted.ID() {
		return nil
	}
	fails := func(w Witness) bool { return m.decide(ctx, w).Err != nil }
	f := newFinder(ctx, []*meaning{m}, maxCases)
	f.quick = true
	f.ask(question{holds: m.fails, unless: logic.False, within: m.admitted, confirm: fails})
	var found []violation
	seen := map[string]bool{}
	for _, way := range f.ways {
		if way.witness == nil {
			continue
		}
		if v := m.conflictAt(ctx, way.witness); !seen[v.cause] {
			seen[v.cause] = true
			found = append(found, v)
		}
	}
	if len(found) > 0 {
		return found
	}
	if len(f.ways) > 0 {
		// An error is no permit, so this doubt does not fail the check.
		message := m.Ref.String() + " may end in an error, which could be neither shown nor ruled out"
		return []violation{{
			rule: check.PolicyError, level: check.Warning, cause: m.Ref.String(), message: message, source: m.Source(),
		}}
	}
	if w := m.counterexample(ctx, newPartialInput(nil), fails); w != nil {
		v := m.conflictAt(ctx, w)
		v.rule = check.Undecided
		v.message += "; " + contradiction(w).Error()
		return []violation{v}
	}
	return nil
}

// conflictAt describes the error that OPA reports for an input.
func (m *meaning) conflictAt(ctx context.Context, w *Witness) violation {
	v := violation{rule: check.PolicyError, level: check.Error, cause: m.Ref.String(), witness: w, extent: m.fails}
	v.message = m.Ref.String() + " fails"
	if err := m.decide(ctx, *w).Err; err != nil {
		v.message = err.Message
		v.source = err.Source
	}
	for _, rule := range m.reached() {
		if opa.Place(rule.Location) == v.source {
			v.cause = nameOf(rule)
			v.message = v.cause + " has two values for some inputs, so " + v.message
		}
	}
	return v
}
