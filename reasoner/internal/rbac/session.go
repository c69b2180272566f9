package rbac

import (
	"slices"

	"github.com/proviso/proviso/reasoner/facts"
)

// Session is whoever makes a request, and where.
type Session struct {
	User      string // empty for a nameless member of Groups, who is in no implicit group
	Groups    []string
	Namespace string
	Active    []string // the roles in use; none means all that are held
}

// Assigned returns, sorted, the roles that a session holds itself or through a group, without their juniors.
func (x *Index) Assigned(s Session) []string {
	own := x.State.About(facts.Users, s.User)
	return sortedSet(x.assigned(nil, own, x.groupsOf(s, own), s.Namespace))
}

func (x *Index) assigned(roles []string, own []*facts.Fact, groups []string, namespace string) []string {
	add := func(list []*facts.Fact) {
		for _, f := range list {
			if (f.Kind == facts.Holds || f.Kind == facts.GroupHolds) && applies(f, namespace) {
				roles = append(roles, f.Name)
			}
		}
	}
	add(own)
	for _, group := range groups {
		add(x.State.About(facts.Groups, group))
	}
	return roles
}

// ImplicitGroups returns the groups that a user is in by the form of the name alone.
func (x *Index) ImplicitGroups(user string) []string {
	var groups []string
	for _, f := range x.includes {
		if user != "" && x.Matches(f.Permission().Object, user) {
			groups = append(groups, f.Subject)
		}
	}
	return groups
}

// groupsOf returns every group that the session is in, at any depth.
func (x *Index) groupsOf(s Session, own []*facts.Fact) []string {
	groups := append(x.ImplicitGroups(s.User), s.Groups...)
	for _, f := range own {
		if f.Kind == facts.Member {
			groups = append(groups, f.Name)
		}
	}
	for i := 0; i < len(groups); i++ {
		for _, f := range x.State.About(facts.Groups, groups[i]) {
			if f.Kind == facts.GroupMember && !slices.Contains(groups, f.Name) {
				groups = append(groups, f.Name)
			}
		}
	}
	return groups
}

// Scopes returns, sorted, the namespaces in which a session's holdings may differ from those without a namespace.
func (x *Index) Scopes(s Session) []string {
	own := x.State.About(facts.Users, s.User)
	groups := x.groupsOf(s, own)
	scopes := appendNamespaces(nil, own)
	for _, group := range groups {
		scopes = appendNamespaces(scopes, x.State.About(facts.Groups, group))
	}
	if x.hasScopes {
		for _, role := range x.Closure(x.assigned(nil, own, groups, ""), "") {
			scopes = appendNamespaces(scopes, role.own)
		}
	}
	return sortedSet(scopes)
}

// Groups returns every group that a session is in.
func (x *Index) Groups(s Session) []string { return x.groupsOf(s, x.State.About(facts.Users, s.User)) }
