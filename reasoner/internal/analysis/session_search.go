package analysis

import (
	"slices"
	"strings"

	"github.com/proviso/proviso/internal/wording"
	"github.com/proviso/proviso/reasoner/facts"
	"github.com/proviso/proviso/reasoner/internal/logic"
	"github.com/proviso/proviso/reasoner/internal/rbac"
)

// Sessions extends a [LineQuery] to requests that add groups or choose active roles. It gets lines only
// for what neither the subject alone nor one of the groups alone has lines for.
type Sessions struct {
	// Key identifies the query within the analysis.
	Key string
	// Side is the one that must accept the session.
	Side int
	// OfPermits is set if the query is only about what is permitted, and not about why something is denied.
	// Choices of roles then need no search where all roles together get the most, which saves much time.
	OfPermits bool
	// KeepGroups adds no groups, and SkipGroup leaves out some.
	KeepGroups bool
	SkipGroup  func(group string) bool
	// Rival, in a comparison, returns what a view has. What the other side has with any choice of roles is left out.
	Rival func(*View) *logic.Formula
}

// session is the groups that a request adds, and the roles that it names as active.
type session struct{ groups, roles []string }

// phrase says what a request needs, as a part of a condition.
func (s session) phrase() string {
	var parts []string
	say := func(names []string, one, many string) {
		quoted := make([]string, len(names))
		for i, name := range names {
			quoted[i] = facts.Quote(name)
		}
		if len(names) == 1 {
			parts = append(parts, one+quoted[0])
		} else if len(names) > 1 {
			parts = append(parts, many+wording.All(quoted))
		}
	}
	say(s.groups, "the request adds the group ", "the request adds the groups ")
	say(s.roles, "the active role is ", "the active roles are ")
	return strings.Join(parts, " and ")
}

// maxSessions is how many sessions one search tries before it leaves the rest undecided.
const maxSessions = 200

// in returns the subject's access in one session.
func (sa *SubjectAccess) in(s session) *SubjectAccess {
	who := *sa.Subject
	who.Groups = slices.Concat(who.Groups, s.groups)
	who.Roles = s.roles
	who.parent = nil
	who.asAsked = true
	access := sa.AccessOf(&who)
	access.session = s
	return access
}

// sessions returns the subject's access in each of a few sessions that together have all that the query wants.
// The solver proposes one, the requests that it has are taken out of the question, and so on until none are left.
// What remains is false unless the search was cut off.
func (sa *SubjectAccess) sessions(q LineQuery, addGroups bool) (found []*SubjectAccess, remains *logic.Formula) {
	o := sa.openFor(q.Sessions, addGroups)
	if o == nil {
		return nil, logic.False
	}
	side := q.Sessions.Side
	remains = o.InAllNamespaces(q.Want)
	if remains == logic.False {
		return nil, remains
	}
	remains = logic.And(remains, o.accepted(side), logic.Not(sa.InAllNamespaces(q.Want)))
	if o.groups != nil {
		remains = logic.Without(remains, sa.forOneGroup(q))
	}
	if sa.Subject.Names != nil && remains.Tests(rbac.UserVar) {
		remains = logic.And(remains, sa.Subject.Names)
	}
	all := remains
	for range maxSessions {
		if sa.Err() != nil || !sa.Possible(remains) {
			return found, logic.False
		}
		s := o.smallest(remains)
		one := sa.in(s)
		one.excluded = one.InAllNamespaces(func(views []*View) *logic.Formula { return views[side].barred })
		here := all.Substitute(o.bindings(s, true))
		one.unexplained = remains.Substitute(o.bindings(s, true))
		if q.Sessions.Rival != nil {
			rival, complete := o.rivalChoices(q.Sessions, s.groups, here)
			if !complete {
				return found, remains
			}
			one.excluded = logic.Or(one.excluded, rival.Substitute(o.bindings(s, true)))
			remains = logic.Without(remains, rival)
		}
		found = append(found, one)
		remains = logic.Without(remains, logic.Or(logic.And(here, one.wanted(q)), o.exactly(s)))
	}
	return found, remains
}

// wanted returns what a query wants of the access in one session.
func (sa *SubjectAccess) wanted(q LineQuery) *logic.Formula {
	return logic.Without(sa.InAllNamespaces(q.Want), sa.excluded)
}

// rivalChoices finds choices of roles that get, on the other side and with some groups, all of some requests
// that any choice gets there. It returns what those choices get, with the groups unknown again.
func (o *openAccess) rivalChoices(q *Sessions, groups []string, requests *logic.Formula) (*logic.Formula, bool) {
	side := 1 - q.Side
	has := o.InAllNamespaces(func(views []*View) *logic.Formula { return q.Rival(views[side]) })
	has = logic.And(has, o.accepted(side))
	inGroups := o.bindings(session{groups: groups}, false)
	remains := logic.And(requests, has.Substitute(inGroups))
	got := logic.False
	for range maxSessions {
		if o.Err() != nil || !o.Possible(remains) {
			return got, true
		}
		s := session{roles: o.smallest(remains).roles}
		remains = logic.Without(remains, o.exactly(s).Substitute(o.bindings(session{}, false)))
		risk := o.Sides[side].Settings.RiskLimit
		if risk != nil && risk(o.Sides[side].Index.State, s.roles) != nil {
			continue
		}
		chosen := logic.Bindings{o.Sides[side].riskVar(): logic.Bool(logic.False)}
		bind(chosen, activeVar, o.roles, s.roles)
		gets := has.Substitute(chosen)
		got = logic.Or(got, gets)
		remains = logic.Without(remains, gets.Substitute(inGroups))
	}
	return got, false
}
