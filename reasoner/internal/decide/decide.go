package decide

import (
	"context"
	"errors"
	"fmt"

	"github.com/proviso/proviso/reasoner/internal/condition"
	"github.com/proviso/proviso/reasoner/internal/logic"
	"github.com/proviso/proviso/reasoner/internal/policy"
	"github.com/proviso/proviso/reasoner/internal/rbac"
)

// Options say how to decide.
type Options struct {
	// ThroughRego has OPA evaluate the built-in policy and the role library too, in place of the Go index.
	ThroughRego bool
	// AllRoles lets a request name no active roles even where the settings require them.
	AllRoles bool

	examining bool // the request is itself one of an [Examination]
}

// evaluation is the state that one call of Decide shares among its steps.
type evaluation struct {
	*Decider
	Options
	ctx      context.Context
	policies []*policy.Policy // those that govern the request
	query    *condition.Query // made when context is first found missing
}

// Decide decides a request and fills in r, which the caller provides so that it need not be allocated.
// Whatever goes wrong, the decision is a denial that says so.
func (d *Decider) Decide(ctx context.Context, request *Request, options Options, r *Decision) {
	e := evaluation{Decider: d, Options: options, ctx: ctx}
	r.Input, r.Err = request.input()
	if r.Err == nil {
		r.Err = e.decide(request, r)
	}
	if r.Err == nil && r.Reason == Granted && e.query != nil && !e.examining {
		r.Err = e.examinePermit(*request)
	}
	if r.Err != nil {
		r.Reason = Error
	}
}

func (e *evaluation) decide(request *Request, r *Decision) error {
	in := &r.Input
	if e.Settings.RequireActiveRoles && len(in.Active) == 0 && !e.AllRoles {
		return errors.New("require_active_roles is set, so a request must name the roles that are active")
	}
	e.policies = e.Set.Governing(in.Action, in.Object)
	for _, p := range e.policies {
		if err := readContext(in, p, request.Context); err != nil {
			r.failed = p
			return err
		}
	}
	if in.Recipient != "" {
		return e.delegation(r)
	}
	return e.access(r)
}

// access decides a request that is not a delegation.
func (e *evaluation) access(r *Decision) error {
	holdings := e.Index.Holdings(Session(&r.Input))
	if err := e.forbids(r, &holdings); err != nil {
		return err
	}
	if err := e.builtinPermit(r, &holdings); err != nil {
		return err
	}
	if err := e.rules(r, policy.Permit, nil); err != nil {
		return err
	}
	e.conclude(r)
	return nil
}

// builtinPermit finds out whether the built-in policy governs the request, and whether it permits it.
func (e *evaluation) builtinPermit(r *Decision, holdings *rbac.Holdings) (err error) {
	if !e.Settings.RBAC {
		return nil
	}
	in := &r.Input
	if e.ThroughRego {
		r.Possesses, err = e.Holds(e.ctx, policy.BuiltinPermit, *in, nil, true)
	} else {
		r.Possesses = holdings.Granted(in.Action, in.Object)
	}
	r.builtin = r.Possesses || e.Index.Possessed().Names(in.Action, in.Object)
	return err
}

// forbids gathers all that forbids the request.
func (e *evaluation) forbids(r *Decision, holdings *rbac.Holdings) (err error) {
	in := &r.Input
	if len(in.Active) > 0 {
		if err = checkActive(in, holdings); err != nil {
			return err
		}
		r.Conflict = e.roleConflict(in.Active, holdings)
	}
	r.Prohibited = holdings.Prohibited(in.Action, in.Object)
	if e.ThroughRego && holdings.HasProhibitions() {
		r.Prohibited, err = e.Holds(e.ctx, policy.BuiltinForbid, *in, nil, true)
		if err != nil {
			return err
		}
	}
	return e.rules(r, policy.Forbid, nil)
}

// rules evaluates the rule of one effect in each governing policy. For delegable rules,
// own is the condition under which the user is permitted.
func (e *evaluation) rules(r *Decision, effect policy.Effect, own *logic.Formula) error {
	for _, p := range e.policies {
		rule := p.Rules[effect]
		if rule == nil {
			continue
		}
		var result RuleResult
		var err error
		if rule.Reads.Permitted {
			result, err = e.ruleGivenOwn(rule, &r.Input, own)
		} else {
			result, err = e.rule(rule, &r.Input, nil)
		}
		if err != nil {
			r.failed = p
			return err
		}
		r.Results = append(r.Results, result)
	}
	return nil
}

// rule evaluates one rule. If permitted is not nil, it is the value of data.proviso.permitted.
func (e *evaluation) rule(rule *policy.Rule, in *policy.Input, permitted *bool) (RuleResult, error) {
	if len(in.Missing(rule)) == 0 {
		holds, err := e.Holds(e.ctx, rule, *in, permitted, e.ThroughRego)
		return RuleResult{rule, logic.Const(holds), logic.False}, err
	}
	// Left undefined, a missing value would quietly turn off a forbid that reads it.
	if e.query == nil {
		e.query = e.Engine.Query(e.ctx)
	}
	outcome, err := e.query.Request(rule, *in, permitted)
	if err != nil {
		return RuleResult{}, err
	}
	if outcome.Fails != logic.False && e.always(outcome.Fails) {
		return RuleResult{}, e.errorOf(rule, *in, permitted)
	}
	return RuleResult{rule, logic.Tidy(e.ctx, outcome.Holds), outcome.Fails}, nil
}

// errorOf has OPA say why a rule fails that does so whatever its missing context is.
func (e *evaluation) errorOf(rule *policy.Rule, in policy.Input, permitted *bool) error {
	for _, v := range in.Missing(rule) {
		in = in.With(v, v.Sample())
	}
	if _, err := e.Holds(e.ctx, rule, in, permitted, e.ThroughRego); err != nil {
		return err
	}
	return fmt.Errorf("%s: Proviso took %s to fail and OPA does not; please report this", rule.Source, rule.Name())
}
