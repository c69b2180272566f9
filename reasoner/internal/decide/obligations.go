package decide

import (
	"slices"
	"strings"

	"github.com/proviso/proviso/reasoner/internal/logic"
	"github.com/proviso/proviso/reasoner/internal/policy"
)

// Decides reports whether a vote is among those that made the ruling what it is.
func (r *Decision) Decides(v RuleResult) bool {
	forbids := v.Rule.Effect == policy.Forbid
	switch r.Reason {
	case Forbidden:
		return forbids && v.Holds != logic.False
	case NeedsContext:
		return v.Holds != logic.False && v.Holds != logic.True || v.Fails != logic.False
	case Contradiction:
		return !forbids && v.Rule.Policy.Exclusive && v.Holds != logic.True
	case Granted:
		return !forbids && v.Holds != logic.False
	}
	return r.Reason == NoGrant && !forbids
}

// deciders returns the written policies that decided, by id.
func (r *Decision) deciders() []*policy.Policy {
	if r.failed != nil {
		return []*policy.Policy{r.failed}
	}
	votes := r.Results
	if r.Recipient != nil {
		votes = slices.Concat(votes, r.Recipient.Results)
	}
	var policies []*policy.Policy
	for _, vote := range votes {
		if r.Decides(vote) {
			policies = append(policies, vote.Rule.Policy)
		}
	}
	slices.SortFunc(policies, func(a, b *policy.Policy) int { return strings.Compare(a.ID, b.ID) })
	return slices.Compact(policies)
}

var builtinAlone = []string{policy.Builtin}

// Outcome returns the ids of the policies that decided, and the activities that
// must follow. Callers must not change either list.
func (j *Decider) Outcome(r *Decision) (policies, obligations []string) {
	granted := r.Reason == Granted
	for _, p := range r.deciders() {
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
	banned := r.Banned || r.Recipient != nil && r.Recipient.Banned
	if granted && r.Possesses || r.Reason == Forbidden && banned || r.Reason == NoGrant && r.builtin && r.Recipient == nil {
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
		return policies, j.Settings.OnPermit
	}
	return policies, j.Settings.OnDeny
}

// Builtin reports whether the built-in policy governs the request.
func (r *Decision) Builtin() bool { return r.builtin }
