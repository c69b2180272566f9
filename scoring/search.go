package scoring

import (
	"cmp"
	"context"
	"math/bits"
	"slices"
)

// search is a branch and bound over the roles that meet an unmet need.
type search struct {
	needs  []need
	limits []Limit
	price  prefixSums // what each permission costs
	// split is each price divided among the needs that could bring the permission
	// along. At these prices the needs' cheapest roles sum to a lower bound.
	split  prefixSums
	budget int

	chosen   []*candidate
	excluded []*candidate
	used     []int // by limit: how many of its things the chosen roles give
	visits   int
	scratch  set

	best       []*candidate
	bestCost   int64
	found, cut bool
	blocked    map[string]bool
}

type need struct {
	options []*candidate
	met     int // by how many chosen roles
}

// limitedItem is one of the roles or permissions that a limit counts.
type limitedItem struct{ limit, given int }

type candidate struct {
	name     string
	brings   set
	meets    []int
	gives    []*limitedItem
	excluded bool

	visit    int // the visit for which the estimate was made
	estimate estimate
}

// estimate is what it would cost and achieve to add a role to the chosen ones.
type estimate struct {
	role        *candidate
	cost, split int64
	meets       int
	allowed     bool
}

func permissionsBrought(roles []*candidate) set {
	sets := make([]set, len(roles))
	for i, c := range roles {
		sets[i] = c.brings
	}
	return unionAll(sets)
}

// visit tries the ways to add to the chosen roles; have is their permissions, and cost the price of those.
// The budget never stops the first branch of a visit, so the first, greedy descent always finishes.
func (x *search) visit(ctx context.Context, have set, cost int64) {
	if !slices.ContainsFunc(x.needs, func(n need) bool { return n.met == 0 }) {
		x.record()
		return
	}
	defer x.readmit(len(x.excluded))
	branches, extra, roles := x.branchOptions(have, cost)
	for i, q := range branches {
		x.exclude(q.role) // This branch covers every set with the role, so later ones leave it out.
		if !x.improves(cost+max(extra, q.cost), len(x.chosen)+roles) {
			continue
		}
		if i > 0 && x.budget < 0 || ctx.Err() != nil {
			x.cut = true
			break
		}
		x.take(q.role, 1)
		x.chosen = append(x.chosen, q.role)
		x.visit(ctx, have.union(q.role.brings), cost+q.cost)
		x.chosen = x.chosen[:len(x.chosen)-1]
		x.take(q.role, -1)
	}
}

// exclude leaves a role out for the rest of the current visit.
func (x *search) exclude(c *candidate) {
	c.excluded = true
	x.excluded = append(x.excluded, c)
}

func (x *search) readmit(keep int) {
	for _, c := range x.excluded[keep:] {
		c.excluded = false
	}
	x.excluded = x.excluded[:keep]
}

// branchOptions picks the unmet need that costs most to meet, and returns its options, cheapest first. With them come
// lower bounds on the cost and the number of the roles still to be chosen. At a dead end there are no options.
func (x *search) branchOptions(have set, cost int64) (branches []estimate, extra int64, roles int) {
	x.visits++
	costliest := int64(-1)
	var shared int64
	unmet := 0
	widest := 1
	var options []estimate
	for _, n := range x.needs {
		x.budget--
		if n.met > 0 {
			continue
		}
		options = x.estimates(options[:0], n, have, cost)
		if len(options) == 0 {
			return nil, 0, 0
		}
		cheapest := options[0].cost
		split := options[0].split
		for _, q := range options {
			cheapest = min(cheapest, q.cost)
			split = min(split, q.split)
			widest = max(widest, q.meets)
		}
		unmet++
		shared += split
		if cheapest > costliest {
			costliest = cheapest
			// The two swap, so that the next need reuses the buffer that is no longer wanted.
			branches, options = options, branches
		}
	}
	slices.SortStableFunc(branches, func(a, b estimate) int {
		return cmp.Or(cmp.Compare(a.cost, b.cost), b.meets-a.meets)
	})
	return branches, max(costliest, shared), (unmet + widest - 1) / widest
}

// estimates appends an estimate for each role that may still be chosen to meet a need.
func (x *search) estimates(out []estimate, n need, have set, cost int64) []estimate {
	x.budget -= len(n.options)
	for _, c := range n.options {
		if !c.excluded && c.visit != x.visits {
			c.visit = x.visits
			c.estimate = x.estimate(c, have)
			if !c.estimate.allowed || !x.improves(cost+c.estimate.cost, len(x.chosen)+1) {
				x.exclude(c)
			}
		}
		if !c.excluded {
			out = append(out, c.estimate)
		}
	}
	return out
}

func (x *search) estimate(c *candidate, have set) estimate {
	x.budget -= len(c.brings) + min(len(have), len(c.brings)*bits.Len(uint(len(have)))) + len(c.meets) + len(c.gives)
	x.scratch = c.brings.appendWithout(x.scratch[:0], have)
	q := estimate{role: c, cost: x.price.sum(x.scratch), split: x.split.sum(x.scratch), allowed: true}
	for _, i := range c.meets {
		if x.needs[i].met == 0 {
			q.meets++
		}
	}
	x.take(c, 1)
	for _, t := range c.gives {
		if limit := &x.limits[t.limit]; x.used[t.limit] > limit.AtMost {
			q.allowed = false
			x.blocked[limit.Name] = true
		}
	}
	x.take(c, -1)
	return q
}

// take counts a role in (1) or out again (-1).
func (x *search) take(c *candidate, step int) {
	for _, i := range c.meets {
		x.needs[i].met += step
	}
	for _, t := range c.gives {
		x.used[t.limit] -= min(t.given, 1)
		t.given += step
		x.used[t.limit] += min(t.given, 1)
	}
}

// improves reports whether so many roles at such a cost would beat the best so far.
func (x *search) improves(cost int64, roles int) bool {
	const rounding = 1 << 16 // the error of a fixed-point sum, about 3e-14
	tie := int64(float64(x.bestCost)*noise) + rounding
	return !x.found || cost < x.bestCost-tie || cost <= x.bestCost+tie && roles < len(x.best)
}

// record keeps the chosen roles if they are the best so far, less any that later
// ones have made needless.
func (x *search) record() {
	var kept, dropped []*candidate
	for _, c := range x.chosen {
		x.budget -= len(c.brings) + len(c.meets)
		if slices.ContainsFunc(c.meets, func(i int) bool { return x.needs[i].met == 1 }) {
			kept = append(kept, c)
		} else {
			x.take(c, -1)
			dropped = append(dropped, c)
		}
	}
	for _, c := range dropped {
		x.take(c, 1)
	}
	if cost := x.price.sum(permissionsBrought(kept)); x.improves(cost, len(kept)) {
		x.best = kept
		x.bestCost = cost
		x.found = true
	}
}
