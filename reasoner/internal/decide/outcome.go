package decide

import (
	"slices"
	"strings"

	"github.com/proviso/proviso/reasoner/internal/logic"
	"github.com/proviso/proviso/reasoner/internal/policy"
)

// Decides reports whether a rule's result is among those that gave the decision its reason.
func (r *Decision) Decides(result RuleResult) bool {
	forbids := result.Rule.Effect == policy.Forbid
	switch r.Reason {
	case Forbidden:
		return forbids && result.Holds != logic.False
	case NeedsContext:
		return result.Holds != logic.False && result.Holds != logic.True || result.Fails != logic.False
	case Contradiction:
		return !forbids && result.Rule.Policy.Exclusive && result.Holds != logic.True
	case Granted:
		return !forbids && result.Holds != logic.False
	}
	return r.Reason == NoGrant && !forbids
}

// decidingPolicies returns the written policies that decided, by id.
func (r *Decision) decidingPolicies() []*policy.Policy {
	if r.failed != nil {
		return []*policy.Policy{r.failed}
	}
	results := r.Results
	if r.Recipient != nil {
		results = slices.Concat(results, r.Recipient.Results)
	}
	var policies []*policy.Policy
	for _, result := range results {
		if r.Decides(result) {
			policies = append(policies, result.Rule.Policy)
		}
	}
	slices.SortFunc(policies, func(a, b *policy.Policy) int { return strings.Compare(a.ID, b.ID) })
	return slices.Compact(policies)
}

// builtinDecides is [Decision.Decides] for the built-in policy.
func (r *Decision) builtinDecides() bool {
	switch r.Reason {
	case Granted:
		return r.Possesses
	case Forbidden:
		return r.Prohibited || r.Recipient != nil && r.Recipient.Prohibited
	}
	return r.Reason == NoGrant && r.builtin && r.Recipient == nil
}

// builtinAlone is shared, so that a decision on roles alone allocates nothing.
var builtinAlone = []string{policy.Builtin}

// Outcome returns the ids of the policies that decided, and the activities that
// must follow. Callers must not change either list.
func (d *Decider) Outcome(r *Decision) (policies, obligations []string) {
	granted := r.Reason == Granted
	for _, p := range r.decidingPolicies() {
		policies = append(policies, p.ID)
		activities := p.OnDeny
		if granted {
			activities = p.OnPermit
		}
		for _, activity := range activities {
			if !slices.Contains(obligations, activity) {
				obligations = append(obligations, activity)
			}
		}
	}
	if r.builtinDecides() {
		if policies == nil {
			policies = builtinAlone
		} else {
			policies = append(policies, policy.Builtin)
		}
	}
	switch {
	case r.Reason == NeedsContext:
		return policies, nil
	case obligations != nil:
		return policies, obligations
	case granted:
		return policies, d.Settings.OnPermit
	}
	return policies, d.Settings.OnDeny
}
