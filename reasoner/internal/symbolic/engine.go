// Package symbolic asks OPA about many requests at once.
//
// Partial evaluation runs a rule with parts of the request unknown and leaves the
// conditions on them, which this package translates into a logic.Formula. The user
// is not one of the unknowns: the rule runs for a stand-in, and every question that
// it asks about the stand-in (does it hold admin? what is its department?) is
// noted. All users who would answer those questions alike share the result, so OPA
// runs once for each kind of user and not once for each user and permission.
package symbolic

import (
	"context"
	"crypto/rand"
	"hash/maphash"
	"sync"

	"github.com/open-policy-agent/opa/v1/ast"

	"github.com/proviso/proviso/reasoner/facts"
	"github.com/proviso/proviso/reasoner/internal/logic"
	"github.com/proviso/proviso/reasoner/internal/policy"
	"github.com/proviso/proviso/reasoner/internal/rbac"
)

// standIn is the name under which rules look up the user. It is random so that no request can say it.
var standIn = "user-" + rand.Text()

var seed = maphash.MakeSeed()

// Engine holds what all partial evaluations of one workspace share.
type Engine struct {
	evaluator *policy.Evaluator
	index     *rbac.Index
	factsHash func() uint64
	isUser    func() *logic.Formula
	columns   sync.Map
}

// New prepares an engine, which compiles nothing until it is used.
func New(evaluator *policy.Evaluator) *Engine {
	index := evaluator.Index
	e := &Engine{evaluator: evaluator, index: index}
	e.factsHash = sync.OnceValue(func() (sum uint64) {
		for f := range index.State.All() {
			sum += maphash.Comparable(seed, f.Key())
		}
		return sum
	})
	e.isUser = sync.OnceValue(func() *logic.Formula {
		return logic.In(rbac.UserVar, append([]string{}, index.State.Names(facts.Users)...)...)
	})
	return e
}

func (e *Engine) compiler() (*ast.Compiler, error) { return e.evaluator.Set.Rewritten(compile) }

// Outcome is what a rule comes to, as conditions on the unknown parts of the request.
type Outcome struct {
	Holds *logic.Formula // meaningless where Fails is true
	Fails *logic.Formula // evaluation ends in an error
	// Roles are those that the rule asked about and found held.
	Roles []string
	// Scoped is set if the rule looked at others' roles, which may differ in every namespace.
	Scoped bool
	// Personal is set if the rule looked at more of the user than roles and grants.
	Personal bool
	// Faulty is set if evaluation has already failed on the facts, whatever the request says.
	Faulty bool
}

// Query is a series of partial evaluations under one context. It is safe for concurrent use.
type Query struct {
	*Engine
	ctx context.Context

	mu    sync.Mutex
	err   error
	kinds sync.Map // question -> *kinds
}

// Query starts a series of partial evaluations.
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
func (q *Query) Request(rule *policy.Rule, in policy.Input, permitted *bool) (Outcome, error) {
	self := NewSelf(q.index, in.Session(rule.Effect, in.User))
	t := &task{Query: q, rule: rule, self: &witness{Self: self}, in: in, unknown: in.Missing(rule), permitted: permitted}
	outcome, err := t.evaluate()
	if err == nil {
		err = q.Err()
	}
	return self.Fill(outcome), err
}

// Mode says which question about a rule is asked.
type Mode struct {
	Delegating bool // the request names a recipient
	Permitted  bool // the value of data.proviso.permitted
}

// Rule evaluates a rule for a user, with every other part of the request unknown.
// The outcome is shared by all users of that kind: complete it with [Self.Fill].
func (q *Query) Rule(rule *policy.Rule, self *Self, mode Mode) *Outcome {
	mode.Delegating = mode.Delegating && rule.Reads.Has(rbac.RecipientVar)
	mode.Permitted = mode.Permitted && rule.Reads.Permitted
	type question struct {
		rule *policy.Rule
		mode Mode
	}
	known, ok := q.kinds.Load(question{rule, mode})
	if !ok {
		known, _ = q.kinds.LoadOrStore(question{rule, mode}, new(kinds))
	}
	return known.(*kinds).find(q.Engine, self, func(w *witness) Outcome {
		t := &task{Query: q, rule: rule, self: w, in: policy.Input{User: standIn}, permitted: &mode.Permitted}
		for _, v := range rule.Reads.Vars {
			if (v != rbac.UserVar || rule.Reads.UserName) && (v != rbac.RecipientVar || mode.Delegating) {
				t.unknown = append(t.unknown, v)
			}
		}
		return t.outcome()
	})
}
