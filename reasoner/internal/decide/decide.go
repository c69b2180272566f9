package decide

import (
	"context"
	"errors"
	"slices"

	"github.com/proviso/proviso/reasoner/internal/logic"
	"github.com/proviso/proviso/reasoner/internal/policy"
	"github.com/proviso/proviso/reasoner/internal/rbac"
	"github.com/proviso/proviso/reasoner/internal/symbolic"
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
	// Results are those of the written policies, by id; the built-in policy's are the next two.
	Results           []RuleResult
	Possesses, Banned bool
	Clash             *Clash
	// Own is the user's own decision, where a delegable rule asked for it, and
	// Recipient holds the forbids that apply to whom the permission would go to.
	Own, Recipient *Decision

	builtin bool           // the built-in policy takes part and governs the request
	failed  *policy.Policy // for Error, if it was a policy's
}

// RuleResult is what one rule came to.
type RuleResult struct {
	Rule         *policy.Rule
	Holds, Fails *logic.Formula // constant unless context is missing
}

// Options say how to decide.
type Options struct {
	// ThroughRego has OPA evaluate the built-in policy and the role library too, in place of the Go index.
	ThroughRego bool
	// AllRoles lets a request name no active roles even where the settings require them.
	AllRoles bool
}

// hearing is the state of one decision.
type hearing struct {
	*Decider
	Options
	ctx      context.Context
	policies []*policy.Policy
	query    *symbolic.Query
}

// Decide rules on a request. Whatever goes wrong, the ruling is a denial that says so.
func (j *Decider) Decide(ctx context.Context, request *Request, options Options, r *Decision) {
	h := hearing{Decider: j, Options: options, ctx: ctx}
	r.Input, r.Err = request.input()
	if r.Err == nil {
		r.Err = h.hear(request, r)
	}
	if r.Err != nil {
		r.Reason = Error
	}
}

func (h *hearing) hear(request *Request, r *Decision) error {
	in := &r.Input
	if h.Settings.RequireActiveRoles && len(in.Active) == 0 && !h.AllRoles {
		return errors.New("require_active_roles is set, so a request must name the roles that are active")
	}
	h.policies = h.Set.Governing(in.Action, in.Object)
	for _, p := range h.policies {
		if err := readContext(in, p, request.Context); err != nil {
			r.failed = p
			return err
		}
	}
	if in.Recipient != "" {
		return h.delegation(r)
	}
	return h.access(r)
}

func (h *hearing) access(r *Decision) error {
	in := &r.Input
	standing := h.Index.Holdings(Session(in))
	if err := h.forbids(r, &standing); err != nil {
		return err
	}
	if h.Settings.RBAC {
		var err error
		if h.ThroughRego {
			r.Possesses, err = h.Holds(h.ctx, policy.BuiltinPermit, *in, nil, true)
		} else {
			r.Possesses = standing.Granted(in.Action, in.Object)
		}
		if r.builtin = r.Possesses || h.Index.Possessed().Names(in.Action, in.Object); err != nil {
			return err
		}
	}
	if err := h.vote(r, policy.Permit, nil); err != nil {
		return err
	}
	h.conclude(r)
	return nil
}

// forbids gathers all that forbids the request.
func (h *hearing) forbids(r *Decision, standing *rbac.Holdings) (err error) {
	in := &r.Input
	if len(in.Active) > 0 {
		if err = checkActive(in, standing); err != nil {
			return err
		}
		r.Clash = h.clash(in.Active, standing)
	}
	r.Banned = standing.Banned(in.Action, in.Object)
	if h.ThroughRego && standing.HasBans() {
		if r.Banned, err = h.Holds(h.ctx, policy.BuiltinForbid, *in, nil, true); err != nil {
			return err
		}
	}
	return h.vote(r, policy.Forbid, nil)
}

// vote evaluates one effect of each governing policy. A delegable rule sees own as the user's own decision.
func (h *hearing) vote(r *Decision, effect policy.Effect, own *logic.Formula) error {
	for _, p := range h.policies {
		rule := p.Rules[effect]
		if rule == nil {
			continue
		}
		var vote RuleResult
		var err error
		if rule.Reads.Permitted {
			vote, err = h.given(rule, &r.Input, own)
		} else {
			vote, err = h.evaluate(rule, &r.Input, nil)
		}
		if err != nil {
			r.failed = p
			return err
		}
		r.Results = append(r.Results, vote)
	}
	return nil
}

func (h *hearing) evaluate(rule *policy.Rule, in *policy.Input, permitted *bool) (RuleResult, error) {
	if len(in.Missing(rule)) == 0 {
		holds, err := h.Holds(h.ctx, rule, *in, permitted, h.ThroughRego)
		return RuleResult{rule, logic.Const(holds), logic.False}, err
	}
	// Left undefined, a missing value would quietly turn off a forbid that reads it.
	if h.query == nil {
		h.query = h.Engine.Query(h.ctx)
	}
	outcome, err := h.query.Request(rule, *in, permitted)
	if err != nil {
		return RuleResult{}, err
	}
	return RuleResult{rule, logic.Tidy(h.ctx, outcome.Holds), outcome.Fails}, nil
}

// tally adds up the votes.
func (r *Decision) tally() *Effects {
	t := &Effects{Forbids: []*logic.Formula{logic.Const(r.Banned || r.Clash != nil)}, Permits: []*logic.Formula{logic.Const(r.Possesses)}}
	for _, vote := range r.Results {
		t.Fails = append(t.Fails, vote.Fails)
		if rule := vote.Rule; rule.Effect == policy.Forbid {
			t.Forbids = append(t.Forbids, vote.Holds)
		} else {
			t.Permit(logic.True, vote.Holds, rule.Effect == policy.Permit && rule.Policy.Exclusive)
		}
	}
	if r.Recipient != nil {
		recipient := r.Recipient.tally()
		t.Forbids = append(t.Forbids, recipient.Forbids...)
		t.Fails = append(t.Fails, recipient.Fails...)
	}
	return t
}

// conclude picks the first row of the table that fits.
func (h *hearing) conclude(r *Decision) {
	forbidden := r.Banned || r.Clash != nil
	granted := logic.Const(r.Possesses)
	contradicts := false
	if len(r.Results) > 0 || r.Recipient != nil {
		t := r.tally()
		surely := func(f *logic.Formula) bool { return !logic.Possible(h.ctx, logic.Not(f)) }
		forbidden = surely(logic.Or(t.Forbids...))
		granted = logic.Tidy(h.ctx, t.Granted())
		contradicts = granted == logic.False && surely(logic.And(logic.Or(t.Permits...), logic.Or(t.Denials...)))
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
	case r.builtin || slices.ContainsFunc(r.Results, func(v RuleResult) bool { return v.Rule.Effect != policy.Forbid }):
		r.Reason = NoGrant
	default:
		r.Reason = Ungoverned
	}
}

// Permitted returns the condition on missing context under which the request is permitted.
func (r *Decision) Permitted() *logic.Formula {
	if r.Reason == NeedsContext {
		return r.Condition
	}
	return logic.Const(r.Reason == Granted)
}
