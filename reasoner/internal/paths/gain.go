package paths

import (
	"slices"

	"github.com/proviso/proviso/reasoner/facts"
)

// Gain is the most telling thing that an identity has and a user lacks.
type Gain struct {
	// Everything is set if the identity may do anything in Namespace, or everywhere if that is empty.
	Everything bool
	// Request is a permission, as it is written. It has only a namespace if Everything or ExternalRole is set.
	Request
	// ExternalRole is set if all that is known is that the identity holds this role, which is defined elsewhere.
	ExternalRole string

	example Request
}

// Total reports whether the identity may do anything in the whole cluster.
func (g Gain) Total() bool { return g.Everything && g.Namespace == "" }

// gain reports whether an identity is permitted something that none of some others is.
func (g *Graph) gain(id *identity, others ...*power) (Gain, bool) {
	p := id.power
	if slices.ContainsFunc(others, func(other *power) bool { return other == p || other.everything }) {
		return Gain{}, false
	}
	if p.everything {
		return Gain{Everything: true, example: Request{unnamed, anyResource, ""}}, true
	}
	lacked := func(r Request) bool {
		return !slices.ContainsFunc(others, func(other *power) bool { return other.permits(r) }) && p.permits(r)
	}
	var best Gain
	weight := 0
	consider := func(examples []example, scope string) {
		for _, e := range examples {
			r := e.in(scope)
			if e.weight <= weight || e.isURL && r.Namespace != "" || !lacked(r) {
				continue
			}
			best = Gain{Request: Request{e.shown.Action, e.shown.Object, r.Namespace}, example: r}
			weight = e.weight
		}
	}
	for _, scope := range p.scopes {
		anything := Request{unnamed, anyResource, scope}
		if lacked(anything) && p.mayDoAnything(scope) {
			return Gain{Everything: true, Request: Request{Namespace: scope}, example: anything}, true
		}
		for _, role := range p.roles[scope] {
			if scope == "" || !p.roles[""].Has(role.Name) {
				consider(g.roleExamples(role), scope)
			}
		}
		consider(factExamples(p.direct.In(nil, scope)), scope)
		consider(g.governed, scope)
		for _, other := range others {
			consider(other.forbidden, scope)
		}
	}
	if weight > 0 {
		return best, true
	}
	return externalGain(p, others)
}

// externalGain finds a role of unknown extent that only p holds. That it grants nothing more cannot be shown.
func externalGain(p *power, others []*power) (Gain, bool) {
	for _, scope := range p.scopes {
		for _, role := range p.roles[scope] {
			covers := func(other *power) bool {
				return other.rolesIn(scope).Has(role.Name) || scope != "" && other.mayDoAnything(scope)
			}
			if role.External() && !slices.ContainsFunc(others, covers) {
				return Gain{Request: Request{Namespace: scope}, ExternalRole: role.Name}, true
			}
		}
	}
	return Gain{}, false
}

// gainBasis returns the facts by which an identity has a gain.
func (g *Graph) gainBasis(id *identity, gain Gain) Basis {
	if gain.ExternalRole == "" {
		return g.basis(id, gain.example)
	}
	i := slices.IndexFunc(id.bindings, func(f *facts.Fact) bool {
		return g.index.Role(f.Name).Closure(gain.Namespace).Has(gain.ExternalRole)
	})
	if i < 0 {
		return Basis{}
	}
	return Basis{Binding: id.bindings[i]}
}
