package analysis

import (
	"slices"

	"github.com/proviso/proviso/reasoner/facts"
)

// Past these numbers of changed facts and of users, looking at every class of users is as quick.
const maxTraced, maxReached = 200, 5000

// ClassesReachedBy is classes without the named users on whose decisions some facts
// cannot bear, whether they are true or not. It reports whether it left any out.
func (a *Analysis) ClassesReachedBy(changed []facts.Fact) (classes []*Class, users []string, narrowed bool) {
	for _, s := range a.Sides {
		reached, anyone := s.reach(changed)
		users = merged(users, reached)
		if anyone || len(users) > maxReached {
			return a.Classes(), nil, false
		}
	}
	return a.classesAmong(users), users, true
}

// reach returns, sorted, the users on whose decisions the facts can bear, unless that may be anyone.
func (s *Side) reach(changed []facts.Fact) (users []string, anyone bool) {
	reads := s.Set.Locality()
	if reads.Anything || len(changed) > maxTraced {
		return nil, true
	}
	roles := map[string]bool{}
	for _, f := range changed {
		switch about := f.Kind.About(); {
		case about == facts.Rules && !s.analysis.choiceMatters(): // A constraint can bar a choice of active roles.
		case about == facts.Users && (!reads.Attributes || f.Kind != facts.UserAttribute):
			users = append(users, f.Subject)
		case about == facts.Roles && !reads.Roles && len(s.Index.Implicit()) == 0:
			roles[f.Subject] = true
		default:
			return nil, true
		}
	}
	reached, throughGroup := holders(s.Index.State, roles)
	if throughGroup && len(s.analysis.openGroups()) > 0 {
		return nil, true // Anyone's request may add that group.
	}
	return SortedSet(append(users, reached...)), false
}

// holders returns the users who hold one of the roles in any namespace, by any way, and whether a group does.
// It adds their seniors to roles.
func holders(state *facts.State, roles map[string]bool) (users []string, throughGroup bool) {
	if len(roles) == 0 {
		return nil, false
	}
	groups := map[string]bool{}
	leads := func(f *facts.Fact) bool {
		return LinksRole(f) && roles[f.Name] ||
			(f.Kind == facts.Member || f.Kind == facts.GroupMember) && groups[f.Name]
	}
	for known := 0; known < len(roles)+len(groups); {
		known = len(roles) + len(groups)
		for of, set := range map[facts.Entity]map[string]bool{facts.Roles: roles, facts.Groups: groups} {
			for name, own := range state.Subjects(of) {
				if !set[name] && slices.ContainsFunc(own, leads) {
					set[name] = true
				}
			}
		}
	}
	for name, own := range state.Subjects(facts.Users) {
		if slices.ContainsFunc(own, leads) {
			users = append(users, name)
		}
	}
	return users, len(groups) > 0
}
