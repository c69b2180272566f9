package analysis

import (
	"slices"

	"github.com/proviso/proviso/reasoner/facts"
	"github.com/proviso/proviso/reasoner/internal/logic"
	"github.com/proviso/proviso/reasoner/internal/rbac"
)

// forOneGroup returns the requests that name a group which alone is enough for what the query wants, or is skipped.
// They are not repeated for each user who might add the group.
func (sa *SubjectAccess) forOneGroup(q LineQuery) *logic.Formula {
	f := remember(&sa.byGroup, q.Sessions.Key, func() *logic.Formula {
		var parts []*logic.Formula
		for _, group := range sa.openGroups() {
			wanted := logic.True
			if skip := q.Sessions.SkipGroup; skip == nil || !skip(group) {
				wanted = sa.saidOfGroup(q, group)
			}
			parts = append(parts, logic.And(isSet(groupVar(group)), wanted))
		}
		return logic.Or(parts...)
	})
	if sa.Subject.Names == nil {
		return f.With(rbac.UserVar, sa.Subject.User)
	}
	return f
}

// saidOfGroup returns what a query wants of a group alone, as far as the group's line or its members speak for that.
func (a *Analysis) saidOfGroup(q LineQuery, group string) *logic.Formula {
	// What takes the group and the name of a certain user is not the group's alone.
	wanted := a.AccessOf(a.anyoneIn(group)).wantedInAnyChoice(q).Except(rbac.UserVar, a.isNamed)
	if wanted.Tests(rbac.UserVar) && !a.Possible(wanted, a.unnamed()) {
		return logic.False
	}
	hasOwnLines := func(s *Side) bool {
		return len(s.Index.State.About(facts.Groups, group)) > 0 && len(s.Index.Members()[group]) == 0
	}
	if wanted == logic.False || slices.ContainsFunc(a.Sides, hasOwnLines) {
		return wanted
	}
	// A policy may keep from every listed member what it gives to others who name the group.
	ofMembers := logic.False
	for _, member := range a.Sides[q.Sessions.Side].membersOf(group) {
		ofMembers = logic.Or(ofMembers, a.AccessOf(member).speaksFor(q))
		if !a.Possible(wanted.With(rbac.UserVar, member.User), logic.Not(ofMembers)) {
			return wanted
		}
	}
	return logic.And(wanted, ofMembers)
}

// membersOf returns the users whom the facts put in a group, directly or through other groups,
// and anyone in each of those groups whose members are not listed.
func (s *Side) membersOf(group string) (members []*Subject) {
	groups := []string{group}
	for i := 0; i < len(groups); i++ {
		listed := s.Index.Members()[groups[i]]
		if len(listed) == 0 {
			members = append(members, s.analysis.anyoneIn(groups[i]))
		}
		for _, f := range listed {
			if f.Kind == facts.Member {
				members = append(members, NamedSubject(f.Subject))
			} else if !slices.Contains(groups, f.Subject) {
				groups = append(groups, f.Subject)
			}
		}
	}
	return members
}

func (a *Analysis) anyoneIn(group string) *Subject {
	return &Subject{User: a.UnusedName(), Groups: []string{group}, Names: logic.True}
}

// wantedInAnyChoice returns what a query wants of the subject, with all roles or with some choice of them.
func (sa *SubjectAccess) wantedInAnyChoice(q LineQuery) *logic.Formula {
	wanted := sa.InAllNamespaces(q.Want)
	choices, _ := sa.sessions(q, false)
	for _, one := range choices {
		wanted = logic.Or(wanted, one.wanted(q))
	}
	return wanted
}

// speaksFor returns the requests for which a listed member stands in for a group. What the member had by
// another way counts too, so that moving a role from the members to their group moves nothing.
func (sa *SubjectAccess) speaksFor(q LineQuery) *logic.Formula {
	wanted := sa.wantedInAnyChoice(q)
	if q.Sessions.Rival == nil {
		return wanted
	}
	has := func(views []*View) *logic.Formula { return q.Sessions.Rival(views[q.Sessions.Side]) }
	return logic.Or(wanted, sa.InAllNamespaces(has))
}

// unnamed returns the condition that nothing names the user.
func (a *Analysis) unnamed() *logic.Formula {
	return logic.Not(logic.In(rbac.UserVar, slices.Clone(a.Users())...))
}
