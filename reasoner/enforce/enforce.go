// Package enforce acts on decisions. An [Enforcer] decides a request, then runs the
// decision's obligations in order through the handlers that the caller registered.
// A permit stands only if all of them succeed.
//
// The obligation "record" appends to a [Log], and [Enforcer.Middleware] puts an
// enforcer in front of an HTTP handler.
package enforce

import (
	"context"
	"errors"
	"fmt"
	"slices"
	"sync/atomic"

	"github.com/proviso/proviso/reasoner"
)

// Record is the obligation that [WithLog] handles.
const Record = "record"

// ErrNoHandler is the cause of an obligation that nobody registered.
var ErrNoHandler = errors.New("no handler is registered")

// Handler carries out one obligation. It may be called from many goroutines at once.
type Handler func(ctx context.Context, request reasoner.Request, decision reasoner.Decision) error

// Enforcer decides requests and runs their obligations. It is safe for concurrent use.
type Enforcer struct {
	reasoner atomic.Pointer[reasoner.Reasoner]
	handlers map[string]Handler
	log      *Log

	recordAll, leaveUnhandled bool
}

// Option adjusts an [Enforcer].
type Option func(*Enforcer)

// WithHandler registers the handler of an obligation.
func WithHandler(obligation string, handler Handler) Option {
	return func(e *Enforcer) { e.handlers[obligation] = handler }
}

// WithLog has the obligation "record" append to a log, in place of any handler of that name.
func WithLog(log *Log) Option { return func(e *Enforcer) { e.log = log } }

// RecordAll ends with "record" every decision that does not ask for it.
func RecordAll() Option { return func(e *Enforcer) { e.recordAll = true } }

// LeaveUnhandled passes over obligations that have no handler. It is for a decision
// point whose own caller is bound to run them.
func LeaveUnhandled() Option { return func(e *Enforcer) { e.leaveUnhandled = true } }

// New returns an enforcer of a workspace.
func New(r *reasoner.Reasoner, options ...Option) *Enforcer {
	e := &Enforcer{handlers: map[string]Handler{}}
	e.reasoner.Store(r)
	for _, option := range options {
		option(e)
	}
	return e
}

// Swap replaces the workspace. A request that is under way ends on the one it began with.
func (e *Enforcer) Swap(r *reasoner.Reasoner) { e.reasoner.Store(r) }

// Enforce decides a request and runs its obligations. If the error is not nil, the
// decision is a denial.
//
// A permit stops at the first obligation that fails and becomes a denial with the reason
// [reasoner.Error]; if one has no handler, none is run. A denial runs all that it can.
func (e *Enforcer) Enforce(ctx context.Context, request reasoner.Request) (reasoner.Decision, error) {
	return e.enforce(ctx, request, (*reasoner.Reasoner).Decide)
}

// Prove is [Enforcer.Enforce] with the proof of [reasoner.Reasoner.Prove].
func (e *Enforcer) Prove(ctx context.Context, request reasoner.Request) (reasoner.Decision, error) {
	return e.enforce(ctx, request, (*reasoner.Reasoner).Prove)
}

type decider func(*reasoner.Reasoner, context.Context, reasoner.Request) (reasoner.Decision, error)

func (e *Enforcer) enforce(ctx context.Context, request reasoner.Request, decide decider) (reasoner.Decision, error) {
	r := e.reasoner.Load()
	decision, err := decide(r, ctx, request)
	if e.recordAll && !slices.Contains(decision.Obligations, Record) {
		decision.Obligations = slices.Concat(decision.Obligations, []string{Record})
	}
	if len(decision.Obligations) == 0 {
		return decision, err
	}
	obligations := obligationRun{Enforcer: e, request: request, decision: decision, workspace: r.Hash()}
	if !decision.Permitted() {
		for _, obligation := range decision.Obligations {
			err = errors.Join(err, obligations.run(ctx, obligation))
		}
		return decision, err
	}
	if err = obligations.runAll(ctx); err != nil {
		err = obligations.withdraw(err)
	}
	return obligations.decision, err
}

// ObligationError says which obligation was not met.
type ObligationError struct {
	Obligation string
	Err        error
}

func (e *ObligationError) Error() string {
	return fmt.Sprintf("obligation %s was not met: %v", e.Obligation, e.Err)
}

func (e *ObligationError) Unwrap() error { return e.Err }
