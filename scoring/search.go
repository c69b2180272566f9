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
	price  ledger // what each permission costs
	// split is each price divided among the needs that could bring the permission
	// along. At these prices the needs' cheapest roles sum to a lower bound.
	split  ledger
	budget int

	chosen  []*candidate
	barred  []*candidate
	used    []int // by limit: how many of its things the chosen roles give
	visits  int
	scratch set

	best       []*candidate
	bestCost   int64
	found, cut bool
	blocked    map[string]bool
}

type need struct {
	options []*candidate
	met     int // by how many chosen roles
}

// thing is one of the roles or permissions that a limit counts.
type thing struct{ limit, given int }

type candidate struct {
	name   string
	brings set
	meets  []int
	gives  []*thing
	barred bool

	visit int // the visit that quote was made for
	quote quote
}

// quote is what adding a role to the chosen ones would do.
type quote struct {
	role        *candidate
	cost, split int64
	meets       int
	allowed     bool
}

func brought(roles []*candidate) set {
	sets := make([]set, len(roles))
	for i, c := range roles {
		sets[i] = c.brings
	}
	return unionAll(sets)
}

// visit extends the chosen roles, which bring have at the given cost. The budget
// is checked only on the way back, so the first, greedy descent always finishes.
func (x *search) visit(ctx context.Context, have set, cost int64) {
	if !slices.ContainsFunc(x.needs, func(n need) bool { return n.met == 0 }) {
		x.record()
		return
	}
	defer x.readmit(len(x.barred))
	branches, extra, roles := x.survey(have, cost)
	for i, q := range branches {
		x.bar(q.role) // This branch covers every set with the role, so later ones leave it out.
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

// bar leaves a role out for the rest of the current visit.
func (x *search) bar(c *candidate) { c.barred, x.barred = true, append(x.barred, c) }

func (x *search) readmit(keep int) {
	for _, c := range x.barred[keep:] {
		c.barred = false
	}
	x.barred = x.barred[:keep]
}

// survey returns the options for the dearest unmet need, cheapest first, with lower
// bounds on the cost and the number of roles to come. At a dead end there are none.
func (x *search) survey(have set, cost int64) (branches []quote, extra int64, roles int) {
	x.visits++
	var dearest, shared int64 = -1, 0
	unmet := 0
	widest := 1
	var options []quote
	for _, n := range x.needs {
		x.budget--
		if n.met > 0 {
			continue
		}
		options = x.quotes(options[:0], n, have, cost)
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
		unmet = unmet + 1
		shared = shared + split
		if cheapest > dearest {
			dearest, branches, options = cheapest, options, branches
		}
	}
	slices.SortStableFunc(branches, func(a, b quote) int {
		return cmp.Or(cmp.Compare(a.cost, b.cost), b.meets-a.meets)
	})
	return branches, max(dearest, shared), (unmet + widest - 1) / widest
}

// quotes appends a quote for each role that may still be chosen to meet a need.
func (x *search) quotes(out []quote, n need, have set, cost int64) []quote {
	x.budget -= len(n.options)
	for _, c := range n.options {
		if !c.barred && c.visit != x.visits {
			c.visit, c.quote = x.visits, x.quote(c, have)
			if !c.quote.allowed || !x.improves(cost+c.quote.cost, len(x.chosen)+1) {
				x.bar(c)
			}
		}
		if !c.barred {
			out = append(out, c.quote)
		}
	}
	return out
}

func (x *search) quote(c *candidate, have set) quote {
	x.budget -= len(c.brings) + min(len(have), len(c.brings)*bits.Len(uint(len(have)))) + len(c.meets) + len(c.gives)
	x.scratch = c.brings.appendWithout(x.scratch[:0], have)
	q := quote{role: c, cost: x.price.sum(x.scratch), split: x.split.sum(x.scratch), allowed: true}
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
	const rounding = 1 << 16 // of the ledgers, about 3e-14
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
	if cost := x.price.sum(brought(kept)); x.improves(cost, len(kept)) {
		x.best = kept
		x.bestCost = cost
		x.found = true
	}
}
