package paths

import (
	"cmp"
	"slices"
)

// visit is an identity that a search has come to, and how.
type visit struct {
	*identity
	from  *visit // nil at the start
	by    *move
	moves int
}

// search returns all that can be reached from a start, each by as few moves as possible, the nearest first.
// It does not go on from an identity that may do anything, as that leads to all the others.
func (g *Graph) search(start *identity) []*visit {
	g.searches++
	start.visited = g.searches
	queue := []*visit{{identity: start}}
	for i := 0; i < len(queue) && g.ctx.Err() == nil; i++ {
		at := queue[i]
		if at.power.everything || at.power.expanded == g.searches {
			continue
		}
		at.power.expanded = g.searches
		moves := g.movesOf(at.power)
		for n := range moves {
			m := &moves[n]
			if m.to.visited == g.searches {
				continue
			}
			m.to.visited = g.searches
			for _, id := range m.to.identities {
				if id.visited != g.searches {
					id.visited = g.searches
					queue = append(queue, &visit{id, at, m, at.moves + 1})
				}
			}
		}
	}
	return queue[1:]
}

// strongestFirst puts those who may do anything first. Among equals, the nearest stay first.
func strongestFirst(visits []*visit) []*visit {
	byWeight := map[int][]*visit{}
	var weights []int
	for _, v := range visits {
		weight := v.power.weight
		if v.power.everything {
			weight = 1 << 30
		}
		if byWeight[weight] == nil {
			weights = append(weights, weight)
		}
		byWeight[weight] = append(byWeight[weight], v)
	}
	slices.SortFunc(weights, func(a, b int) int { return cmp.Compare(b, a) })
	sorted := visits[:0]
	for _, weight := range weights {
		sorted = append(sorted, byWeight[weight]...)
	}
	return sorted
}

// trail returns the visits that lead to v, without the start.
func (v *visit) trail() []*visit {
	trail := make([]*visit, v.moves)
	for at := v; at.from != nil; at = at.from {
		trail[at.moves-1] = at
	}
	return trail
}

// path spells out how a search came to an identity. What is done with a role that was taken on the way is part of
// the step that took it, because the workspace as it stands does not permit it.
func (g *Graph) path(v *visit, gain Gain) Path {
	trail := v.trail()
	p := Path{User: trail[0].from.label, Reaches: v.label, Namespace: v.scope, Gain: gain}
	for _, at := range trail {
		if at.from.isRole {
			last := &p.Steps[len(p.Steps)-1]
			last.Then = append(last.Then, at.by.Request)
			last.Becomes = at.label
			continue
		}
		p.Steps = append(p.Steps, Step{
			User:    at.from.session.User,
			Groups:  slices.Clone(at.from.session.Groups),
			Request: at.by.Request,
			Becomes: at.label,
			With:    at.by.with,
			Basis:   g.basis(at.from.identity, at.by.Request),
		})
	}
	return p
}
