// Package decide decides one request: it has OPA evaluate the policies that govern
// it, and combines what they say by the table of decisions.
package decide

import (
	"sync"

	"github.com/proviso/proviso/reasoner/facts"
	"github.com/proviso/proviso/reasoner/internal/policy"
	"github.com/proviso/proviso/reasoner/internal/rbac"
	"github.com/proviso/proviso/reasoner/internal/symbolic"
	"github.com/proviso/proviso/reasoner/internal/workspace"
)

// Decider is the facts, policies and settings of a workspace, ready to be asked.
type Decider struct {
	*policy.Evaluator
	Engine   *symbolic.Engine
	Settings *workspace.Settings
	limits   workspace.Limits
	named    func() []Named
}

// New returns the judge of a workspace.
func New(index *rbac.Index, policies *policy.Set, settings *workspace.Settings, limits workspace.Limits) *Decider {
	evaluator := &policy.Evaluator{Set: policies, Index: index, Store: rbac.NewStore(index), Limit: limits.Evaluation}
	j := &Decider{Evaluator: evaluator, Engine: symbolic.New(evaluator), Settings: settings, limits: limits}
	j.named = sync.OnceValue(j.collectNamed)
	return j
}

// Supposing returns the judge of the workspace in which a fact about a user is also true.
func (j *Decider) Supposing(f facts.Fact) (*Decider, error) {
	state, err := j.Index.State.With([]facts.Fact{f}, nil)
	if err != nil {
		return nil, err
	}
	return New(j.Index.WithUsers(state, f), j.Set, j.Settings, j.limits), nil
}
