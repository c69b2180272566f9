// Package decide decides one request: it has OPA evaluate the policies that govern
// it, and combines what they say by the table of decisions in docs/policies.md.
package decide

import (
	"sync"
	"time"

	"github.com/proviso/proviso/reasoner/facts"
	"github.com/proviso/proviso/reasoner/internal/condition"
	"github.com/proviso/proviso/reasoner/internal/policy"
	"github.com/proviso/proviso/reasoner/internal/rbac"
)

// Settings are what a workspace says about how requests are decided.
type Settings struct {
	RBAC               bool // the built-in policy takes part
	RequireActiveRoles bool
	// OnPermit and OnDeny are the obligations where the policies that decided have none.
	OnPermit, OnDeny []string
	// TimeLimit bounds one evaluation of Rego.
	TimeLimit time.Duration
	// RiskLimit returns why roles are too risky to be active together, or nil if they are not.
	// Without it there is no such limit.
	RiskLimit func(state *facts.State, active []string) *ExcessRisk
}

// Decider decides requests on one set of facts, policies and settings. It is safe for concurrent use.
type Decider struct {
	*policy.Evaluator
	Engine    *condition.Engine
	Settings  Settings
	named     func() []Named
	constants func() constants
}

// New returns a decider.
func New(index *rbac.Index, policies *policy.Set, settings Settings) *Decider {
	evaluator := &policy.Evaluator{Set: policies, Index: index, Store: rbac.NewStore(index), Limit: settings.TimeLimit}
	d := &Decider{Evaluator: evaluator, Engine: condition.New(evaluator), Settings: settings}
	d.named = sync.OnceValue(d.collectNamed)
	d.constants = sync.OnceValue(d.collectConstants)
	return d
}

// Supposing returns a decider for which one more fact, about a user, is true.
func (d *Decider) Supposing(f facts.Fact) (*Decider, error) {
	state, err := d.Index.State.With([]facts.Fact{f}, nil)
	if err != nil {
		return nil, err
	}
	return New(d.Index.WithUsers(state, f), d.Set, d.Settings), nil
}
