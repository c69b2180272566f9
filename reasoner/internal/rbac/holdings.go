package rbac

import (
	"slices"

	"github.com/proviso/proviso/reasoner/facts"
)

// Holdings is what a session has from the facts.
type Holdings struct {
	// Own holds the facts about the user.
	Own       []*facts.Fact
	Namespace string
	Held      Roles // every role held, juniors included
	Granting  Roles // those of Held that are active

	index      *Index
	global     Roles // those held in every namespace; only Kubernetes non-resource URLs need them apart
	namesRoles bool  // the session names its active roles, so direct grants do not count
}

// Holdings resolves a session. Active roles that are not held count for nothing.
func (x *Index) Holdings(s Session) Holdings {
	h := Holdings{
		Own:        x.State.About(facts.Users, s.User),
		Namespace:  s.Namespace,
		index:      x,
		namesRoles: len(s.Active) > 0,
	}
	var buffer [8]string // keeps the usual few roles off the heap
	groups := x.groupsOf(s, h.Own)
	h.Held = x.Closure(x.assigned(buffer[:0], h.Own, groups, s.Namespace), s.Namespace)
	h.Granting = h.Held
	h.global = h.Held
	if x.hasURLs && s.Namespace != "" {
		h.global = x.Closure(x.assigned(buffer[:0], h.Own, groups, ""), "")
	}
	if h.namesRoles {
		active := slices.DeleteFunc(slices.Clone(s.Active), func(name string) bool { return !h.Held.Has(name) })
		h.Granting = x.Closure(active, s.Namespace)
	}
	return h
}

// counts reports whether a grant of one of the granting roles counts.
func (h *Holdings) counts(grant *facts.Fact) bool {
	if !applies(grant, h.Namespace) {
		return false
	}
	// Kubernetes grants a non-resource URL only through a role that is held in every namespace.
	return grant.ObjectSyntax != facts.KubernetesURL || h.global.Has(grant.Subject)
}

// AnyGrant reports whether accept holds for some fact that grants the permission:
// one of a granting role or, unless the session names its roles, a direct grant.
func (h *Holdings) AnyGrant(action, object string, accept func(*facts.Fact) bool) bool {
	for _, role := range h.Granting {
		if role.Grants().Any(action, object, func(f *facts.Fact) bool { return h.counts(f) && accept(f) }) {
			return true
		}
	}
	return !h.namesRoles && h.anyOwn(facts.Granted, action, object, accept)
}

// AnyProhibition reports whether accept holds for some fact that forbids the permission.
func (h *Holdings) AnyProhibition(action, object string, accept func(*facts.Fact) bool) bool {
	acceptHere := func(f *facts.Fact) bool { return applies(f, h.Namespace) && accept(f) }
	for _, role := range h.prohibiting() {
		if role.Prohibitions().Any(action, object, acceptHere) {
			return true
		}
	}
	return h.anyOwn(facts.Denied, action, object, accept)
}

// prohibiting returns the roles whose prohibitions must be looked at: all that are held, active or not.
func (h *Holdings) prohibiting() Roles {
	if !h.index.hasProhibitions {
		return nil
	}
	return h.Held
}

func (h *Holdings) anyOwn(kind facts.Kind, action, object string, accept func(*facts.Fact) bool) bool {
	for _, f := range h.Own {
		if f.Kind != kind || !applies(f, h.Namespace) {
			continue
		}
		p := f.Permission()
		if h.index.Matches(p.Object, object) && h.index.Matches(p.Action, action) && accept(f) {
			return true
		}
	}
	return false
}

func always(*facts.Fact) bool { return true }

// Granted reports whether the facts grant the permission.
func (h *Holdings) Granted(action, object string) bool { return h.AnyGrant(action, object, always) }

// Prohibited reports whether the facts forbid the permission.
func (h *Holdings) Prohibited(action, object string) bool {
	return h.AnyProhibition(action, object, always)
}

// Grants returns every fact that grants something.
func (h *Holdings) Grants() []*facts.Fact {
	list := slices.DeleteFunc(h.Granting.Grants(h.Namespace), func(f *facts.Fact) bool { return !h.counts(f) })
	if h.namesRoles {
		return list
	}
	return h.appendOwn(list, facts.Granted)
}

// Prohibitions returns every fact that forbids something.
func (h *Holdings) Prohibitions() []*facts.Fact {
	var list []*facts.Fact
	for _, role := range h.prohibiting() {
		list = role.Prohibitions().In(list, h.Namespace)
	}
	return h.appendOwn(list, facts.Denied)
}

func (h *Holdings) appendOwn(list []*facts.Fact, kind facts.Kind) []*facts.Fact {
	for _, f := range h.Own {
		if f.Kind == kind && applies(f, h.Namespace) {
			list = append(list, f)
		}
	}
	return list
}

// HasProhibitions reports whether the facts forbid the session anything at all.
func (h *Holdings) HasProhibitions() bool { return len(h.Prohibitions()) > 0 }
