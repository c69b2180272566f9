package risk

import (
	"maps"
	"slices"

	"github.com/proviso/proviso/reasoner/facts"
	"github.com/proviso/proviso/scoring"
)

// whenActive marks a constraint on the roles that are used together.
const whenActive = "active"

// duties works out, for separation of duty, which roles give the roles and permissions that a constraint counts.
type duties struct {
	*matcher
	state   *facts.State
	counts  scope
	seniors func([]string) []string
}

func newDuties(state *facts.State, m *matcher, counts scope) duties {
	return duties{m, state, counts, withSeniors(state, counts)}
}

// rolesWith returns the roles that have, or inherit, a fact of the kind whose pattern matches p.
func (d duties) rolesWith(kind facts.Kind, p scoring.Permission) []string {
	var roles []string
	for f := range factsOf(d.state, kind) {
		if d.counts(f) && d.grants(f.Permission(), p) {
			roles = append(roles, f.Subject)
		}
	}
	return d.seniors(roles)
}

// userHas reports whether one of a user's own facts of the kind matches p.
func (d duties) userHas(user string, kind facts.Kind, p scoring.Permission) bool {
	return slices.ContainsFunc(d.state.About(facts.Users, user), func(f *facts.Fact) bool {
		return f.Kind == kind && d.counts(f) && d.grants(f.Permission(), p)
	})
}

// limit returns what a constraint leaves open to a user who holds some roles. One
// who breaks it already may get no more of what it counts.
func (d duties) limit(c facts.Constraint, user string, held []string) scoring.Limit {
	limit := scoring.Limit{Name: c.ID, AtMost: c.AtMost}
	count := func(roles []string, granted bool) {
		if granted || overlap(roles, held) {
			limit.AtMost = max(0, limit.AtMost-1)
		} else {
			limit.Of = append(limit.Of, roles)
		}
	}
	for _, role := range c.ExclusiveRoles {
		count(d.seniors([]string{role}), false)
	}
	for _, object := range slices.Sorted(maps.Keys(c.ExclusivePermissions)) {
		for _, action := range c.ExclusivePermissions[object] {
			p := scoring.Permission{Action: action, Object: object}
			count(d.rolesWith(facts.Possesses, p), d.userHas(user, facts.Granted, p))
		}
	}
	return limit
}

// overlap reports whether one of some names is among the sorted ones.
func overlap(names, sorted []string) bool {
	return slices.ContainsFunc(names, func(name string) bool {
		_, found := slices.BinarySearch(sorted, name)
		return found
	})
}
