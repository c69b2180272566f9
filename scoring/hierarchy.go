package scoring

import (
	"cmp"
	"fmt"
	"slices"
)

// hierarchy is the role graph in the form that the methods need: without cycles
// and without implied edges. All numbering follows from the names alone, which
// fixes the order of every floating-point sum.
type hierarchy struct {
	names  []string // of the roles, sorted
	nodeOf []int32  // by role
	nodes  []node   // juniors before their seniors

	permissions []Permission
	number      map[Permission]int32
}

// node is a role, or the roles of one cycle.
type node struct {
	roles   []int32
	juniors []int32
	has     set // every permission, inherited ones included
	own     set // those that no junior has
	size    int // of has
	senior  bool
}

// leaf reports whether the node is a leaf or has an imaginary one for its own permissions.
func (n *node) leaf() bool { return len(n.juniors) == 0 || len(n.own) > 0 }

func newHierarchy(given []Role) (hierarchy, error) {
	roles := make([]*Role, len(given))
	for i := range given {
		roles[i] = &given[i]
	}
	slices.SortFunc(roles, func(a, b *Role) int { return cmp.Compare(a.Name, b.Name) })
	h := hierarchy{
		names:       make([]string, len(roles)),
		permissions: make([]Permission, 0, len(roles)),
		number:      make(map[Permission]int32, len(roles)),
	}
	for i, role := range roles {
		if i > 0 && role.Name == roles[i-1].Name {
			return h, fmt.Errorf("role %q is given twice; merge the two", role.Name)
		}
		h.names[i] = role.Name
	}
	edges := make([][]int32, len(roles))
	for i, role := range roles {
		for _, name := range role.Inherits {
			if j, ok := slices.BinarySearch(h.names, name); ok {
				edges[i] = append(edges[i], int32(j))
			}
		}
		slices.Sort(edges[i])
	}
	h.nodes, h.nodeOf = condense(edges)
	h.link(edges)
	h.inherit(roles)
	return h, nil
}

// link gives each node its juniors, less those that a longer path reaches.
func (h *hierarchy) link(edges [][]int32) {
	below := make([]set, len(h.nodes))
	var direct []int32
	var sets []set
	for i := range h.nodes {
		n := &h.nodes[i]
		direct = direct[:0]
		sets = sets[:0]
		for _, role := range n.roles {
			for _, junior := range edges[role] {
				if j := h.nodeOf[junior]; int(j) != i {
					direct = append(direct, j)
					sets = append(sets, below[j])
					h.nodes[j].senior = true
				}
			}
		}
		if len(direct) > 0 {
			deeper := unionAll(sets)
			juniors := setOf(direct)
			n.juniors = slices.Collect(juniors.without(deeper).all)
			below[i] = deeper.union(juniors)
		}
	}
}

// inherit numbers the permissions and gives each node its own and its juniors'.
func (h *hierarchy) inherit(roles []*Role) {
	var written []int32
	var sets []set
	for i := range h.nodes {
		n := &h.nodes[i]
		written = written[:0]
		sets = sets[:0]
		for _, role := range n.roles {
			written = h.appendNumbers(written, roles[role].Permissions)
		}
		for _, j := range n.juniors {
			sets = append(sets, h.nodes[j].has)
		}
		inherited := unionAll(sets)
		n.own = setOf(written).without(inherited)
		n.has = inherited.union(n.own)
		n.size = n.has.size()
	}
}

// appendNumbers appends the permissions' numbers. New ones are numbered in the
// order of their names, not in the order written.
func (h *hierarchy) appendNumbers(numbers []int32, permissions []Permission) []int32 {
	known := len(h.permissions)
	for _, p := range permissions {
		if k, ok := h.number[p]; ok {
			numbers = append(numbers, k)
		} else {
			h.permissions = append(h.permissions, p)
		}
	}
	fresh := h.permissions[known:]
	slices.SortFunc(fresh, comparePermissions)
	h.permissions = h.permissions[:known+len(slices.Compact(fresh))]
	for k := known; k < len(h.permissions); k++ {
		h.number[h.permissions[k]] = int32(k)
		numbers = append(numbers, int32(k))
	}
	return numbers
}
