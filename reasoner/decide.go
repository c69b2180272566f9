package reasoner

import (
	"context"
	"encoding/json"

	"github.com/proviso/proviso/reasoner/internal/decide"
)

// Request asks whether a user may perform an action on an object.
type Request struct {
	User      string `json:"user"`
	Action    string `json:"action"`
	Object    string `json:"object"`
	Namespace string `json:"namespace,omitempty"`
	// Groups are groups that the caller vouches the user is in, besides those in the facts.
	Groups []string `json:"groups,omitempty"`
	// Roles are the active roles: only they and their juniors can grant. Nil means
	// all that are held; an empty list is an error, as it could be meant either way.
	Roles []string `json:"roles,omitempty"`
	// DelegateTo turns the question into whether the user may pass the permission to this user.
	DelegateTo string `json:"delegate_to,omitempty"`
	// Context holds what policies read as input.context. A dotted key may be nested or flat.
	Context map[string]any `json:"context,omitempty"`
}

// Effect is the answer to a request.
type Effect string

// The answers.
const (
	Permit Effect = "permit"
	Deny   Effect = "deny"
)

// Reason says why a request got its answer.
type Reason string

// The reasons. A decision has the first that fits, and only Granted permits.
const (
	Error         Reason = "error"         // evaluation failed, or the request is not valid
	Forbidden     Reason = "forbidden"     // a forbid applies, or the active roles may not be active together
	NeedsContext  Reason = "needs_context" // the outcome depends on context that was not given
	Contradiction Reason = "contradiction" // one policy permits and an exclusive one denies
	Granted       Reason = "granted"
	NoGrant       Reason = "no_grant"   // a policy that can permit governs the request, and none permits it
	Ungoverned    Reason = "ungoverned" // no policy that can permit governs it
)

// Decision is the answer to a request. Its lists may be shared: do not change them.
type Decision struct {
	Effect Effect `json:"decision"`
	Reason Reason `json:"reason"`
	// Condition is, for NeedsContext, what the missing context must satisfy for a permit.
	Condition string `json:"condition,omitempty"`
	// Obligations are the activities that enforcement must run, in order.
	Obligations []string `json:"obligations"`
	// Policies are the ids of the policies that decided; "rbac" is the built-in one.
	Policies []string `json:"policies"`
	// Error is, for the reason Error, what went wrong.
	Error string `json:"error,omitempty"`
	// Result is the value of an [Entry], unless that is undefined or depends on an unknown.
	Result json.RawMessage `json:"result,omitempty"`
	// Missing names, for NeedsContext from an [Entry], the unknowns that OPA asked for, as [ParseAssumptions] does.
	Missing []string `json:"missing,omitempty"`

	// The rest is set by Prove only.

	Proof *Proof `json:"proof,omitempty"`
	// Risk is set on a permit whose permission is scored.
	Risk *Risk `json:"risk,omitempty"`
	// WouldGrant names, for a denial, a few roles of which any one would have got a permit, the least damaging first.
	WouldGrant []string `json:"would_grant,omitempty"`
	// WouldPermit has, for a denial by an [Entry], a few inputs close to the given one that OPA permits.
	WouldPermit []PermittedInput `json:"would_permit,omitempty"`
	// Hints point out, for a denial, names in the request that the workspace does not know.
	Hints []string `json:"hints,omitempty"`
}

// Permitted reports whether the request is permitted.
func (d Decision) Permitted() bool { return d.Effect == Permit }

// Decide answers a request. If the error is not nil, the decision is a denial with the reason Error.
func (r *Reasoner) Decide(ctx context.Context, request Request) (Decision, error) {
	var decided decide.Decision
	r.decider.Decide(ctx, (*decide.Request)(&request), decide.Options{}, &decided)
	return r.decision(&decided), decided.Err
}

func (r *Reasoner) decision(decided *decide.Decision) Decision {
	policies, obligations := r.decider.Outcome(decided)
	d := Decision{
		Effect:      Deny,
		Reason:      Reason(decided.Reason),
		Policies:    orEmpty(policies),
		Obligations: orEmpty(obligations),
	}
	switch d.Reason {
	case Granted:
		d.Effect = Permit
	case NeedsContext:
		d.Condition = decided.SpellCondition()
	case Error:
		d.Error = decided.Err.Error()
	default:
	}
	return d
}

// orEmpty keeps a list from being null in JSON.
func orEmpty[T any](list []T) []T {
	if list == nil {
		return []T{}
	}
	return list
}
