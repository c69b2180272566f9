// Package risk scores an access state: it turns facts into the plain values of
// package scoring, and the figures back into answers about permissions, roles and
// users.
//
// A known permission is an action and object as some role possesses them or some
// object offers them. A pattern is a known permission too, which stands for the
// names that nobody wrote; a role that has it also has every known permission
// whose text it matches. So a wider pattern always costs more than a narrower one.
// Figures take no notice of namespaces, forbids or written policies.
package risk

import (
	"strconv"

	"github.com/proviso/proviso/reasoner/facts"
	"github.com/proviso/proviso/reasoner/internal/rbac"
	"github.com/proviso/proviso/scoring"
)

// Model holds the figures of one state. It never changes and is safe for
// concurrent use.
type Model struct {
	state  *facts.State
	scores *scoring.Scores
	known  *catalog
	index  *rbac.Index
}

// Figure is the figures of a permission. Its Action and Object are those of the
// known permission that was scored, and a pattern's Damage includes all it covers.
type Figure = scoring.PermissionScore

// New scores a state. Ranks and users are worked out when first asked for.
func New(index *rbac.Index) *Model {
	state := index.State
	m := &Model{state: state, index: index, known: newCatalog(state)}
	names := state.Names(facts.Roles)
	roles := make([]scoring.Role, 0, len(names))
	for _, name := range names {
		if role, ok := m.readRole(name); ok {
			roles = append(roles, role)
		}
	}
	var err error
	if m.scores, err = scoring.New(roles, weights(state)); err != nil {
		panic(err) // A state names each role once, and the weights are filtered.
	}
	return m
}

// readRole leaves out a role that is defined elsewhere: scored as empty, a role
// such as cluster-admin would rank as the most harmless.
func (m *Model) readRole(name string) (role scoring.Role, scored bool) {
	own := m.state.About(facts.Roles, name)
	role = scoring.Role{Name: name, Permissions: make([]scoring.Permission, 0, len(own))}
	external := false
	for _, f := range own {
		switch f.Kind {
		case facts.Inherits:
			role.Inherits = append(role.Inherits, f.Name)
		case facts.Possesses:
			role.Permissions = m.known.appendCovered(role.Permissions, f.Permission())
		case facts.IsExternal:
			external = true
		}
	}
	return role, !external || len(role.Inherits)+len(role.Permissions) > 0
}

func weights(state *facts.State) map[scoring.Permission]float64 {
	given := map[scoring.Permission]float64{}
	for object, own := range state.Subjects(facts.Objects) {
		for _, f := range own {
			if f.Kind == facts.Damage {
				if weight, err := strconv.ParseFloat(f.Value, 64); err == nil && weight > 0 {
					given[scoring.Permission{Action: f.Name, Object: object}] = weight
				}
			}
		}
	}
	return given
}

// Permission returns the figures of an action on an object. Where no role has it
// by that name, they are those of the narrowest pattern that matches it. If no
// role has it at all, it is unscored.
func (m *Model) Permission(action, object string) (figure Figure, scored bool) {
	p := scoring.Permission{Action: action, Object: object}
	figure, scored = m.scores.Permission(p)
	if !scored {
		p, scored = m.known.narrowest(p)
		if scored {
			figure, scored = m.scores.Permission(p)
		}
	}
	return m.withCoveredDamage(figure), scored
}

// withCoveredDamage adds to a pattern's damage that of the permissions it covers, since whoever has it has those too.
func (m *Model) withCoveredDamage(figure Figure) Figure {
	if pattern, ok := m.known.patterns()[figure.Permission]; ok {
		if covered := m.known.covered(pattern); len(covered) > 1 {
			figure.Damage = 0
			for _, p := range covered {
				part, _ := m.scores.Permission(p)
				figure.Damage += part.Damage
			}
		}
	}
	return figure
}

// Permissions returns the scored permissions, the most severe first.
func (m *Model) Permissions() []Figure {
	all := m.scores.Permissions()
	for i := range all {
		all[i] = m.withCoveredDamage(all[i])
	}
	return all
}

// Role returns a role's damage and its rank among so many. The rank is 0 for a
// role that is unscored, being undefined or defined elsewhere.
func (m *Model) Role(name string) (damage float64, rank, of int) {
	score, _ := m.scores.Role(name)
	return score.Damage, score.Rank, score.Of
}

// Roles returns the scored roles, the most damaging first. See also [Sensitivity].
func (m *Model) Roles() []scoring.RoleScore { return m.scores.Roles() }
