// Package answer decides one input of an ordinary OPA policy, and explains the decision.
//
// OPA decides. If it asked for an unknown on the way, such as a reply from the network, the symbolic
// evaluator tells whether any value of that could change the answer.
package answer

import (
	"context"
	"errors"

	"github.com/open-policy-agent/opa/v1/ast"

	"github.com/proviso/proviso/reasoner/facts"
	"github.com/proviso/proviso/reasoner/internal/logic"
	"github.com/proviso/proviso/reasoner/internal/opa"
)

// Question is an input, which is nil for none, for an entry.
type Question struct {
	Entry   *opa.Entry
	Input   ast.Value
	Assumed opa.Assumptions
}

// Answer is a decision with the value that it comes from.
type Answer struct {
	Permits bool
	// Value is nil where the entry is undefined, or where its value depends on unknowns.
	Value ast.Value
	// Missing is set if the answer depends on these unknowns, and perhaps on more that OPA did not come to.
	Missing []opa.Unknown
	// Condition is then what the unknowns must satisfy for a permit. It is empty if that is too long to say.
	Condition string

	// reached is what OPA made of the input, with the unknowns undefined.
	reached opa.Outcome
}

// longestCondition is how many tests a condition may have and still be spelled.
const longestCondition = 60

// Decide answers a question.
func (q Question) Decide(ctx context.Context) (Answer, error) {
	outcome, err := q.Entry.Evaluate(ctx, q.Input, q.Assumed)
	_, isFault := errors.AsType[*facts.Error](err)
	if len(outcome.Missing) == 0 || err != nil && !isFault {
		return Answer{Permits: outcome.Permits, Value: outcome.Value, reached: outcome}, err
	}
	open := Answer{Missing: outcome.Missing, reached: outcome}
	ctx, cancel := context.WithTimeout(ctx, q.Entry.Limit())
	defer cancel()
	m, followed := q.meaning(ctx, logic.Constant(q.Input))
	switch {
	case !followed:
		return open, nil
	case err != nil && !logic.Possible(ctx, logic.Not(m.fails)):
		return Answer{}, err
	case err != nil:
	case !logic.Possible(ctx, logic.Or(m.fails, m.otherThan(outcome.Value))):
		return Answer{Permits: outcome.Permits, Value: outcome.Value, reached: outcome}, nil
	case outcome.Permits && !logic.Possible(ctx, logic.Not(m.permits)),
		!outcome.Permits && !logic.Possible(ctx, logic.Or(m.permits, m.isNoDecision(q.Entry))):
		return Answer{Permits: outcome.Permits, reached: outcome}, nil
	}
	if m.permits.Size() <= longestCondition && m.permits != logic.False {
		open.Condition = logic.Tidy(ctx, m.permits).String()
	}
	return open, nil
}
