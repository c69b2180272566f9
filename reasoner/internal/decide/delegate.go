package decide

import (
	"slices"

	"github.com/proviso/proviso/reasoner/internal/logic"
	"github.com/proviso/proviso/reasoner/internal/policy"
)

// delegation decides whether the user may pass a permission on. What forbids the
// user also stops this, or a forbid that reads input.delegate_to would count for nothing.
func (e *evaluation) delegation(r *Decision) error {
	holdings := e.Index.Holdings(Session(&r.Input))
	if err := e.forbids(r, &holdings); err != nil {
		return err
	}
	r.Recipient = &Decision{Input: r.Input}
	to := &r.Recipient.Input
	to.User = to.Recipient
	to.Recipient = ""
	to.Groups = nil
	to.Active = nil
	holdings = e.Index.Holdings(Session(to))
	if err := e.forbids(r.Recipient, &holdings); err != nil {
		r.failed = r.Recipient.failed
		return err
	}
	own := logic.False
	if slices.ContainsFunc(e.policies, AsksForOwnDecision) {
		r.Own = &Decision{Input: r.Input}
		r.Own.Input.Recipient = ""
		if err := e.access(r.Own); err != nil {
			r.failed = r.Own.failed
			return err
		}
		own = r.Own.Permitted()
	}
	if err := e.rules(r, policy.Delegable, own); err != nil {
		return err
	}
	r.builtin = e.Settings.RBAC && e.Index.Possessed().Names(r.Input.Action, r.Input.Object)
	e.conclude(r)
	// The permit rules were not evaluated, but they govern the permission all the same.
	hasPermit := func(p *policy.Policy) bool { return p.Rules[policy.Permit] != nil }
	if r.Reason == Ungoverned && slices.ContainsFunc(e.policies, hasPermit) {
		r.Reason = NoGrant
	}
	return nil
}

// AsksForOwnDecision reports whether a policy's delegable rule reads data.proviso.permitted.
func AsksForOwnDecision(p *policy.Policy) bool {
	return p.Rules[policy.Delegable] != nil && p.Rules[policy.Delegable].Reads.Permitted
}

// ruleGivenOwn evaluates a rule that reads the user's own decision. That decision may itself depend on
// missing context, so the rule is evaluated for each way that it can come out.
func (e *evaluation) ruleGivenOwn(rule *policy.Rule, in *policy.Input, own *logic.Formula) (RuleResult, error) {
	sum := RuleResult{rule, logic.False, logic.False}
	for _, permitted := range []bool{true, false} {
		when := own
		if !permitted {
			when = logic.Not(own)
		}
		if when == logic.False {
			continue
		}
		result, err := e.rule(rule, in, &permitted)
		if err != nil {
			return RuleResult{}, err
		}
		sum.Holds = logic.Or(sum.Holds, logic.And(when, result.Holds))
		sum.Fails = logic.Or(sum.Fails, logic.And(when, result.Fails))
	}
	return sum, nil
}
