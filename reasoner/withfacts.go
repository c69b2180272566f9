package reasoner

import (
	"github.com/proviso/proviso/reasoner/facts"
	"github.com/proviso/proviso/reasoner/internal/rbac"
)

// WithFacts returns the same policies and settings over other facts, such as those
// that [facts.NewState] makes from a database. It touches no file.
func (r *Reasoner) WithFacts(state *facts.State) *Reasoner {
	return r.derived(rbac.New(state), r.decider.Set)
}
