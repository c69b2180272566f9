package analysis

import (
	"slices"
)

// Holding is a role whose permissions are not known, and where it is held.
type Holding struct{ Role, Namespace string }

// ExternalRoles returns the roles defined outside the workspace that the subject holds on one side. If other is not
// negative, it leaves out those that the subject also holds on that side.
func (sa *SubjectAccess) ExternalRoles(side, other int) []Holding {
	var all []Holding
	has := func(v *View, role string) bool { return v.Holdings.Held.Has(role) && v.Index.Role(role).External() }
	for i, views := range sa.Views {
		for _, role := range views[side].Holdings.Held {
			switch namespace := sa.Namespace(i); {
			case !role.External(),
				other >= 0 && has(views[other], role.Name),
				slices.Contains(all, Holding{Role: role.Name}):
			case sa.parent != nil && has(sa.parent.ViewsIn(namespace)[side], role.Name) &&
				(other < 0 || !has(sa.parent.ViewsIn(namespace)[other], role.Name)):
			default:
				all = append(all, Holding{role.Name, namespace})
			}
		}
	}
	return all
}
