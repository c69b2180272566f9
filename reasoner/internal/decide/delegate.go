package decide

import (
	"slices"

	"github.com/proviso/proviso/reasoner/internal/logic"
	"github.com/proviso/proviso/reasoner/internal/policy"
)

// delegation rules on whether the user may pass a permission on. What forbids the
// user also stops this, or a forbid that reads input.delegate_to would count for nothing.
func (h *hearing) delegation(r *Decision) error {
	standing := h.Index.Holdings(Session(&r.Input))
	if err := h.forbids(r, &standing); err != nil {
		return err
	}
	r.Recipient = &Decision{Input: r.Input}
	to := &r.Recipient.Input
	to.User = to.Recipient
	to.Recipient = ""
	to.Groups = nil
	to.Active = nil
	standing = h.Index.Holdings(Session(to))
	if err := h.forbids(r.Recipient, &standing); err != nil {
		r.failed = r.Recipient.failed
		return err
	}
	own := logic.False
	if slices.ContainsFunc(h.policies, AsksForOwnDecision) {
		r.Own = &Decision{Input: r.Input}
		r.Own.Input.Recipient = ""
		if err := h.access(r.Own); err != nil {
			r.failed = r.Own.failed
			return err
		}
		own = r.Own.Permitted()
	}
	if err := h.vote(r, policy.Delegable, own); err != nil {
		return err
	}
	r.builtin = h.Settings.RBAC && h.Index.Possessed().Names(r.Input.Action, r.Input.Object)
	if h.conclude(r); r.Reason == Ungoverned && slices.ContainsFunc(h.policies, func(p *policy.Policy) bool { return p.Rules[policy.Permit] != nil }) {
		r.Reason = NoGrant
	}
	return nil
}

// AsksForOwnDecision reports whether a policy's delegable rule reads data.proviso.permitted.
func AsksForOwnDecision(p *policy.Policy) bool {
	return p.Rules[policy.Delegable] != nil && p.Rules[policy.Delegable].Reads.Permitted
}

// given evaluates a rule that reads the user's own decision, which may itself wait for context.
func (h *hearing) given(rule *policy.Rule, in *policy.Input, own *logic.Formula) (RuleResult, error) {
	sum := RuleResult{rule, logic.False, logic.False}
	for _, permitted := range []bool{true, false} {
		when := own
		if !permitted {
			when = logic.Not(own)
		}
		if when == logic.False {
			continue
		}
		vote, err := h.evaluate(rule, in, &permitted)
		if err != nil {
			return RuleResult{}, err
		}
		sum.Holds = logic.Or(sum.Holds, logic.And(when, vote.Holds))
		sum.Fails = logic.Or(sum.Fails, logic.And(when, vote.Fails))
	}
	return sum, nil
}
