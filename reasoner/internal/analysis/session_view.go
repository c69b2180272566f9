package analysis

import (
	"cmp"
	"maps"
	"slices"
	"sync"

	"github.com/proviso/proviso/reasoner/facts"
	"github.com/proviso/proviso/reasoner/internal/condition"
	"github.com/proviso/proviso/reasoner/internal/logic"
	"github.com/proviso/proviso/reasoner/internal/rbac"
)

// openAccess is how every side treats a subject in any session. Its formulas have a variable for each
// group that the request may add, and for each role that it may name as active.
type openAccess struct {
	*SubjectAccess
	groups, roles []string // those that have a variable, sorted
}

// openFor is open for a query, with a choice of roles only if that may matter to it.
func (sa *SubjectAccess) openFor(q *Sessions, addGroups bool) *openAccess {
	return sa.open(addGroups, !q.OfPermits || !sa.allRolesGetMost())
}

// WithAnyRoles returns the subject's access under any choice of active roles, or nil if no choice can get more than all
// roles together.
func (sa *SubjectAccess) WithAnyRoles() *SubjectAccess {
	if o := sa.openFor(&Sessions{OfPermits: true}, false); o != nil {
		return o.SubjectAccess
	}
	return nil
}

// open returns the subject's access in any session, or nil if sessions cannot matter.
func (sa *SubjectAccess) open(addGroups, mayChoose bool) *openAccess {
	var groups []string
	if addGroups {
		groups = sa.openGroups()
	}
	choose := mayChoose && (sa.hasChoice() || groups != nil && sa.choiceMatters())
	if groups == nil && !choose {
		return nil
	}
	return remember(&sa.opened, [2]bool{groups != nil, choose}, func() *openAccess {
		o := &openAccess{SubjectAccess: &SubjectAccess{Analysis: sa.Analysis, Subject: sa.Subject}, groups: groups}
		o.Namespaces = sa.Namespaces
		if groups != nil {
			o.Namespaces = merged(o.Namespaces, sa.groupNamespaces())
		}
		o.fillViews(func(s *Side, namespace string) *View {
			v := s.openView(sa.Subject, namespace, groups != nil, choose)
			if choose {
				o.roles = merged(o.roles, slices.Sorted(maps.Keys(v.held)))
			}
			return v
		})
		return o
	})
}

func (a *Analysis) findGroupNamespaces() (namespaces []string) {
	for _, s := range a.Sides {
		namespaces = merged(namespaces, s.Index.Scopes(rbac.Session{Groups: a.openGroups()}))
	}
	return namespaces
}

// InSessions shows views of the first side in which the session is unknown, for each class to which
// it may matter, for as long as the caller needs more.
func (a *Analysis) InSessions(needsMore func() bool, look func(*View)) {
	if !needsMore() || len(a.openGroups()) == 0 && !a.choiceMatters() {
		return
	}
	for _, c := range a.Classes() {
		if a.Err() != nil || !needsMore() {
			return
		}
		o := a.AccessOf(c.Subject).open(true, true)
		for i := 0; o != nil && i < len(o.Views); i++ {
			look(o.Views[i][0])
		}
	}
}

// Accepted returns the condition under which the active roles may be active together.
func (v *View) Accepted() *logic.Formula { return logic.Not(v.barred) }

// Holds returns, for a view of [Analysis.InSessions], the condition under which a role is held.
func (v *View) Holds(role string) *logic.Formula { return cmp.Or(v.held[role], logic.False) }

// heldRoles returns the condition under which each role is held, and what the groups contribute to that.
func (s *Side) heldRoles(h *rbac.Holdings, addGroups bool) (map[string]*logic.Formula, *groupAccess) {
	groups := noGroups
	if addGroups {
		groups = s.groupAccess(h.Namespace)
	}
	held := make(map[string]*logic.Formula, len(groups.held)+len(h.Held))
	maps.Copy(held, groups.held)
	for _, role := range h.Held {
		held[role.Name] = logic.True
	}
	return held, groups
}

func (s *Side) openView(who *Subject, namespace string, addGroups, choose bool) *View {
	plain := s.Engine.Principal(who.Session(namespace))
	v := &View{Side: s, subject: who, Holdings: &plain.Holdings, barred: logic.False}
	var groups *groupAccess
	v.held, groups = s.heldRoles(v.Holdings, addGroups)
	v.Grants = plain.Grants()
	v.prohibited = logic.Or(s.Index.Formula(plain.Prohibitions()), groups.forbidden)
	open := &condition.Open{Roles: v.held, Grants: logic.Or(s.Index.Formula(v.Grants), groups.granted)}
	v.holder = plain.With(open)
	if choose {
		open = v.chooseRoles(open, addGroups)
	}
	v.principal = plain.With(open)
	v.conclude(open.Grants)
	return v
}

// chooseRoles narrows what is held to what is active, and bars the choices that are not accepted.
// A role that is named and not held counts for nothing, so that one choice means something on both sides.
func (v *View) chooseRoles(all *condition.Open, addGroups bool) *condition.Open {
	namespace := v.Holdings.Namespace
	active := map[string]*logic.Formula{}
	reachedBy := map[string][]*logic.Formula{}
	var choices []*logic.Formula
	roles := slices.Sorted(maps.Keys(v.held))
	for _, role := range roles {
		active[role] = logic.And(isSet(activeVar(role)), v.held[role])
		choices = append(choices, active[role])
		for _, junior := range v.Index.Role(role).Closure(namespace) {
			reachedBy[junior.Name] = append(reachedBy[junior.Name], active[role])
		}
	}
	chooses := logic.Or(choices...)
	heldEverywhere := sync.OnceValue(func() map[string]*logic.Formula {
		h := v.Index.Holdings(v.subject.Session(""))
		held, _ := v.heldRoles(&h, addGroups)
		return held
	})
	chosen := &condition.Open{Roles: map[string]*logic.Formula{}}
	granting := map[string]*logic.Formula{}
	grants := []*logic.Formula{logic.Without(all.Grants, chooses)}
	for _, role := range roles {
		granting[role] = logic.Or(reachedBy[role]...)
		chosen.Roles[role] = logic.Or(granting[role], logic.Without(v.held[role], chooses))
		own := v.roleGrants(role, namespace)
		grants = append(grants, logic.And(granting[role], own.names))
		if own.urls != logic.False {
			grants = append(grants, logic.And(granting[role], cmp.Or(heldEverywhere()[role], logic.False), own.urls))
		}
	}
	chosen.Grants = logic.Or(grants...)
	v.barred = logic.Or(v.breaksConstraint(granting), v.tooRisky(roles, active))
	if v.Settings.RequireActiveRoles {
		v.barred = logic.Or(v.barred, logic.Not(chooses))
	}
	return chosen
}

// roleGrants is what a role itself possesses. Kubernetes non-resource URLs count only if it is held everywhere.
type roleGrants struct{ names, urls *logic.Formula }

func (s *Side) roleGrants(role, namespace string) roleGrants {
	return remember(&s.grants, [2]string{role, namespace}, func() roleGrants {
		var names, urls []*facts.Fact
		for _, f := range s.Index.Role(role).Grants().In(nil, namespace) {
			if f.ObjectSyntax == facts.KubernetesURL {
				urls = append(urls, f)
			} else {
				names = append(names, f)
			}
		}
		return roleGrants{s.Index.Formula(names), s.Index.Formula(urls)}
	})
}
