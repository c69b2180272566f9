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

// Holdings is what a session has from the facts.
type Holdings struct {
	// Own holds the facts about the user.
	Own       []*facts.Fact
	Namespace string
	Held      Roles // every role held, juniors included
	Granting  Roles // those of Held that are active

	index    *Index
	global   Roles // those held in every namespace, if that can matter
	narrowed bool
}

// Holdings resolves a session. Active roles that are not held count for nothing.
func (x *Index) Holdings(s Session) Holdings {
	st := Holdings{Own: x.State.About(facts.Users, s.User), Namespace: s.Namespace, index: x, narrowed: len(s.Active) > 0}
	var buffer [8]string
	groups := x.groupsOf(s, st.Own)
	st.Held = x.Closure(x.assigned(buffer[:0], st.Own, groups, s.Namespace), s.Namespace)
	st.Granting = st.Held
	st.global = st.Held
	if x.hasURLs && s.Namespace != "" {
		st.global = x.Closure(x.assigned(buffer[:0], st.Own, groups, ""), "")
	}
	if st.narrowed {
		active := slices.DeleteFunc(slices.Clone(s.Active), func(name string) bool { return !st.Held.Has(name) })
		st.Granting = x.Closure(active, s.Namespace)
	}
	return st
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

// ImplicitGroups returns the groups that a user is in by the shape of the name alone.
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

// Scopes returns, sorted, the namespaces in which a session's standing may differ from that in none.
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

// honours reports whether a grant of one of the granting roles counts.
func (st *Holdings) honours(grant *facts.Fact) bool {
	return applies(grant, st.Namespace) && (grant.ObjectSyntax != facts.KubernetesURL || st.global.Has(grant.Subject))
}

// AnyGrant reports whether accept holds for some fact that grants the permission:
// one of a granting role or, unless the session names its roles, a direct grant.
func (st *Holdings) AnyGrant(action, object string, accept func(*facts.Fact) bool) bool {
	for _, role := range st.Granting {
		if role.Grants().Any(action, object, func(f *facts.Fact) bool { return st.honours(f) && accept(f) }) {
			return true
		}
	}
	return !st.narrowed && st.anyOwn(facts.Granted, action, object, accept)
}

// AnyBan reports whether accept holds for some fact that forbids the permission.
func (st *Holdings) AnyBan(action, object string, accept func(*facts.Fact) bool) bool {
	for i := 0; st.index.hasBans && i < len(st.Held); i++ {
		if st.Held[i].Bans().Any(action, object, func(f *facts.Fact) bool { return applies(f, st.Namespace) && accept(f) }) {
			return true
		}
	}
	return st.anyOwn(facts.Denied, action, object, accept)
}

func (st *Holdings) anyOwn(kind facts.Kind, action, object string, accept func(*facts.Fact) bool) bool {
	for _, f := range st.Own {
		if f.Kind != kind || !applies(f, st.Namespace) {
			continue
		}
		if p := f.Permission(); st.index.Matches(p.Object, object) && st.index.Matches(p.Action, action) && accept(f) {
			return true
		}
	}
	return false
}

func always(*facts.Fact) bool { return true }

// Granted reports whether the facts grant the permission.
func (st *Holdings) Granted(action, object string) bool { return st.AnyGrant(action, object, always) }

// Banned reports whether the facts forbid the permission.
func (st *Holdings) Banned(action, object string) bool { return st.AnyBan(action, object, always) }

// Grants returns every fact that grants something.
func (st *Holdings) Grants() []*facts.Fact {
	list := slices.DeleteFunc(st.Granting.Grants(st.Namespace), func(f *facts.Fact) bool { return !st.honours(f) })
	if st.narrowed {
		return list
	}
	return st.appendOwn(list, facts.Granted)
}

// Bans returns every fact that forbids something.
func (st *Holdings) Bans() []*facts.Fact {
	var list []*facts.Fact
	for i := 0; st.index.hasBans && i < len(st.Held); i++ {
		list = st.Held[i].Bans().In(list, st.Namespace)
	}
	return st.appendOwn(list, facts.Denied)
}

func (st *Holdings) appendOwn(list []*facts.Fact, kind facts.Kind) []*facts.Fact {
	for _, f := range st.Own {
		if f.Kind == kind && applies(f, st.Namespace) {
			list = append(list, f)
		}
	}
	return list
}

// HasBans reports whether the facts forbid the session anything at all.
func (st *Holdings) HasBans() bool { return len(st.Bans()) > 0 }

// Groups returns every group that a session is in.
func (x *Index) Groups(s Session) []string { return x.groupsOf(s, x.State.About(facts.Users, s.User)) }
