package check

import (
	"fmt"
	"slices"

	"github.com/proviso/proviso/reasoner/facts"
	"github.com/proviso/proviso/reasoner/internal/analysis"
)

// guard is a constraint or an expectation of the base that a change removes or weakens. One of the two is set.
type guard struct {
	constraint  *facts.Constraint
	expectation *facts.Expectation

	cause string
	// loss says what the change does: "removes the constraint four-eyes".
	loss string
	// source is where the weaker guard is written, or else the file that held this one.
	source facts.Source
}

// droppedGuards returns the guards that every base has and the workspace lacks. A guard that one parent
// of a merge lacks may have been dropped there in a change of its own.
func droppedGuards(w Workspace, bases []Workspace) []guard {
	var dropped []guard
	for i, base := range bases {
		lost := slices.Concat(
			droppedConstraints(base.Index.State, w.Index.State),
			droppedExpectations(base.Index.State, w.Index.State),
		)
		if i > 0 {
			lost = slices.DeleteFunc(lost, func(g guard) bool {
				return !slices.ContainsFunc(dropped, func(other guard) bool { return other.cause == g.cause })
			})
		}
		dropped = lost
	}
	return dropped
}

func droppedConstraints(before, after *facts.State) []guard {
	var dropped []guard
	kept := after.Constraints()
	for _, old := range before.Constraints() {
		if _, same := after.Find(old.Fact()); same {
			continue
		}
		if slices.ContainsFunc(kept, func(c facts.Constraint) bool { return constraintImplies(c, old) }) {
			continue
		}
		name := "the constraint " + facts.Quote(old.ID)
		g := guard{constraint: &old, cause: name, loss: "removes " + name, source: facts.Source{File: old.Source.File}}
		if i := slices.IndexFunc(kept, func(c facts.Constraint) bool { return c.ID == old.ID }); i >= 0 {
			g.loss = "weakens " + name
			g.source = kept[i].Source
		}
		dropped = append(dropped, g)
	}
	return dropped
}

func droppedExpectations(before, after *facts.State) []guard {
	bySubject := map[string][]facts.Expectation{}
	for _, e := range after.Expectations() {
		bySubject[subjectOf(e)] = append(bySubject[subjectOf(e)], e)
	}
	var dropped []guard
	for _, old := range before.Expectations() {
		kept := bySubject[subjectOf(old)]
		if slices.ContainsFunc(kept, func(e facts.Expectation) bool { return expectationImplies(e, old) }) {
			continue
		}
		name := "the expectation " + describeExpectation(old)
		g := guard{
			expectation: &old,
			cause:       old.Fact().Value,
			loss:        "removes " + name,
			source:      facts.Source{File: old.Source.File},
		}
		if len(kept) > 0 {
			g.loss = "weakens " + name
			g.source = kept[0].Source
		}
		dropped = append(dropped, g)
	}
	return dropped
}

// removedGuards holds a workspace to the guards that a change drops. The base is held to them too,
// so that only what the change itself breaks is new.
func removedGuards(a *analysis.Analysis, w Workspace) checker {
	if len(w.dropped) == 0 {
		return checker{}
	}
	checkers := make([]checker, len(w.dropped))
	for i, g := range w.dropped {
		if g.constraint != nil {
			// Without its limit on active roles, a user may use together all the roles that they hold.
			checkers[i] = checkConstraints([]facts.Constraint{*g.constraint})
		} else {
			checkers[i] = checkExpectations(a, []facts.Expectation{*g.expectation})
		}
	}
	return checker{
		visit: func(class *analysis.Class, sa *analysis.SubjectAccess) (found []violation) {
			for i, c := range checkers {
				if c.visit != nil {
					found = append(found, w.dropped[i].broken(c.visit(class, sa))...)
				}
			}
			return found
		},
		finish: func() (found []violation) {
			for i, c := range checkers {
				if c.finish != nil {
					found = append(found, w.dropped[i].broken(c.finish())...)
				}
			}
			return found
		},
	}
}

// broken words the violations of a guard as those of a change that drops it.
func (g guard) broken(violations []violation) []violation {
	for i, v := range violations {
		say := func(fault string) string {
			return fmt.Sprintf("the change %s and breaks it: %s; to drop it, do so first in a change of its own",
				g.loss, fault)
		}
		if v.rule == Undecided {
			say = func(doubt string) string { return fmt.Sprintf("the change %s, and %s", g.loss, doubt) }
		}
		violations[i].cause = g.cause
		violations[i].source = g.source
		violations[i].message = say(v.message)
		if v.describe != nil {
			violations[i].describe = func(who string) string { return say(v.describe(who)) }
		}
	}
	return violations
}

// warnOfDropped gives each dropped guard one finding: its error if the change breaks it, and else a warning.
func warnOfDropped(findings []Finding, w Workspace) []Finding {
	findings = slices.DeleteFunc(findings, func(f Finding) bool { return f.Rule == GuardRemoved && f.New == 0 })
	for _, g := range w.dropped {
		if slices.ContainsFunc(findings, func(f Finding) bool { return f.Rule == GuardRemoved && f.Cause == g.cause }) {
			continue
		}
		if len(unsilenced([]violation{{rule: GuardRemoved, level: Warning}}, w.Silence)) == 0 {
			continue
		}
		findings = append(findings, Finding{
			Rule:    GuardRemoved,
			Level:   Warning,
			Cause:   g.cause,
			Message: "the change " + g.loss + ", so later changes are not held to it",
			Source:  g.source,
			Count:   1,
			New:     1,
		})
	}
	sortByLevel(findings)
	return findings
}
