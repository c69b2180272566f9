package analysis

import (
	"context"
	"slices"

	"github.com/proviso/proviso/reasoner/internal/decide"
	"github.com/proviso/proviso/reasoner/internal/logic"
	"github.com/proviso/proviso/reasoner/internal/policy"
)

// The sides of a comparison.
const (
	before = 0
	after  = 1
)

// Shift is access that one side has and the other lacks, or may lack.
type Shift struct {
	Line
	// Role is set, and the line is not, for a role whose permissions are not known.
	Role    string
	Witness *decide.Request
}

// Entry is users who each gain, or each lose, the same access through one cause.
type Entry struct {
	Users   []string
	Shifts  []Shift
	Because []Edit
}

// Movement is the gains and the losses of one right, and what may be either.
type Movement struct{ Gained, Lost, MayGain, MayLose []Entry }

// Comparison is what a change does to access and to the right to delegate.
type Comparison struct {
	Access, Delegation Movement
}

// Compare works out the effective difference between two workspaces.
func Compare(ctx context.Context, old, next *decide.Decider, change *Change) (*Comparison, error) {
	a := newAnalysis(ctx, old, next)
	delegation := slices.ContainsFunc(slices.Concat(old.Set.Policies, next.Set.Policies), func(p *policy.Policy) bool { return p.Rules[policy.Delegable] != nil })
	for _, s := range a.sides {
		s.consider(s.Set.Policies, delegation)
	}
	var classes []*class
	// Whom a user may delegate to depends on what every other is forbidden.
	if delegation || len(change.besidesFacts(before))+len(change.besidesFacts(after)) > 0 {
		classes = a.classes()
	} else {
		classes, _, _ = a.classesReachedBy(slices.Concat(change.Facts[:]...))
	}
	rights := []right{{of: func(v *view) *logic.Formula { return v.granted }}}
	if delegation {
		rights = append(rights, a.delegationRight(classes))
	}
	found := make([][2][2][]finding, len(classes)) // by right, then by the side that has the access
	a.each(len(classes), func(i int) {
		sc := a.scene(classes[i].subject)
		for n, r := range rights {
			found[i][n] = [2][]finding{sc.shifts(r, before, change), sc.shifts(r, after, change)}
		}
	})
	c := new(Comparison)
	for n, m := range []*Movement{&c.Access, &c.Delegation} {
		of := func(side int) func(int) []finding { return func(i int) []finding { return found[i][n][side] } }
		m.Gained, m.MayGain = change.group(classes, of(after))
		m.Lost, m.MayLose = change.group(classes, of(before))
	}
	return c, a.err()
}

// right is what is compared: access, or the right to pass it on.
type right struct {
	of func(*view) *logic.Formula
	// recipients is whom a witness may delegate to; nil for access.
	recipients *logic.Formula
}

// finding is a shift for the subject that stands for a class.
type finding struct {
	Shift
	undecided bool
	causes    []Edit
}

// shifts returns what one side has of a right and the other does not.
func (sc *scene) shifts(r right, has int, change *Change) []finding {
	lacks := 1 - has
	q := question{want: func(views []*view) *logic.Formula { return logic.Without(r.of(views[has]), r.of(views[lacks])) }}
	if has == after {
		// A gain of reports/* is still that if the user had one report before.
		q.allow = func(views []*view) *logic.Formula { return r.of(views[after]) }
		q.growing = r.recipients == nil
	}
	confirm := func(rulings []*decide.Decision) bool {
		return rulings[has].Reason == decide.Granted && rulings[lacks].Reason != decide.Granted
	}
	var all []finding
	for _, l := range sc.lines(q) {
		f := finding{Shift: Shift{Line: l.publish()}}
		if r.recipients != nil {
			l.exact = logic.And(l.exact, r.recipients)
		}
		switch w, verdict := sc.find(l, confirm); verdict {
		case logic.Never:
			continue
		case logic.Undecided:
			f.undecided = true
			f.causes = change.ofPolicies(sc, l)
		case logic.Witnessed:
			f.causes = change.behind(sc, w, has)
			if !l.literal() || l.condition != logic.True {
				f.Witness = sc.sides[has].shown(w.request)
			}
		}
		all = append(all, f)
	}
	if r.recipients == nil {
		for _, h := range sc.external(has, lacks) {
			all = append(all, finding{Shift: Shift{Line: Line{Cell: Cell{Namespace: h.Namespace}}, Role: h.Role}, causes: change.ofHolding(sc, h, has)})
		}
	}
	return all
}
