package rbac

import (
	"slices"
	"strings"
	"sync"

	"github.com/proviso/proviso/reasoner/facts"
)

// Role is a role with what it was given itself, not through its juniors.
type Role struct {
	Name string

	index    *Index
	own      []*facts.Fact
	external bool

	tablesOnce           sync.Once
	grants, prohibitions *Table
	closureOnce          sync.Once
	closure              Roles
}

// Roles is a set of roles, sorted by name.
type Roles []*Role

// Role returns the named role. One that is defined nowhere has nothing.
func (x *Index) Role(name string) *Role {
	if role := x.roles[name]; role != nil {
		return role
	}
	return &Role{Name: name, index: x}
}

// Grants returns what the role itself possesses.
func (r *Role) Grants() *Table {
	r.tablesOnce.Do(r.buildTables)
	return r.grants
}

// Prohibitions returns what the role itself is forbidden.
func (r *Role) Prohibitions() *Table {
	r.tablesOnce.Do(r.buildTables)
	return r.prohibitions
}

func (r *Role) buildTables() {
	r.grants = r.index.NewTable(ofKind(r.own, facts.Possesses))
	r.prohibitions = r.index.NewTable(ofKind(r.own, facts.Forbidden))
}

// Defined reports whether some fact is about the role.
func (r *Role) Defined() bool { return len(r.own) > 0 }

// External reports whether the role is defined outside the workspace, so that what it possesses is not known.
func (r *Role) External() bool {
	return r.external
}

// Closure returns the role and all that it inherits in a namespace.
func (r *Role) Closure(namespace string) Roles {
	// Few namespaces have inheritance of their own, so only the closure for all the others is kept.
	_, scoped := slices.BinarySearch(r.index.scoped, namespace)
	if scoped {
		return r.index.reach(Roles{r}, namespace)
	}
	r.closureOnce.Do(func() { r.closure = r.index.reach(Roles{r}, "") })
	return r.closure
}

// reach returns the roles and their juniors. It visits each role once,
// so diamonds and cycles cost no more than trees.
func (x *Index) reach(from Roles, namespace string) Roles {
	var seen map[string]bool
	all := slices.Clip(from)
	for i := 0; i < len(all); i++ {
		for _, f := range all[i].own {
			if f.Kind != facts.Inherits || !applies(f, namespace) {
				continue
			}
			if seen == nil {
				seen = map[string]bool{}
				for _, role := range from {
					seen[role.Name] = true
				}
			}
			if !seen[f.Name] {
				seen[f.Name] = true
				all = append(all, x.Role(f.Name))
			}
		}
	}
	return all.normal()
}

// Closure returns the named roles and all that they inherit in a namespace.
func (x *Index) Closure(names []string, namespace string) Roles {
	if len(names) == 1 {
		return x.Role(names[0]).Closure(namespace)
	}
	from := make(Roles, len(names))
	for i, name := range names {
		from[i] = x.Role(name)
	}
	return x.reach(from, namespace)
}

// normal sorts the roles and drops repeats.
func (rs Roles) normal() Roles {
	slices.SortFunc(rs, func(a, b *Role) int { return strings.Compare(a.Name, b.Name) })
	return slices.Clip(slices.CompactFunc(rs, func(a, b *Role) bool { return a.Name == b.Name }))
}

// Has reports whether the named role is in the set.
func (rs Roles) Has(name string) bool {
	byName := func(r *Role, name string) int { return strings.Compare(r.Name, name) }
	_, ok := slices.BinarySearchFunc(rs, name, byName)
	return ok
}

// Names returns the names of the roles, sorted.
func (rs Roles) Names() []string {
	names := make([]string, len(rs))
	for i, role := range rs {
		names[i] = role.Name
	}
	return names
}

// Possess reports whether one of the roles itself possesses the permission.
func (rs Roles) Possess(action, object, namespace string) bool {
	return slices.ContainsFunc(rs, func(r *Role) bool { return r.Grants().Covers(action, object, namespace) })
}

// Grants returns what the roles themselves possess in a namespace.
func (rs Roles) Grants(namespace string) (list []*facts.Fact) {
	for _, role := range rs {
		list = role.Grants().In(list, namespace)
	}
	return list
}
