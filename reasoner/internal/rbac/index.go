// Package rbac answers role questions from the facts alone: which roles someone
// holds, what those possess, and through which chain of facts.
//
// It computes the closures that the Rego library is handed as data, and stands in
// for that library in bulk analysis. A property test holds the two equal.
package rbac

import (
	"slices"
	"sync"

	"github.com/proviso/proviso/reasoner/facts"
)

// Index is built as far as it is used, and is safe for concurrent use.
type Index struct {
	State *facts.State

	roles           map[string]*Role
	includes        []*facts.Fact // the implicit groups
	scoped          []string      // namespaces with inheritance of their own, sorted
	hasPatterns     bool          // in what some role possesses
	hasURLs         bool          // Kubernetes non-resource URLs
	hasProhibitions bool          // on some role
	hasScopes       bool          // some role's facts name a namespace
	languages       *sync.Map     // of *logic.Language by facts.Pattern

	possessed  func() *Table
	namespaces func() []string
	members    func() map[string][]*facts.Fact
}

// New indexes a state.
func New(state *facts.State) *Index {
	x := &Index{State: state, roles: map[string]*Role{}, languages: new(sync.Map)}
	for name, own := range state.Subjects(facts.Roles) {
		role := &Role{Name: name, index: x, own: own}
		x.roles[name] = role
		for _, f := range own {
			role.external = role.external || f.Kind == facts.IsExternal
			if f.Kind == facts.Inherits && f.Namespace != "" {
				x.scoped = append(x.scoped, f.Namespace)
			}
			isURL := f.ObjectSyntax == facts.KubernetesURL
			x.hasPatterns = x.hasPatterns || f.Kind == facts.Possesses && (isURL || IsPattern(f))
			x.hasURLs = x.hasURLs || isURL
			x.hasScopes = x.hasScopes || f.Namespace != ""
			x.hasProhibitions = x.hasProhibitions || f.Kind == facts.Forbidden
		}
	}
	x.scoped = sortedSet(x.scoped)
	for _, group := range state.Names(facts.Groups) {
		x.includes = append(x.includes, ofKind(state.About(facts.Groups, group), facts.Includes)...)
	}
	return x.resetCaches()
}

// WithUsers returns the index of a state that differs from x's only in the given
// facts, which are about users. It shares all that those leave as it is.
func (x *Index) WithUsers(state *facts.State, changed ...facts.Fact) *Index {
	next := *x
	next.State = state
	next.resetCaches()
	if !slices.ContainsFunc(changed, func(f facts.Fact) bool { return f.Kind == facts.Granted }) {
		next.possessed = x.possessed
	}
	if !slices.ContainsFunc(changed, func(f facts.Fact) bool { return f.Namespace != "" }) {
		next.namespaces = x.namespaces
	}
	if !slices.ContainsFunc(changed, func(f facts.Fact) bool { return f.Kind == facts.Member }) {
		next.members = x.members
	}
	return &next
}

func (x *Index) resetCaches() *Index {
	x.possessed = sync.OnceValue(x.collectPossessed)
	x.namespaces = sync.OnceValue(x.collectNamespaces)
	x.members = sync.OnceValue(x.collectMembers)
	return x
}

// Possessed returns every permission that some role or user possesses.
func (x *Index) Possessed() *Table { return x.possessed() }

// Namespaces returns, sorted, the namespaces that the facts name.
func (x *Index) Namespaces() []string { return x.namespaces() }

// RolesHavePatterns reports whether some role possesses more than plain names.
func (x *Index) RolesHavePatterns() bool { return x.hasPatterns }

// RolesAreScoped reports whether what some role possesses or inherits depends on the namespace.
func (x *Index) RolesAreScoped() bool { return x.hasScopes }

// Members returns, for each group that has some, the facts that put a user or group in it.
func (x *Index) Members() map[string][]*facts.Fact { return x.members() }

// Implicit returns the facts that put users in a group by the form of their name.
func (x *Index) Implicit() []*facts.Fact { return x.includes }

func (x *Index) collectPossessed() *Table {
	var all []*facts.Fact
	for _, of := range []facts.Entity{facts.Roles, facts.Users} {
		var holders []string
		for name, own := range x.State.Subjects(of) {
			if slices.ContainsFunc(own, IsGrant) {
				holders = append(holders, name)
			}
		}
		for _, name := range sortedSet(holders) {
			for _, f := range x.State.About(of, name) {
				if IsGrant(f) {
					all = append(all, f)
				}
			}
		}
	}
	return x.NewTable(all)
}

// IsGrant reports whether a fact gives a role or a user a permission.
func IsGrant(f *facts.Fact) bool { return f.Kind == facts.Possesses || f.Kind == facts.Granted }

func (x *Index) collectNamespaces() []string {
	var all []string
	for _, of := range []facts.Entity{facts.Users, facts.Groups, facts.Roles} {
		for _, own := range x.State.Subjects(of) {
			all = appendNamespaces(all, own)
		}
	}
	return sortedSet(all)
}

func appendNamespaces(all []string, list []*facts.Fact) []string {
	for _, f := range list {
		if f.Namespace != "" {
			all = append(all, f.Namespace)
		}
	}
	return all
}

func (x *Index) collectMembers() map[string][]*facts.Fact {
	members := map[string][]*facts.Fact{}
	for _, of := range []facts.Entity{facts.Users, facts.Groups} {
		for _, own := range x.State.Subjects(of) {
			for _, f := range own {
				if f.Kind == facts.Member || f.Kind == facts.GroupMember {
					members[f.Name] = append(members[f.Name], f)
				}
			}
		}
	}
	return members
}

func ofKind(list []*facts.Fact, kind facts.Kind) []*facts.Fact {
	var picked []*facts.Fact
	for _, f := range list {
		if f.Kind == kind {
			picked = append(picked, f)
		}
	}
	return picked
}

// applies reports whether a fact counts for a request in the namespace.
func applies(f *facts.Fact, namespace string) bool {
	return f.Namespace == "" || f.Namespace == namespace
}

func sortedSet(names []string) []string {
	slices.Sort(names)
	return slices.Compact(names)
}

// Forbids reports whether some fact forbids something.
func (x *Index) Forbids() bool {
	if x.hasProhibitions {
		return true
	}
	for _, own := range x.State.Subjects(facts.Users) {
		if slices.ContainsFunc(own, func(f *facts.Fact) bool { return f.Kind == facts.Denied }) {
			return true
		}
	}
	return false
}
