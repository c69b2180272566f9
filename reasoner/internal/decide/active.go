package decide

import (
	"fmt"
	"slices"
	"strings"

	"github.com/proviso/proviso/internal/wording"
	"github.com/proviso/proviso/reasoner/facts"
	"github.com/proviso/proviso/reasoner/internal/policy"
	"github.com/proviso/proviso/reasoner/internal/rbac"
)

// RoleConflict says why a request's roles may not be active together. It has Constraint or Risk.
type RoleConflict struct {
	Constraint *facts.Constraint
	Roles      []string // those of the constraint that are active
	Risk       *ExcessRisk
}

// ExcessRisk is the figures of roles that together reach the risk limit.
type ExcessRisk struct {
	Sensitivity float64 // of the roles combined
	Risk, Limit float64
	Roles       []RatedRole // those that have a sensitivity, by name
}

// RatedRole is a role's sensitivity.
type RatedRole struct {
	Role        string
	Sensitivity float64
	Derived     bool         // from ratings, not given
	Source      facts.Source // of the sensitivity, or of the first rating
}

// roleConflict returns why the roles may not be active together, or nil if they may.
func (d *Decider) roleConflict(active []string, holdings *rbac.Holdings) *RoleConflict {
	isInactive := func(role string) bool { return !holdings.Granting.Has(role) }
	for _, c := range d.Index.State.Constraints() {
		roles := slices.DeleteFunc(slices.Clone(c.ExclusiveRoles), isInactive)
		if c.When == "active" && len(roles) > c.AtMost {
			return &RoleConflict{Constraint: &c, Roles: roles}
		}
	}
	if d.Settings.RiskLimit == nil {
		return nil
	}
	excess := d.Settings.RiskLimit(d.Index.State, active)
	if excess == nil {
		return nil
	}
	return &RoleConflict{Risk: excess}
}

// maxRolesListed is up to how many held roles an error offers as the choice.
const maxRolesListed = 10

// checkActive refuses an active role that the user does not hold.
func checkActive(in *policy.Input, holdings *rbac.Holdings) error {
	for _, role := range in.Active {
		if holdings.Held.Has(role) {
			continue
		}
		held := holdings.Held.Names()
		hint := wording.Hint(role, held)
		if hint == "" && len(held) > 0 && len(held) <= maxRolesListed {
			hint = "; choose among " + strings.Join(held, ", ")
		}
		user := facts.Quote(in.User)
		return fmt.Errorf("%s cannot act as %s without holding that role%s", user, facts.Quote(role), hint)
	}
	return nil
}

// Admits reports whether a request may name some roles as active: they are held, and may be active together.
func (d *Decider) Admits(active []string, holdings *rbac.Holdings) bool {
	notHeld := func(role string) bool { return !holdings.Held.Has(role) }
	return !slices.ContainsFunc(active, notHeld) && d.roleConflict(active, holdings) == nil
}
