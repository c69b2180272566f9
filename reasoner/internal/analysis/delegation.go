package analysis

import (
	"slices"

	"github.com/proviso/proviso/reasoner/internal/decide"
	"github.com/proviso/proviso/reasoner/internal/logic"
	"github.com/proviso/proviso/reasoner/internal/policy"
	"github.com/proviso/proviso/reasoner/internal/rbac"
)

// RecipientRules returns the code that chooses among recipients.
func (s *Side) RecipientRules() (code []string) {
	for _, query := range s.queries {
		if query.Reads.Has(rbac.RecipientVar) {
			code = append(code, query.Policy.Text, query.Policy.Code)
		}
	}
	return code
}

// Delegable returns the condition under which the subject may delegate, were the recipient forbidden nothing.
func (v *View) Delegable(withoutNewcomers func(*logic.Formula) *logic.Formula) *logic.Formula {
	t := decide.Effects{Forbids: []*logic.Formula{v.prohibited}}
	for _, result := range v.Results {
		result.Holds = withoutNewcomers(result.Holds)
		result.Fails = withoutNewcomers(result.Fails)
		switch {
		case result.Reads.Permitted:
			own := v.Effects.Granted()
			if !result.Permitted {
				own = logic.Not(own)
			}
			result.Holds = logic.And(own, result.Holds)
			result.Fails = logic.Or(logic.And(own, result.Fails), logic.Or(v.Effects.Fails...))
			result.addTo(&t)
		case result.Delegating, result.Effect == policy.Forbid && !result.Reads.Has(rbac.RecipientVar):
			result.addTo(&t)
		}
	}
	return v.forAllMissing(t.Granted())
}

// Forbidden returns the condition under which a forbid applies or fails.
func (v *View) Forbidden() *logic.Formula {
	parts := slices.Clone(v.Effects.Forbids)
	for _, result := range v.Results {
		if result.Effect == policy.Forbid && !result.Delegating {
			parts = append(parts, logic.And(result.Policy.Scope, result.Fails))
		}
	}
	return logic.Or(parts...)
}

// MayApplyToDelegation reports whether a rule of a policy may hold when the subject asks to delegate.
func (v *View) MayApplyToDelegation(p *policy.Policy) bool {
	for _, rule := range []*policy.Rule{p.Rules[policy.Forbid], p.Rules[policy.Delegable]} {
		if rule == nil || rule.Effect == policy.Forbid && !rule.Reads.Has(rbac.RecipientVar) {
			continue
		}
		holds := func(permitted bool) *logic.Formula {
			return v.outcomeOf(ruleQuery{Rule: rule, Delegating: true, Permitted: permitted}).Holds
		}
		if v.analysis.Possible(p.Scope, logic.If(v.Granted, holds(true), holds(false))) {
			return true
		}
	}
	return false
}
