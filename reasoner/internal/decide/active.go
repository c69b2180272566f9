package decide

import (
	"slices"

	"github.com/proviso/proviso/reasoner/facts"
	"github.com/proviso/proviso/reasoner/internal/rbac"
	"github.com/proviso/proviso/reasoner/internal/risk"
)

// Clash says why roles may not be active together: a constraint, or else the risk limit.
type Clash struct {
	Constraint *facts.Constraint
	Roles      []string // those of the constraint that are active
	Risk       risk.Combination
}

func (j *Decider) clash(active []string, standing *rbac.Holdings) *Clash {
	for _, c := range j.Index.State.Constraints() {
		roles := slices.DeleteFunc(slices.Clone(c.ExclusiveRoles), func(role string) bool { return !standing.Granting.Has(role) })
		if c.When == "active" && len(roles) > c.AtMost {
			return &Clash{Constraint: &c, Roles: roles}
		}
	}
	if together := risk.Together(j.Index.State, active, j.Settings.Mutex); !together.Admitted {
		return &Clash{Risk: together}
	}
	return nil
}
