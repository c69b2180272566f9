package escalation

import (
	"cmp"
	"slices"
	"strings"

	"github.com/proviso/proviso/reasoner/facts"
)

// Base is the state before a change, to tell which risks the change brings or widens.
type Base struct {
	state  *facts.State
	grants map[string][]baseGrant // by role
}

type baseGrant struct {
	shape
	namespace string
}

// NewBase returns the base for a state. It is not safe for concurrent use.
func NewBase(state *facts.State) *Base { return &Base{state, map[string][]baseGrant{}} }

// Widened reports whether a risk has a part that its subject did not have through that role in the base.
// If so, it returns the risk as the most telling of those parts shows it, with the place that the change
// added as its source: the rule or, if that was there already, the binding.
func (b *Base) Widened(r Risk) (Risk, bool) {
	had, wasBound := b.boundGrants(r.binding)
	for _, h := range r.hits {
		part := h.part()
		covers := func(g baseGrant) bool { return (g.namespace == "" || g.namespace == r.Namespace) && g.covers(part) }
		if slices.ContainsFunc(had, covers) {
			continue
		}
		r = r.shownBy(h)
		_, hadRule := b.state.Find(*h.grant)
		if (wasBound || !hadRule) && h.grant.Kind == facts.Possesses && !h.grant.Source.BuiltIn() {
			r.Source = h.grant.Source
		}
		return r, true
	}
	return r, false
}

// boundGrants returns what a binding gave in the base, where it may have held in every namespace.
func (b *Base) boundGrants(binding *facts.Fact) (grants []baseGrant, wasBound bool) {
	everywhere := *binding
	everywhere.Namespace = ""
	_, same := b.state.Find(*binding)
	_, wider := b.state.Find(everywhere)
	if !same && !wider {
		return nil, false
	}
	grants, ok := b.grants[binding.Name]
	if !ok {
		for _, f := range grantsOf(b.state, scope{role: binding.Name}) {
			if shape, ok := shapeOf(f); ok {
				grants = append(grants, baseGrant{shape, f.Namespace})
			}
		}
		b.grants[binding.Name] = grants
	}
	return grants, true
}

// part returns what is risky about a hit's grant.
func (h hit) part() shape {
	if h.Whole || h.grant.Kind != facts.Possesses {
		return h.shape
	}
	name := cmp.Or(h.Name, h.shape.Name)
	return shape{
		Verb:        h.Action,
		Resource:    h.Resource,
		Group:       h.Group,
		Subresource: h.Subresource,
		Named:       name != "",
		Name:        name,
	}
}

// covers reports whether a grant permits all that another does.
func (s shape) covers(other shape) bool {
	fits := func(wide, narrow string) bool { return wide == "*" || wide == narrow }
	switch {
	case s == other:
		return true
	case !fits(s.Verb, other.Verb):
		return false
	case s.URL != "" && other.URL != "":
		return s.URL == other.URL ||
			strings.HasSuffix(s.URL, "*") && strings.HasPrefix(other.URL, strings.TrimRight(s.URL, "*"))
	case s.Resource == "" || other.Resource == "":
		return false
	}
	subresourceFits := s.Subresource == other.Subresource || s.Resource == "*" && s.Subresource == ""
	nameFits := !s.Named || s.Name == other.Name
	return fits(s.Resource, other.Resource) && fits(s.Group, other.Group) && subresourceFits && nameFits
}
