package condition

import (
	"hash/maphash"
	"sync"

	"github.com/open-policy-agent/opa/v1/ast"

	"github.com/proviso/proviso/reasoner/facts"
	"github.com/proviso/proviso/reasoner/internal/logic"
	"github.com/proviso/proviso/reasoner/internal/policy"
	"github.com/proviso/proviso/reasoner/internal/rbac"
)

// Mode says which question about a rule is asked.
type Mode struct {
	Delegating bool // the request names a recipient
	Permitted  bool // the value of data.proviso.permitted
}

// sharedRule is the outcome of a rule for every user.
type sharedRule struct {
	outcome Outcome
	fields  []field
	// namesakes is nil unless the rule asks about the roles of others.
	namesakes *logic.Classes
	mu        sync.RWMutex
	byClass   map[uint64]*Outcome
}

// field is a part of the user's record that a rule reads.
type field struct {
	path     []string
	variable logic.Var
	classes  *logic.Classes
}

var seed = maphash.MakeSeed()

// Rule returns the outcome of a rule for a user, with every other part of the request unknown, the user's name
// too. All whose records the rule treats alike get the same pointer: complete it with [Principal.Fill].
func (q *Query) Rule(rule *policy.Rule, p *Principal, mode Mode) *Outcome {
	shared := q.shared(rule, mode)
	if len(shared.fields) == 0 {
		return &shared.outcome
	}
	var buffer [4]ast.Value
	values := buffer[:0]
	var class uint64
	for _, f := range shared.fields {
		value := p.field(f.path)
		values = append(values, value)
		class = maphash.Comparable(seed, [2]uint64{class, f.classes.OfValue(value)})
	}
	shared.mu.RLock()
	known := shared.byClass[class]
	shared.mu.RUnlock()
	if known != nil {
		return known
	}
	bindings := make(logic.Bindings, len(values))
	for i, f := range shared.fields {
		bindings[f.variable] = logic.Constant(values[i])
	}
	outcome := shared.outcome.substitute(bindings)
	shared.mu.Lock()
	defer shared.mu.Unlock()
	if shared.byClass[class] == nil {
		shared.byClass[class] = &outcome
	}
	return shared.byClass[class]
}

func (q *Query) shared(rule *policy.Rule, mode Mode) *sharedRule {
	mode.Delegating = mode.Delegating && rule.Reads.Has(rbac.RecipientVar)
	mode.Permitted = mode.Permitted && rule.Reads.Permitted
	type key struct {
		rule *policy.Rule
		mode Mode
	}
	if get, ok := q.rules.Load(key{rule, mode}); ok {
		return get.(func() *sharedRule)()
	}
	return once(&q.rules, key{rule, mode}, func() *sharedRule { return q.evaluateForAll(rule, mode) })
}

func (q *Query) evaluateForAll(rule *policy.Rule, mode Mode) *sharedRule {
	r := reader{
		Query:     q,
		user:      logic.Variable(rbac.UserVar),
		principal: logic.Variable(principalVar),
		permitted: &mode.Permitted,
	}
	input := inputOf(rule.Policy)
	if !mode.Delegating {
		input = input.Substitute(logic.Bindings{rbac.RecipientVar: logic.Undefined})
	}
	shared := &sharedRule{outcome: r.evaluate(rule, input), byClass: map[uint64]*Outcome{}}
	o := &shared.outcome
	for _, f := range r.fields {
		f.classes = logic.ClassesOf(f.variable, o.Holds, o.Fails, o.faults)
		shared.fields = append(shared.fields, f)
	}
	o.Personal = len(shared.fields) > 0
	o.GrowsWithRoles = o.Holds.GrowsWith(readsHeldRoles) && logic.Not(o.Fails).GrowsWith(readsHeldRoles)
	if r.namesakes != nil {
		shared.namesakes = logic.ClassesOf(rbac.UserVar, r.namesakes...)
	}
	return shared
}

// Namesakes tells users apart by whether they can be the other user whose roles a rule asks about, since the
// groups and the active roles of their request then count for that one. It is nil if the rule asks of no other.
func (q *Query) Namesakes(rule *policy.Rule, mode Mode) *logic.Classes {
	return q.shared(rule, mode).namesakes
}

// field returns the value at a path in the user's record, or nil.
func (p *Principal) field(path []string) ast.Value {
	if len(path) < 2 || path[0] != "attributes" {
		return p.engine.evaluator.Store.Field(facts.Users, p.Session.User, path)
	}
	if f := rbac.Attribute(p.Own, path[1]); f != nil {
		return rbac.Descend(rbac.Decode(f.Value), path[2:])
	}
	return nil
}

// General returns the outcome of a rule before anything is known of the user.
func (q *Query) General(rule *policy.Rule) *Outcome {
	return &q.shared(rule, Mode{Delegating: true}).outcome
}
