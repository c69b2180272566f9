package decide

import (
	"slices"

	"github.com/proviso/proviso/reasoner/internal/logic"
	"github.com/proviso/proviso/reasoner/internal/policy"
)

// effects sorts the results of the rules by what they do to the decision.
func (r *Decision) effects() *Effects {
	effects := &Effects{
		Forbids: []*logic.Formula{logic.Const(r.forbiddenByFacts())},
		Permits: []*logic.Formula{logic.Const(r.Possesses)},
	}
	for _, result := range r.Results {
		effects.Fails = append(effects.Fails, result.Fails)
		rule := result.Rule
		if rule.Effect == policy.Forbid {
			effects.Forbids = append(effects.Forbids, result.Holds)
		} else {
			effects.Permit(logic.True, result.Holds, rule.Effect == policy.Permit && rule.Policy.Exclusive)
		}
	}
	if r.Recipient != nil {
		recipient := r.Recipient.effects()
		effects.Forbids = append(effects.Forbids, recipient.Forbids...)
		effects.Fails = append(effects.Fails, recipient.Fails...)
	}
	if r.Own != nil {
		// An error in the user's own decision stops a delegation, even one that holds without that decision.
		effects.Fails = append(effects.Fails, r.Own.effects().Fails...)
	}
	return effects
}

func (r *Decision) forbiddenByFacts() bool { return r.Prohibited || r.Conflict != nil }

// conclude sets the reason to the first row of the table of decisions that fits.
func (e *evaluation) conclude(r *Decision) {
	forbidden := r.forbiddenByFacts()
	granted := logic.Const(r.Possesses)
	contradicts := false
	// Where only the facts speak, no formula needs building.
	if len(r.Results) > 0 || r.Recipient != nil {
		effects := r.effects()
		forbidden = e.always(logic.Or(effects.Forbids...))
		granted = logic.Tidy(e.ctx, effects.Granted())
		if granted == logic.False {
			contradicts = e.always(logic.And(logic.Or(effects.Permits...), logic.Or(effects.Denials...)))
		}
	}
	switch {
	case forbidden:
		r.Reason = Forbidden
	case granted != logic.True && granted != logic.False:
		r.Reason = NeedsContext
		r.Condition = granted
	case contradicts:
		r.Reason = Contradiction
	case granted == logic.True:
		r.Reason = Granted
	case r.builtin || slices.ContainsFunc(r.Results, RuleResult.canPermit):
		r.Reason = NoGrant
	default:
		r.Reason = Ungoverned
	}
}

// always reports whether a condition holds whatever the missing context is.
func (e *evaluation) always(f *logic.Formula) bool { return !logic.Possible(e.ctx, logic.Not(f)) }

func (result RuleResult) canPermit() bool { return result.Rule.Effect != policy.Forbid }
