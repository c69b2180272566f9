package analysis

import (
	"cmp"
	"slices"
	"sync"

	"github.com/open-policy-agent/opa/v1/ast"

	"github.com/proviso/proviso/reasoner/facts"
	"github.com/proviso/proviso/reasoner/internal/logic"
	"github.com/proviso/proviso/reasoner/internal/policy"
	"github.com/proviso/proviso/reasoner/internal/rbac"
)

// A request can add groups to those that the facts give its user, and can name the roles that are active.
// These are its session. This file says where a session can matter, and has the variables that stand for one.

func flag(name string) logic.Var { return logic.Var{Name: name, Type: logic.Boolean} }

func isSet(v logic.Var) *logic.Formula { return logic.Compare(v, logic.Equal, ast.Boolean(true)) }

func groupVar(group string) logic.Var { return flag("group " + group) }

func activeVar(role string) logic.Var { return flag("active " + role) }

// findOpenGroups returns, sorted, the groups that may get a user more than the user and the group each get alone.
// There are none while grants only add up.
func (a *Analysis) findOpenGroups() []string {
	leadsToRoles := func(f *facts.Fact) bool { return f.Kind == facts.GroupHolds || f.Kind == facts.GroupMember }
	var groups []string
	for _, s := range a.Sides {
		for group, own := range s.Index.State.Subjects(facts.Groups) {
			if slices.ContainsFunc(own, leadsToRoles) {
				groups = append(groups, group)
			}
		}
	}
	interferes := func(s *Side) bool { return len(s.queries) > 0 || s.Index.Forbids() }
	if len(groups) == 0 || !slices.ContainsFunc(a.Sides, interferes) {
		return nil
	}
	return SortedSet(groups)
}

// findChoiceMatters reports whether a choice of active roles may get anything else than all roles together do.
func (a *Analysis) findChoiceMatters() bool {
	return slices.ContainsFunc(a.Sides, func(s *Side) bool {
		nobody := s.Engine.Principal(rbac.Session{})
		seesChoice := func(query ruleQuery) bool {
			return query.Effect != policy.Forbid && s.sharedOutcome(query, nobody).ReadsRoles
		}
		return s.Settings.RequireActiveRoles || slices.ContainsFunc(s.queries, seesChoice)
	})
}

// findAllRolesGetMost reports whether no choice of active roles is permitted anything that all roles together are not.
func (a *Analysis) findAllRolesGetMost() bool {
	return !slices.ContainsFunc(a.Sides, func(s *Side) bool {
		nobody := s.Engine.Principal(rbac.Session{})
		mayShrink := func(query ruleQuery) bool {
			return query.Delegating || query.Effect != policy.Forbid && !s.sharedOutcome(query, nobody).GrowsWithRoles
		}
		return s.Settings.RequireActiveRoles || slices.ContainsFunc(s.queries, mayShrink)
	})
}

// hasChoice reports whether the subject has a choice of active roles that may matter, without any further group.
func (sa *SubjectAccess) hasChoice() bool {
	if sa.Subject.Roles != nil || !sa.choiceMatters() {
		return false
	}
	isDirect := func(f *facts.Fact) bool { return f.Kind == facts.Granted }
	for _, views := range sa.Views {
		for _, v := range views {
			switch held := len(v.Holdings.Held); {
			case held == 0 && v.Settings.RequireActiveRoles && len(views) > 1,
				held == 1 && slices.ContainsFunc(v.Holdings.Own, isDirect),
				held > 1:
				return true
			}
		}
	}
	return false
}

// HasSessions reports whether further groups or a choice of active roles may matter to the subject.
func (sa *SubjectAccess) HasSessions() bool { return len(sa.openGroups()) > 0 || sa.hasChoice() }

// groupAccess is what the groups that a request may name bring with them, in one namespace.
type groupAccess struct {
	held               map[string]*logic.Formula // by role
	granted, forbidden *logic.Formula
}

var noGroups = &groupAccess{granted: logic.False, forbidden: logic.False}

func (s *Side) groupAccess(namespace string) *groupAccess {
	return remember(&s.groups, namespace, func() *groupAccess {
		all := &groupAccess{held: map[string]*logic.Formula{}}
		var granted, forbidden []*logic.Formula
		for _, group := range s.analysis.openGroups() {
			named := isSet(groupVar(group))
			h := s.Index.Holdings(rbac.Session{Groups: []string{group}, Namespace: namespace})
			for _, role := range h.Held {
				all.held[role.Name] = logic.Or(cmp.Or(all.held[role.Name], logic.False), named)
			}
			granted = append(granted, logic.And(named, s.Index.Formula(h.Grants())))
			forbidden = append(forbidden, logic.And(named, s.Index.Formula(h.Prohibitions())))
		}
		all.granted = logic.Or(granted...)
		all.forbidden = logic.Or(forbidden...)
		return all
	})
}

// remember returns what build returns, and calls it once for each key.
func remember[T any](known *sync.Map, key any, build func() T) T {
	get, ok := known.Load(key)
	if !ok {
		get, _ = known.LoadOrStore(key, sync.OnceValue(build))
	}
	return get.(func() T)()
}
