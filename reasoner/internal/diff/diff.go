// Package diff compares two workspaces: which edits were made, whose access they move, and which edit causes each move.
package diff

import (
	"context"
	"fmt"
	"slices"

	"github.com/proviso/proviso/reasoner/internal/analysis"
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
	analysis.Description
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
	a := analysis.New(ctx, old, next)
	delegates := func(p *policy.Policy) bool { return p.Rules[policy.Delegable] != nil }
	delegation := slices.ContainsFunc(slices.Concat(old.Set.Policies, next.Set.Policies), delegates)
	for _, s := range a.Sides {
		s.SelectPolicies(s.Set.Policies, delegation)
	}
	var classes []*analysis.Class
	// Whom a user may delegate to depends on what every other is forbidden.
	if delegation || change.selectorsDiffer() || len(change.besidesFacts(before))+len(change.besidesFacts(after)) > 0 {
		classes = a.Classes()
	} else {
		classes, _, _ = a.ClassesReachedBy(slices.Concat(change.Facts[before], change.Facts[after], change.builtIn))
	}
	rights := []right{{of: func(v *analysis.View) *logic.Formula { return v.Granted }}}
	if delegation {
		rights = append(rights, delegationRight(a, classes))
	}
	found := make([][2][2][]classShift, len(classes)) // by right, then by the side that has the access
	a.Parallel(len(classes), func(i int) {
		sa := a.AccessOf(classes[i].Subject)
		for n, r := range rights {
			found[i][n] = [2][]classShift{shiftsOf(sa, r, before, change), shiftsOf(sa, r, after, change)}
		}
	})
	c := new(Comparison)
	for n, m := range []*Movement{&c.Access, &c.Delegation} {
		of := func(side int) func(int) []classShift { return func(i int) []classShift { return found[i][n][side] } }
		m.Gained, m.MayGain = change.group(classes, of(after))
		m.Lost, m.MayLose = change.group(classes, of(before))
	}
	if len(c.Access.Gained)+len(c.Access.MayGain) == 0 {
		c.Access.MayGain = crossExamine(a, after)
	}
	if len(c.Access.Lost)+len(c.Access.MayLose) == 0 {
		c.Access.MayLose = crossExamine(a, before)
	}
	return c, a.Err()
}

// right is what is compared: access, or the right to pass it on.
type right struct {
	of func(*analysis.View) *logic.Formula
	// recipients is whom a witness may delegate to; nil for access.
	recipients *logic.Formula
}

// classShift is a shift for the subject that stands for a class.
type classShift struct {
	Shift
	undecided bool
	causes    []Edit
}

// shiftsOf returns what one side has of a right and the other does not.
func shiftsOf(sa *analysis.SubjectAccess, r right, has int, change *Change) []classShift {
	lacks := 1 - has
	q := analysis.LineQuery{Want: func(views []*analysis.View) *logic.Formula {
		return logic.Without(r.of(views[has]), r.of(views[lacks]))
	}}
	q.Sessions = &analysis.Sessions{Key: fmt.Sprint(has, r.recipients == nil), Side: has, Rival: r.of}
	q.Sessions.OfPermits = true
	if has == after {
		// A gain of reports/* is still that if the user had one report before.
		q.Allow = func(views []*analysis.View) *logic.Formula { return r.of(views[after]) }
		q.Growing = r.recipients == nil
	}
	confirm := func(decisions []*decide.Decision) bool {
		return decisions[has].Reason == decide.Granted && decisions[lacks].Reason != decide.Granted
	}
	var all []classShift
	for _, l := range sa.Lines(q) {
		f := classShift{Shift: Shift{Description: l.Describe()}}
		if r.recipients != nil {
			l.Exact = logic.And(l.Exact, r.recipients)
		}
		switch w, verdict := l.FindWitness(confirm); verdict {
		case logic.Never:
			continue
		case logic.Undecided:
			f.undecided = true
			f.causes = change.undecidedCauses(sa, l)
		case logic.Witnessed:
			f.causes = change.causesOf(sa, w, has)
			if !l.Literal() || f.Condition != "" || l.Condition != logic.True {
				f.Witness = sa.Sides[has].WithActiveRoles(w.Request)
			}
		}
		all = append(all, f)
	}
	if r.recipients == nil {
		unknown := sa.ExternalRoles(has, lacks)
		if has == after && len(all)+len(unknown) == 0 {
			unknown = change.newlyAggregated(sa)
		}
		for _, h := range unknown {
			where := analysis.Description{Permission: analysis.Permission{Namespace: h.Namespace}}
			shift := Shift{Description: where, Role: h.Role}
			all = append(all, classShift{Shift: shift, causes: change.holdingCauses(sa, h, has)})
		}
	}
	return all
}
