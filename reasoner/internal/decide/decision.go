package decide

import (
	"cmp"

	"github.com/proviso/proviso/reasoner/internal/condition"
	"github.com/proviso/proviso/reasoner/internal/logic"
	"github.com/proviso/proviso/reasoner/internal/policy"
)

// Reason is a row of the table of decisions.
type Reason string

// The reasons, in the order in which they are tried.
const (
	Error         Reason = "error"
	Forbidden     Reason = "forbidden"
	NeedsContext  Reason = "needs_context"
	Contradiction Reason = "contradiction"
	Granted       Reason = "granted"
	NoGrant       Reason = "no_grant"
	Ungoverned    Reason = "ungoverned"
)

// Decision is a decision with all that went into it.
type Decision struct {
	Input  policy.Input
	Reason Reason
	Err    error
	// Condition is, for NeedsContext, what the missing context must satisfy for a permit.
	Condition *logic.Formula
	// Results are those of the written policies' rules: the forbids, then the others, each by id.
	Results    []RuleResult
	Possesses  bool // the built-in policy permits the request
	Prohibited bool // a fact forbids it
	Conflict   *RoleConflict
	// Own is the user's own decision, where a delegable rule asked for it.
	Own *Decision
	// Recipient holds, for a delegation, what forbids the request to the recipient. It has no Reason.
	Recipient *Decision

	builtin bool           // the built-in policy takes part and governs the request
	failed  *policy.Policy // for Error, the policy that failed, if one did
}

// RuleResult says when a rule holds, and when its evaluation fails.
type RuleResult struct {
	Rule         *policy.Rule
	Holds, Fails *logic.Formula // constant unless context is missing
}

// Permitted returns the condition on missing context under which the request is permitted.
func (r *Decision) Permitted() *logic.Formula {
	if r.Reason == NeedsContext {
		return r.Condition
	}
	return logic.Const(r.Reason == Granted)
}

// Builtin reports whether the built-in policy governs the request.
func (r *Decision) Builtin() bool { return r.builtin }

// SpellCondition says, for NeedsContext, what the missing context must satisfy for a permit.
func (r *Decision) SpellCondition() string {
	return cmp.Or(condition.Spell(r.Condition), r.Condition.String())
}
