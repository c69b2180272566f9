// Package judge decides one request: it has OPA evaluate the policies that govern
// it, and combines what they say by the table of decisions.
package judge

import (
	"sync"

	"github.com/proviso/proviso/reasoner/facts"
	"github.com/proviso/proviso/reasoner/internal/policy"
	"github.com/proviso/proviso/reasoner/internal/rbac"
	"github.com/proviso/proviso/reasoner/internal/store"
	"github.com/proviso/proviso/reasoner/internal/symbolic"
	"github.com/proviso/proviso/reasoner/internal/workspace"
)

// Judge is the facts, policies and settings of a workspace, ready to be asked.
type Judge struct {
	*policy.Evaluator
	Engine   *symbolic.Engine
	Settings *workspace.Settings
	limits   workspace.Limits
	named    func() []Named
}

// New returns the judge of a workspace.
func New(index *rbac.Index, policies *policy.Set, settings *workspace.Settings, limits workspace.Limits) *Judge {
	evaluator := &policy.Evaluator{Set: policies, Index: index, Store: store.New(index), Limit: limits.Evaluation}
	j := &Judge{Evaluator: evaluator, Engine: symbolic.New(evaluator), Settings: settings, limits: limits}
	j.named = sync.OnceValue(j.collectNamed)
	return j
}

// Supposing returns the judge of the workspace in which a fact about a user is also true.
func (j *Judge) Supposing(f facts.Fact) (*Judge, error) {
	state, err := j.Index.State.With([]facts.Fact{f}, nil)
	if err != nil {
		return nil, err
	}
	return New(j.Index.WithUsers(state, f), j.Set, j.Settings, j.limits), nil
}
