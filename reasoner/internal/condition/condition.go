// Package condition says on which requests a rule of a written policy holds, and on which it fails.
//
// Each rule is evaluated once, with the request unknown and the user too: the user's attributes
// are variables, and a call of the role library waits for a variable that stands for the user's
// roles and grants. What the rule comes to for one user is then a substitution. Users whose
// attributes the rule's tests treat alike share the first half of it.
package condition

import (
	"context"
	"errors"
	"fmt"
	"sync"

	"github.com/proviso/proviso/reasoner/internal/logic"
	"github.com/proviso/proviso/reasoner/internal/policy"
	"github.com/proviso/proviso/reasoner/internal/rbac"
	"github.com/proviso/proviso/reasoner/internal/symbolic"
)

// Outcome is what a rule comes to, as conditions on the unknown parts of the request.
type Outcome struct {
	Holds *logic.Formula // means nothing where Fails is true
	Fails *logic.Formula // evaluation ends in an error
	// Faulty is set if an error arises from the facts, and needs no odd context.
	Faulty bool
	// Roles are those that the rule asks about by name and that the user holds.
	Roles []string
	// Scoped is set if the rule looks at the roles of others, which may differ in every namespace.
	Scoped bool
	// Personal is set if the rule looks at more of the user than roles and grants.
	Personal bool
	// GrowsWithRoles is set if more active roles can never stop the rule from holding, or make it fail.
	GrowsWithRoles bool
	// ReadsRoles is set if the rule asks for the roles or grants of some user.
	ReadsRoles bool

	faults *logic.Formula
	asked  []string
}

func (o Outcome) substitute(b logic.Bindings) Outcome {
	o.Holds = o.Holds.Substitute(b)
	o.Fails = o.Fails.Substitute(b)
	o.faults = o.faults.Substitute(b)
	return o
}

// Engine holds what the evaluations of one workspace share. It is safe for concurrent use.
type Engine struct {
	evaluator *policy.Evaluator
	index     *rbac.Index
	known     sync.Map // the tables of the facts that were needed so far, by keys of several types
}

// New returns an engine, which does no work until it is used.
func New(evaluator *policy.Evaluator) *Engine {
	return &Engine{evaluator: evaluator, index: evaluator.Index}
}

// once returns what build returns, and calls it once for each key.
func once[T any](known *sync.Map, key any, build func() T) T {
	get, ok := known.Load(key)
	if !ok {
		get, _ = known.LoadOrStore(key, sync.OnceValue(build))
	}
	return get.(func() T)()
}

// Query is a series of evaluations under one context. It is safe for concurrent use.
type Query struct {
	*Engine
	ctx     context.Context
	rules   sync.Map // *sharedRule, by rule and mode
	samples sync.Map

	mu  sync.Mutex
	err error
}

// Query starts a series of evaluations.
func (e *Engine) Query(ctx context.Context) *Query { return &Query{Engine: e, ctx: ctx} }

// Err returns what cut an evaluation short. Once it is not nil, no formula of the query can be trusted.
func (q *Query) Err() error {
	q.mu.Lock()
	defer q.mu.Unlock()
	if q.err != nil {
		return q.err
	}
	return q.ctx.Err()
}

func (q *Query) abort(err error) {
	q.mu.Lock()
	defer q.mu.Unlock()
	if q.err == nil {
		q.err = err
	}
}

// Request evaluates a rule on one request, with the context that it lacks unknown.
// If permitted is not nil, it is the value of data.proviso.permitted.
func (q *Query) Request(rule *policy.Rule, in policy.Input, permitted *bool) (Outcome, error) {
	principal := q.Principal(in.Session(rule.Effect, in.User))
	principal.name = logic.String(in.User)
	r := reader{Query: q, user: principal.name, principal: logic.Handle(principal), permitted: permitted}
	parts := logic.Bindings{
		rbac.UserVar:      principal.name,
		rbac.ActionVar:    logic.String(in.Action),
		rbac.ObjectVar:    logic.String(in.Object),
		rbac.NamespaceVar: logic.String(in.Namespace),
		rbac.RecipientVar: logic.Only(logic.Const(in.Recipient != ""), logic.String(in.Recipient)),
	}
	for _, key := range rule.Policy.Context {
		if value := in.Context[key.Var]; value != nil {
			parts[key.Var] = logic.Constant(value)
		} else if key.Default != nil {
			parts[key.Var] = logic.Constant(key.Default)
		}
	}
	outcome := r.evaluate(rule, inputOf(rule.Policy).Substitute(parts))
	return outcome, q.Err()
}

// inputOf returns the input that the rules of a policy see, with a variable for each part.
func inputOf(p *policy.Policy) *logic.Term {
	var entries []logic.Entry
	for name, v := range policy.Fields {
		entries = append(entries, logic.One(logic.String(name), logic.Variable(v))...)
	}
	return logic.ObjectOf(append(entries, logic.One(logic.String("context"), contextOf(p.Context, 0))...))
}

// contextOf returns the object of the keys, whose paths agree up to some depth.
func contextOf(keys []policy.Key, depth int) *logic.Term {
	var entries []logic.Entry
	nested := map[string][]policy.Key{}
	for _, key := range keys {
		name := key.Path[depth]
		if len(key.Path) == depth+1 {
			entries = append(entries, logic.One(logic.String(name), logic.Variable(key.Var))...)
		} else {
			nested[name] = append(nested[name], key)
		}
	}
	for name, inner := range nested {
		entries = append(entries, logic.One(logic.String(name), contextOf(inner, depth+1))...)
	}
	return logic.ObjectOf(entries)
}

// evaluate returns the outcome of a rule on an input.
func (r *reader) evaluate(rule *policy.Rule, input *logic.Term) Outcome {
	run := r.evaluator.Start(r.ctx, nil)
	evaluator := symbolic.New(symbolic.Program{
		Compiler:     r.evaluator.Set.Compiler(),
		Input:        input,
		Data:         r.data,
		Override:     r.callLibrary,
		StrictErrors: true,
		Cancel:       run,
	})
	result, err := evaluator.Ref(rule.Ref)
	if err != nil {
		if !errors.Is(err, symbolic.ErrUnsupported) {
			r.abort(run.Explain(rule, err))
		}
		return unknownOutcome(rule)
	}
	notBoolean := logic.Is(result.Value, logic.Present&^logic.Boolean)
	outcome := Outcome{
		Holds:      logic.Gather(logic.Is(result.Value, logic.TrueValue)),
		Fails:      logic.Or(result.Fails, notBoolean),
		faults:     logic.False,
		Scoped:     r.scoped,
		asked:      r.asked,
		ReadsRoles: r.readsRoles,
	}
	for _, fault := range append(evaluator.Faults(), notBoolean) {
		if !dependsOnContext(fault, rule.Policy) {
			outcome.faults = logic.Or(outcome.faults, fault)
		}
	}
	return outcome
}

// unknownOutcome stands for a rule that could not be evaluated. It equals no other, so it decides nothing.
func unknownOutcome(rule *policy.Rule) Outcome {
	key := fmt.Sprint(logic.Handle(rule).ID())
	return Outcome{
		Holds:  logic.Unknown("holds "+key, rule.Name()+" holds"),
		Fails:  logic.Unknown("fails "+key, rule.Name()+" fails"),
		faults: logic.False,
	}
}

func dependsOnContext(f *logic.Formula, p *policy.Policy) bool {
	for _, key := range p.Context {
		if f.Tests(key.Var) {
			return true
		}
	}
	return false
}

// Spell returns a condition as a reader is shown it. That an address or a date in the context must be
// well-formed goes without saying, so the result is empty if the condition says no more than that.
func Spell(f *logic.Formula) string {
	plain := WellFormed(f)
	if plain != f {
		plain = logic.Tidy(context.Background(), plain)
	}
	switch plain {
	case logic.True:
		return ""
	case logic.False:
		return f.String() // It is about nothing but malformed context.
	}
	return plain.String()
}

// WellFormed returns what is left of a condition for requests whose context is not malformed.
func WellFormed(f *logic.Formula) *logic.Formula {
	return f.WellFormed(func(v logic.Var) bool { return v.Rank == 0 })
}
