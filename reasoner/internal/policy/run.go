package policy

import (
	"context"
	"errors"
	"fmt"
	"time"

	"github.com/open-policy-agent/opa/v1/ast"
	"github.com/open-policy-agent/opa/v1/topdown"

	"github.com/proviso/proviso/internal/sandbox"
	"github.com/proviso/proviso/reasoner/internal/rbac"
)

// ErrTooSlow is the cause of an evaluation that ran past its time limit.
var ErrTooSlow = errors.New("evaluation ran past its time limit")

// Run is the state of one query: its deadline, and its transaction on the store.
type Run struct {
	rbac.Txn
	ctx      context.Context
	limit    time.Duration
	deadline time.Time
	polls    int
	err      error
}

// Start begins a query. With permitted not nil, data.proviso.permitted has that value.
func (e *Evaluator) Start(ctx context.Context, permitted *bool) *Run {
	run := &Run{ctx: ctx, limit: e.Limit}
	if permitted != nil {
		run.Intercept = func(path []string) (ast.Value, bool) {
			return ast.Boolean(*permitted), len(path) == 2 && path[0] == "proviso" && path[1] == "permitted"
		}
	}
	return run
}

// Cancel implements topdown.Cancel.
func (r *Run) Cancel() { r.err = context.Canceled }

// Cancelled implements topdown.Cancel. OPA asks before every step, so looking at
// the clock now and then costs less than a timer for each query would.
func (r *Run) Cancelled() bool {
	r.polls++
	if r.err == nil && (r.polls == 1 || r.polls%16 == 0) {
		sandbox.Heartbeat()
		now := time.Now()
		if r.deadline.IsZero() {
			r.deadline = now.Add(r.limit)
		}
		r.err = r.ctx.Err()
		if r.err == nil && now.After(r.deadline) {
			r.err = fmt.Errorf("%w of %v; simplify the policy or raise the limit", ErrTooSlow, r.limit)
		}
	}
	return r.err != nil
}

// Explain returns the error of a finished query in the user's terms. A query that
// was cut short has failed even where OPA, inside a negation, did not say so.
func (r *Run) Explain(rule *Rule, err error) error {
	var failure *topdown.Error
	switch {
	case r.err != nil:
		return fmt.Errorf("%s: %s: %w", rule.Source, rule.Name(), r.err)
	case errors.As(err, &failure) && failure.Location != nil:
		return errorAt(failure.Location, "%s fails: %s", rule.Name(), failure.Message)
	}
	return err
}
