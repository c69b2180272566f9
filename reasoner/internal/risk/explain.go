package risk

import "github.com/proviso/proviso/scoring"

// ExplainPermission returns where the figures of [Model.Permission] come from.
func (m *Model) ExplainPermission(action, object string) (origin scoring.Origin, scored bool) {
	figure, scored := m.Permission(action, object)
	if !scored {
		return scoring.Origin{}, false
	}
	return m.scores.ExplainPermission(figure.Permission)
}

// Breakdown is a damage taken apart: Base plus the Damage of each part.
type Breakdown struct {
	Base  float64
	Parts []Part // the most damaging first
}

// Part is one permission in a [Breakdown]. A pattern counts only for itself here.
type Part struct {
	scoring.PermissionScore
	Via string // the nearest role that possesses it; empty for a direct grant
}

// ExplainRole takes a role's damage apart.
func (m *Model) ExplainRole(name string) Breakdown {
	return m.explain(scoring.Holding{Roles: []string{name}})
}

// ExplainUser takes the damage of a user, or of "group:NAME", apart.
func (m *Model) ExplainUser(name string) Breakdown { return m.explain(m.holding(name)) }

func (m *Model) explain(h scoring.Holding) Breakdown {
	via := map[scoring.Permission]string{}
	for _, role := range withJuniors(m.state, h.Roles) {
		written, _ := m.readRole(role)
		for _, p := range written.Permissions {
			if _, ok := via[p]; !ok {
				via[p] = role
			}
		}
	}
	base, permissions := m.scores.ExplainDamage(h)
	parts := make([]Part, len(permissions))
	for i, p := range permissions {
		parts[i] = Part{p, via[p.Permission]}
	}
	return Breakdown{base, parts}
}
