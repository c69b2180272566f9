package analysis

import (
	"cmp"
	"sync"

	"github.com/proviso/proviso/reasoner/facts"
	"github.com/proviso/proviso/reasoner/internal/logic"
	"github.com/proviso/proviso/reasoner/internal/rbac"
)

func (c RequestPattern) compare(d RequestPattern) int {
	return cmp.Or(
		cmp.Compare(c.Object.String(), d.Object.String()),
		cmp.Compare(c.Action.String(), d.Action.String()),
		cmp.Compare(c.Namespace.Name, d.Namespace.Name),
	)
}

// mayOverlap is a quick test that is false only for request patterns with no request in common.
func (c RequestPattern) mayOverlap(d RequestPattern) bool {
	meet := func(a, b NameSet) bool {
		switch {
		case a.Literal():
			return b.has(a.Name)
		case b.Literal():
			return a.has(b.Name)
		}
		return a.Language == nil || b.Language == nil || a.Language.Meets(b.Language)
	}
	return meet(c.Namespace, d.Namespace) && meet(c.Action, d.Action) && meet(c.Object, d.Object)
}

// RequestPattern is a block of requests: a name set of objects, of actions and of namespaces.
type RequestPattern struct{ Object, Action, Namespace NameSet }

// Literal reports whether the pattern is one action on one object.
func (c RequestPattern) Literal() bool { return c.Object.Literal() && c.Action.Literal() }

// Test returns the condition that a request matches the pattern.
func (c RequestPattern) Test() *logic.Formula {
	return logic.And(c.Action.test(rbac.ActionVar), c.Object.test(rbac.ObjectVar), c.Namespace.test(rbac.NamespaceVar))
}

// Patterns is what is left of test once the request pattern is restricted to.
func (c RequestPattern) Patterns() *logic.Formula {
	wild := func(s NameSet, v logic.Var) *logic.Formula {
		if s.Language == nil {
			return logic.True
		}
		return s.test(v)
	}
	return logic.And(wild(c.Action, rbac.ActionVar), wild(c.Object, rbac.ObjectVar))
}

// Restrict returns a simpler formula that agrees with f on the requests that match the pattern.
func (c RequestPattern) Restrict(f *logic.Formula) *logic.Formula {
	ofObject := c.Object.restrict(rbac.ObjectVar, f)
	return c.Namespace.restrict(rbac.NamespaceVar, c.Action.restrict(rbac.ActionVar, ofObject))
}

func (c RequestPattern) forOtherNames(f *logic.Formula) *logic.Formula {
	ofObject := c.Object.forOtherNames(rbac.ObjectVar, f)
	return c.Namespace.forOtherNames(rbac.NamespaceVar, c.Action.forOtherNames(rbac.ActionVar, ofObject))
}

// eachPattern calls do for each request pattern that f tells apart and may hold in, with f restricted to it. Wider
// request patterns come first.
func eachPattern(f *logic.Formula, do func(RequestPattern, *logic.Formula)) {
	hasLateNames := sync.OnceValue(func() bool { return !f.Exact() || computesNames(f) })
	for _, object := range nameSets(f, rbac.ObjectVar) {
		ofObject := object.restrict(rbac.ObjectVar, f)
		for _, action := range nameSets(ofObject, rbac.ActionVar) {
			ofAction := action.restrict(rbac.ActionVar, ofObject)
			for _, namespace := range nameSets(ofAction, rbac.NamespaceVar) {
				if rest := namespace.restrict(rbac.NamespaceVar, ofAction); rest != logic.False {
					c := RequestPattern{object, action, namespace}
					do(c, rest)
					if !c.Literal() && hasLateNames() {
						c.eachLateName(rest, do)
					}
				}
			}
		}
	}
}

// computesNames reports whether f does more with the action or the object than test each on its own, as in
// action == object.
func computesNames(f *logic.Formula) bool {
	return f.Computes(rbac.ObjectVar) || f.Computes(rbac.ActionVar)
}

// eachLateName is eachPattern for the names that show only once a later column is known:
// object == sprintf("%s-x", [action]) names no object until the action is "read".
func (c RequestPattern) eachLateName(f *logic.Formula, do func(RequestPattern, *logic.Formula)) {
	descend := func(narrower RequestPattern) {
		if rest := narrower.Restrict(f); rest != logic.False {
			do(narrower, rest)
			narrower.eachLateName(rest, do)
		}
	}
	for _, object := range c.Object.narrowerSets(f, rbac.ObjectVar) {
		descend(RequestPattern{object, c.Action, c.Namespace})
	}
	for _, action := range c.Action.narrowerSets(f, rbac.ActionVar) {
		descend(RequestPattern{c.Object, action, c.Namespace})
	}
}

// findNamedPermissions returns the permissions that some side names outright, in native syntax.
func (a *Analysis) findNamedPermissions() []RequestPattern {
	var cells []RequestPattern
	seen := map[RequestPattern]bool{}
	add := func(p facts.Permission) {
		c := RequestPattern{Object: NameSet{Name: p.Object.Text}, Action: NameSet{Name: p.Action.Text}}
		if p.Action.Literal() && p.Object.Literal() && p.Object.Syntax == facts.Glob && !seen[c] {
			seen[c] = true
			cells = append(cells, c)
		}
	}
	for _, s := range a.Sides {
		for _, n := range s.Named() {
			add(n.Permission)
		}
		for _, p := range s.Set.Policies {
			for _, governed := range p.Governs {
				add(governed)
			}
		}
	}
	return cells
}
