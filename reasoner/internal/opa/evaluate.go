package opa

import (
	"context"
	"errors"
	"fmt"
	"slices"
	"time"

	"github.com/open-policy-agent/opa/v1/ast"
	"github.com/open-policy-agent/opa/v1/metrics"
	"github.com/open-policy-agent/opa/v1/topdown"

	"github.com/proviso/proviso/internal/sandbox"
	"github.com/proviso/proviso/reasoner/facts"
)

// Outcome is what OPA makes of a whole input.
type Outcome struct {
	// Value is nil where the entry is undefined.
	Value   ast.Value
	Permits bool
	// Missing lists the unknowns that OPA asked for and that nothing assumes. It took them to be undefined.
	Missing []Unknown
}

// ErrTooSlow is the cause of an evaluation that ran past its time limit.
var ErrTooSlow = errors.New("evaluation ran past its time limit")

// Evaluate has OPA compute the entry for an input, which is nil for none. An error of the policy,
// such as two values for one rule, is a [*facts.Error]. Any other error means that OPA did not finish.
func (e *Entry) Evaluate(ctx context.Context, input ast.Value, assumed Assumptions) (Outcome, error) {
	return e.Start(ctx, input, assumed).Outcome()
}

// Evaluation runs queries on one input under one set of assumptions. It is not safe for concurrent use.
type Evaluation struct {
	// Compiler has the rules that its queries run.
	Compiler *ast.Compiler
	Input    *ast.Term // nil for none

	entry   *Entry
	ctx     context.Context
	assumed Assumptions
	store   *store
	stubs   map[string]*topdown.Builtin
	missing []Unknown
	misses  int
}

// Start prepares an evaluation.
func (e *Entry) Start(ctx context.Context, input ast.Value, assumed Assumptions) *Evaluation {
	v := &Evaluation{Compiler: e.runnable(), entry: e, ctx: ctx, assumed: assumed}
	if input != nil {
		v.Input = ast.NewTerm(input)
	}
	data, unknown := e.DataUnder(assumed)
	v.store = &store{data: data, unknown: unknown, miss: v.miss}
	v.stubs = make(map[string]*topdown.Builtin, len(e.Externals))
	for _, builtin := range e.Externals {
		stub := stubOf(builtin)
		v.stubs[stub.Name] = &topdown.Builtin{Decl: stub, Func: v.answer(builtin)}
	}
	return v
}

// Query prepares a compiled body, which has the whole time limit to itself.
func (v *Evaluation) Query(body ast.Body) *topdown.Query {
	return v.query(body, v.entry.Deadline(v.ctx))
}

func (v *Evaluation) query(body ast.Body, deadline *Deadline) *topdown.Query {
	return topdown.NewQuery(body).
		WithCompiler(v.Compiler).
		WithStore(v.store).
		WithTransaction(transaction{}).
		WithInput(v.Input).
		WithBuiltins(v.stubs).
		WithCancel(deadline).
		WithMetrics(metrics.NoOp())
}

// Outcome computes the entry, as [Entry.Evaluate] does.
func (v *Evaluation) Outcome() (Outcome, error) {
	v.missing = nil
	value, err := v.ValueOf(v.entry.Ref)
	permits := err == nil && v.entry.Permits(value)
	return Outcome{Value: value, Permits: permits, Missing: slices.Clip(v.missing)}, err
}

// ValueOf computes any document. It is nil if that is undefined.
func (v *Evaluation) ValueOf(ref ast.Ref) (value ast.Value, err error) {
	const result ast.Var = "result"
	deadline := v.entry.Deadline(v.ctx)
	body := ast.NewBody(ast.Equality.Expr(ast.NewTerm(ref), ast.NewTerm(result)))
	err = v.query(body, deadline).Iter(v.ctx, func(bindings topdown.QueryResult) error {
		value = bindings[result].Value
		return nil
	})
	failure, isFailure := errors.AsType[*topdown.Error](err)
	switch {
	case deadline.err != nil:
		// Inside a negation, OPA does not always say that it was cut short.
		return nil, fmt.Errorf("%v: %w", ref, deadline.err)
	case isFailure:
		return nil, errorAt(failure.Location, fmt.Sprintf("%v fails: %s", ref, failure.Message))
	case err != nil:
		return nil, err
	}
	return value, nil
}

// UnknownReads counts how often its queries have asked for an unknown that nothing assumes.
func (v *Evaluation) UnknownReads() int { return v.misses }

// answer returns the stub of an external built-in.
func (v *Evaluation) answer(builtin *ast.Builtin) topdown.BuiltinFunc {
	return func(call topdown.BuiltinContext, operands []*ast.Term, yield func(*ast.Term) error) error {
		args := make([]ast.Value, builtin.Decl.Arity())
		for i := range args {
			args[i] = operands[i].Value
		}
		result, known := v.assumed.Result(builtin.Name, args)
		if !known {
			v.miss(Unknown{Builtin: builtin.Name, Args: args, Source: Place(call.Location)})
		}
		if result == nil {
			return nil
		}
		return yield(ast.NewTerm(result))
	}
}

func (v *Evaluation) miss(unknown Unknown) {
	const most = 1000 // A policy may make a call for each of very many items.
	v.misses++
	if len(v.missing) < most && !slices.ContainsFunc(v.missing, unknown.same) {
		v.missing = append(v.missing, unknown)
	}
}

// Unknown is a call of an external built-in, or a document of data.
type Unknown struct {
	Builtin string
	// Args is nil in an assumption that holds for every call of the built-in.
	Args []ast.Value
	// Path is set for a document, in place of the above.
	Path ast.Ref
	// Source is where a call was made, if that is known.
	Source facts.Source
}

func (u Unknown) same(other Unknown) bool {
	return u.Builtin == other.Builtin && u.Path.Equal(other.Path) &&
		slices.EqualFunc(u.Args, other.Args, ast.ValueEqual)
}

// Deadline is a topdown.Cancel that ends an evaluation with its context, or at the time limit.
type Deadline struct {
	ctx   context.Context
	limit time.Duration
	end   time.Time
	polls int
	err   error
}

// Limit returns the time that one evaluation may take.
func (e *Entry) Limit() time.Duration { return e.limit }

// Deadline starts the time for one evaluation.
func (e *Entry) Deadline(ctx context.Context) *Deadline {
	return &Deadline{ctx: ctx, limit: e.limit, end: time.Now().Add(e.limit)}
}

// Cancel implements topdown.Cancel.
func (d *Deadline) Cancel() { d.err = context.Canceled }

// Cancelled implements topdown.Cancel. OPA asks before every step, so it looks at the clock only now and then.
func (d *Deadline) Cancelled() bool {
	d.polls++
	if d.err == nil && d.polls%16 == 1 {
		sandbox.Heartbeat()
		d.err = d.ctx.Err()
		if d.err == nil && time.Now().After(d.end) {
			d.err = fmt.Errorf("%w of %v; simplify the policy or raise the limit", ErrTooSlow, d.limit)
		}
	}
	return d.err != nil
}
