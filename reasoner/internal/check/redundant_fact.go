package check

import (
	"cmp"
	"fmt"
	"slices"
	"strings"

	"github.com/proviso/proviso/reasoner/facts"
	"github.com/proviso/proviso/reasoner/facts/kubernetes"
	"github.com/proviso/proviso/reasoner/internal/analysis"
	"github.com/proviso/proviso/reasoner/internal/rbac"
)

// redundantFacts finds the roles and grants that their subject also has by another way.
func redundantFacts(_ *analysis.Analysis, w Workspace) checker {
	return checker{finish: func() (found []violation) {
		for _, of := range []facts.Entity{facts.Users, facts.Groups, facts.Roles} {
			for name, own := range w.Index.State.Subjects(of) {
				if len(own) < 2 || slices.ContainsFunc(own, isBuiltIn) || standsForHolders(of, name) {
					continue
				}
				h := subjectFacts{index: w.Index, of: of, name: name, own: own}
				for _, f := range own {
					if other := h.cover(f); other != nil {
						found = append(found, violation{
							cause: fmt.Sprint(of, name), detail: f.String(), source: f.Source,
							message: fmt.Sprintf("%s adds nothing to %s", f, other),
						})
					}
				}
			}
		}
		slices.SortFunc(found, func(a, b violation) int {
			return cmp.Or(cmp.Compare(a.cause, b.cause), cmp.Compare(a.detail, b.detail))
		})
		return found
	}}
}

func isBuiltIn(f *facts.Fact) bool { return f.Source.BuiltIn() }

func standsForHolders(of facts.Entity, name string) bool {
	return of == facts.Groups && strings.HasPrefix(name, kubernetes.HoldersPrefix)
}

// subjectFacts is the facts about one subject.
type subjectFacts struct {
	index *rbac.Index
	of    facts.Entity
	name  string
	own   []*facts.Fact

	links, patterns []*facts.Fact // those that may cover another
	hasCandidates   bool
}

// cover returns another of the subject's facts that gives all that f does, or nil.
func (h *subjectFacts) cover(f *facts.Fact) *facts.Fact {
	// Grants of other formats are as their tools write them, and a Casbin role is held by its own name.
	nativeGrant := rbac.IsGrant(f) && f.ObjectSyntax == facts.Glob && f.ActionSyntax == facts.Glob
	if !analysis.LinksRole(f) && !nativeGrant || f.Subject == f.Name {
		return nil
	}
	h.findCandidates()
	for _, other := range h.links {
		if other != f && (other.Namespace == "" || other.Namespace == f.Namespace) && h.gives(other, f) {
			return other
		}
	}
	for _, other := range h.patterns {
		if other != f && rbac.IsGrant(f) && h.covers(other, f) && !h.covers(f, other) {
			return other
		}
	}
	return nil
}

// findCandidates picks out the facts that can cover another: most roles are flat, and most grants name one permission.
func (h *subjectFacts) findCandidates() {
	if h.hasCandidates {
		return
	}
	h.hasCandidates = true
	varied := slices.ContainsFunc(h.own, func(f *facts.Fact) bool { return rbac.IsGrant(f) || f.Namespace != "" })
	for _, f := range h.own {
		switch {
		case f.Kind == facts.Member || f.Kind == facts.GroupMember,
			analysis.LinksRole(f) && (varied || len(h.index.Role(f.Name).Closure("")) > 1):
			h.links = append(h.links, f)
		case rbac.IsGrant(f) && rbac.IsPattern(f):
			h.patterns = append(h.patterns, f)
		}
	}
}

// gives reports whether a link to a role or group brings all that f does.
func (h *subjectFacts) gives(link, f *facts.Fact) bool {
	var roles rbac.Roles
	if analysis.LinksRole(link) {
		roles = h.index.Role(link.Name).Closure(f.Namespace)
	} else {
		roles = h.index.Holdings(rbac.Session{Groups: []string{link.Name}, Namespace: f.Namespace}).Held
	}
	// In a loop each link seems to cover the next.
	switch {
	case h.of == facts.Roles && roles.Has(h.name):
		return false
	case h.of == facts.Groups && !analysis.LinksRole(link) &&
		slices.Contains(h.index.Groups(rbac.Session{Groups: []string{link.Name}}), h.name):
		return false
	case analysis.LinksRole(f):
		return roles.Has(f.Name) &&
			(!analysis.LinksRole(link) || link.Namespace != f.Namespace ||
				!h.index.Role(f.Name).Closure(f.Namespace).Has(link.Name))
	}
	return slices.ContainsFunc(roles, func(role *rbac.Role) bool {
		return role.Grants().Any(f.Name, f.Object, func(other *facts.Fact) bool { return h.covers(other, f) })
	})
}

func (h *subjectFacts) covers(wide, narrow *facts.Fact) bool {
	within := func(inner, outer facts.Pattern) bool {
		if inner.Literal() {
			return h.index.Matches(outer, inner.Text)
		}
		return analysis.NameSet{Language: h.index.Language(inner)}.Within(h.index, outer)
	}
	w := wide.Permission()
	n := narrow.Permission()
	coversAction := within(n.Action, w.Action)
	return (wide.Namespace == "" || wide.Namespace == narrow.Namespace) && coversAction && within(n.Object, w.Object)
}
