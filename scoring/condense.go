package scoring

import (
	"cmp"
	"slices"
)

// condense folds each cycle of a graph into one node. The nodes are numbered depth first, juniors before
// seniors, along the longest paths first. The tallest roles have the most below them, and in this order
// that is a few runs of consecutive numbers, which a set stores cheaply.
func condense(edges [][]int32) (nodes []node, nodeOf []int32) {
	starts := make([]int32, len(edges))
	for i := range starts {
		starts[i] = int32(i)
	}
	nodes, nodeOf = components(edges, starts)
	height := make([]int32, len(nodes))
	flat := true
	for i := range nodes {
		for _, role := range nodes[i].roles {
			for _, junior := range edges[role] {
				if j := nodeOf[junior]; int(j) != i {
					height[i] = max(height[i], height[j]+1)
					flat = false
				}
			}
		}
	}
	if flat {
		return nodes, nodeOf
	}
	tallestFirst := func(a, b int32) int {
		return cmp.Or(cmp.Compare(height[nodeOf[b]], height[nodeOf[a]]), cmp.Compare(a, b))
	}
	slices.SortFunc(starts, tallestFirst)
	for _, juniors := range edges {
		slices.SortFunc(juniors, tallestFirst)
	}
	return components(edges, starts)
}

// components is Tarjan's algorithm, with a stack of its own as chains can be long.
func components(edges [][]int32, starts []int32) (nodes []node, nodeOf []int32) {
	const done = int32(1<<31 - 1)
	type frame struct{ role, place, next int32 }
	var (
		path    []frame
		open    []int32
		low     = make([]int32, len(edges)) // 0 until visited, then a place in open from 1, then done
		members = make([]int32, 0, len(edges))
	)
	nodes = make([]node, 0, len(edges))
	nodeOf = make([]int32, len(edges))
	enter := func(role int32) {
		open = append(open, role)
		low[role] = int32(len(open))
		path = append(path, frame{role: role, place: low[role]})
	}
	for _, start := range starts {
		if low[start] == 0 {
			enter(start)
		}
		for len(path) > 0 {
			f := &path[len(path)-1]
			if int(f.next) < len(edges[f.role]) {
				if junior := edges[f.role][f.next]; low[junior] == 0 {
					enter(junior)
				} else {
					low[f.role] = min(low[f.role], low[junior])
					f.next++
				}
				continue
			}
			path = path[:len(path)-1]
			if low[f.role] == f.place {
				first := len(members)
				members = append(members, open[f.place-1:]...)
				open = open[:f.place-1]
				for _, role := range members[first:] {
					low[role] = done
					nodeOf[role] = int32(len(nodes))
				}
				nodes = append(nodes, node{roles: members[first:]})
			}
		}
	}
	return nodes, nodeOf
}
