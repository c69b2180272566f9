package cases

import (
	"cmp"
	"context"
	"slices"
	"sync"

	"github.com/proviso/proviso/reasoner/facts"

	"github.com/open-policy-agent/opa/v1/ast"

	"github.com/proviso/proviso/reasoner/internal/logic"
)

// Direction says how the decision on an input moves.
type Direction uint8

// The directions.
const (
	Unmoved Direction = iota
	Gained            // the new side permits it, and the old one does not
	Lost
	Changed // the decision stays, and the entry has another value
)

// Case is inputs that two sides decide differently in one way.
type Case struct {
	Direction Direction
	Condition
	// Witness is nil if the case could be neither shown nor ruled out. Before and After are OPA's outcomes for it.
	Witness       *Witness
	Before, After Outcome
	// Cause is nil if no edit can be singled out.
	Cause *Edit
	// MayBeMore is set on the last case of a direction if there may be others, which were too hard to show.
	MayBeMore bool
	// Doubt says why a case is undecided, if that is more than a question that is too hard.
	Doubt error
}

// Diff is what a change does to an entry.
type Diff struct {
	Cases, Undecided []Case
	Edits            []Edit
	// Schema is the place of a schema, if only the inputs that fit those of the sides were compared.
	Schema facts.Source
}

// The positions of the sides, wherever there is a pair.
const (
	oldSide = iota
	newSide
)

// maxCases is how many cases of one direction are listed.
const maxCases = 12

// comparison is the state of one diff.
type comparison struct {
	ctx   context.Context
	sides [2]*meaning
	// within admits what either side's schema does.
	within *logic.Formula
	Diff
}

// Compare returns the cases in which two sides differ. Once the context ends, what is left is undecided.
func Compare(ctx context.Context, before, after *Policy) Diff {
	if sameButForNames(before, after) {
		return Diff{}
	}
	c := &comparison{ctx: ctx}
	c.Edits = editsBetween(before, after)
	// The sides are evaluated at once, as each takes long.
	var evaluating sync.WaitGroup
	evaluating.Go(func() { _, _ = after.meaning(ctx) })
	defer evaluating.Wait()
	for side, policy := range []*Policy{before, after} {
		m, err := policy.meaning(ctx)
		if err != nil {
			c.giveUp(err, before, after)
			return c.Diff
		}
		c.sides[side] = m
	}
	c.within = logic.Or(c.sides[oldSide].admitted, c.sides[newSide].admitted)
	if c.within != logic.True {
		c.Schema = cmp.Or(c.sides[newSide].schema, c.sides[oldSide].schema)
	}
	c.findMoves(Gained, c.sides[newSide], c.sides[oldSide])
	c.findMoves(Lost, c.sides[oldSide], c.sides[newSide])
	// A new ground for denial also adds its message to what was denied already, which is no news.
	if !after.Denies() || len(c.Cases) == 0 {
		c.findChanges()
	}
	c.crossExamine()
	return c.Diff
}

// giveUp says that an entry which cannot be analysed may have gained or lost anything.
// Whole inputs may still show what moves.
func (c *comparison) giveUp(why error, before, after *Policy) {
	c.sides = [2]*meaning{{Policy: before, tested: before.testInputs}, {Policy: after, tested: after.testInputs}}
	c.within = logic.True
	for _, direction := range []Direction{Gained, Lost, Changed} {
		c.Undecided = append(c.Undecided, Case{Direction: direction, Cause: c.soleEdit(), Doubt: why})
	}
	c.crossExamine()
}

func (c *comparison) findMoves(direction Direction, permitting, denying *meaning) {
	ctx, stop := shareOf(c.ctx, 2)
	defer stop()
	f := newFinder(ctx, c.sides[:], maxCases)
	q := question{
		holds:   permitting.grants,
		unless:  denying.permits(),
		within:  logic.Without(c.within, permitting.fails),
		confirm: c.confirms(direction),
	}
	if permitting.fails.ID() == denying.fails.ID() {
		q.unless = denying.grants
	}
	f.oneSettles = true
	f.ask(q)
	if !f.isSettled() {
		c.add(direction, f.ways)
		return
	}
	// That access moves this way is shown. A way that is too hard only leaves open how long the list is.
	c.add(direction, slices.DeleteFunc(f.ways, func(found way) bool { return found.witness == nil }))
	c.Cases[len(c.Cases)-1].MayBeMore = f.undecided > 0
}

// findChanges asks, for each value of the old side and each other of the new, where the one becomes the other.
func (c *comparison) findChanges() {
	old := c.sides[oldSide]
	next := c.sides[newSide]
	if old.value.ID() == next.value.ID() && old.fails.ID() == next.fails.ID() {
		return
	}
	if old.fails.ID() == next.fails.ID() && old.isTrueOr() != nil && old.isTrueOr() == next.isTrueOr() {
		return
	}
	sameDecision := logic.If(old.permits(), next.permits(), logic.Not(next.permits()))
	f := newFinder(c.ctx, c.sides[:], maxCases)
	newValues := next.values()
	for _, was := range old.values() {
		for _, is := range newValues {
			differ := was.differsFrom(is)
			q := question{within: logic.True, confirm: c.confirms(Changed)}
			switch {
			case differ == logic.False || was.permits == logic.Not(is.permits):
				continue
			case was.permits != logic.False || is.permits != logic.False:
				q.within = sameDecision
			}
			q.within = logic.And(q.within, c.within)
			// The condition of a default only denies the others, so the cases follow that of the other value.
			if was.isFallback || !is.isFallback && is.when.Size() <= was.when.Size() {
				q.holds = logic.And(is.when, differ)
				q.unless = logic.Not(was.when)
			} else {
				q.holds = logic.And(was.when, differ)
				q.unless = logic.Not(is.when)
			}
			f.ask(q)
		}
	}
	c.add(Changed, f.ways)
}

func (c *comparison) confirms(direction Direction) func(Witness) bool {
	return func(w Witness) bool { return c.try(w).Direction == direction }
}

// try has OPA decide an input on both sides.
func (c *comparison) try(w Witness) Case {
	ctx := context.WithoutCancel(c.ctx) // One evaluation has a limit of its own.
	tried := Case{Witness: &w, Before: c.sides[oldSide].decide(ctx, w), After: c.sides[newSide].decide(ctx, w)}
	switch {
	case tried.Before.Unknown || tried.After.Unknown:
	case tried.After.Permits && !tried.Before.Permits:
		tried.Direction = Gained
	case tried.Before.Permits && !tried.After.Permits:
		tried.Direction = Lost
	case !tried.Before.sameAs(tried.After):
		tried.Direction = Changed
	}
	return tried
}

func (c *comparison) add(direction Direction, ways []way) {
	for _, found := range ways {
		if found.witness == nil {
			open := Case{Direction: direction, Condition: found.Condition, Cause: c.soleEdit()}
			c.Undecided = append(c.Undecided, open)
			continue
		}
		confirmed := c.try(*found.witness)
		confirmed.Direction = direction
		confirmed.Condition = found.Condition
		confirmed.Cause = c.causeOf(*found.witness)
		c.Cases = append(c.Cases, confirmed)
	}
}

// crossExamine asks OPA about whole inputs, in case one moves in a direction that was ruled out.
// One that moves in a direction that is only undecided is a case after all.
func (c *comparison) crossExamine() {
	// The analysis may have used up its time, and these few evaluations have limits of their own.
	c.ctx = context.WithoutCancel(c.ctx)
	var witnesses []ast.Value
	found := map[Direction]bool{Unmoved: true}
	shown := map[Direction]bool{Unmoved: true, Changed: c.sides[newSide].Denies()}
	for _, known := range slices.Concat(c.Cases, c.Undecided) {
		found[known.Direction] = true
		found[Changed] = found[Changed] || c.sides[newSide].Denies()
		if known.Witness != nil {
			shown[known.Direction] = true
			witnesses = append(witnesses, known.Witness.Input)
		}
	}
	for input := range samples(c.ctx, c.sides[:], witnesses) {
		tried := c.try(Witness{Input: input})
		if found[tried.Direction] && shown[tried.Direction] || !fits(c.within, input) {
			continue
		}
		tried.Witness.complete(c.ctx, c.sides[:])
		tried.Cause = c.causeOf(*tried.Witness)
		tried.Further = true
		if found[tried.Direction] {
			c.Cases = append(c.Cases, tried)
		} else {
			tried.Doubt = contradiction(tried.Witness)
			c.Undecided = append(c.Undecided, tried)
		}
		found[tried.Direction] = true
		shown[tried.Direction] = true
	}
}
