// Package check finds faults in a workspace. Each rule has a file of its own and an entry in the table in rules.go.
//
// A check reports violations. Those that the settings do not silence are grouped by cause into findings and, given a
// base, are compared with its violations to tell which are new.
package check

import (
	"cmp"
	"context"
	"slices"
	"sync"

	"github.com/proviso/proviso/reasoner/facts"
	"github.com/proviso/proviso/reasoner/facts/kubernetes"
	"github.com/proviso/proviso/reasoner/internal/analysis"
	"github.com/proviso/proviso/reasoner/internal/decide"
	"github.com/proviso/proviso/reasoner/internal/workspace"
)

// checker is one kind of fault. Its visit, if it has one, sees every class before its finish runs.
type checker struct {
	visit  func(*analysis.Class, *analysis.SubjectAccess) []violation
	finish func() []violation
}

// Workspace is what a check looks at.
type Workspace struct {
	*decide.Decider
	Notices []facts.Notice
	Silence []workspace.Silence
	Cluster *kubernetes.Cluster

	bases   []Workspace // what the change that is being checked starts from
	dropped []guard     // by the change that is being checked
}

// cluster returns the Kubernetes objects, of which there may be none.
func (w Workspace) cluster() *kubernetes.Cluster { return cmp.Or(w.Cluster, &kubernetes.Cluster{}) }

// runRules returns the violations of each check for which wanted is true.
func runRules(ctx context.Context, w Workspace, wanted func(i int) bool) ([][]violation, error) {
	a := analysis.New(ctx, w.Decider)
	started := make([]checker, len(rules))
	for i, rule := range rules {
		if rule.start != nil && wanted(i) {
			started[i] = rule.start(a, w)
		}
	}
	all := make([][]violation, len(rules))
	finish := func(visited bool) {
		a.Parallel(len(started), func(n int) {
			if c := started[n]; c.finish != nil && (c.visit != nil) == visited {
				all[n] = append(all[n], c.finish()...)
			}
		})
	}
	var independent sync.WaitGroup
	independent.Go(func() { finish(false) })
	visitClasses(a, started, all)
	finish(true)
	independent.Wait()
	for n := range all {
		if len(all[n]) == 0 && wanted(n) {
			all[n] = crossExamine(a, rules[n].ID)
		}
		for i := range all[n] {
			if v := &all[n][i]; v.rule == "" {
				v.rule = rules[n].ID
				v.level = rules[n].Level
			}
		}
		all[n] = unsilenced(all[n], w.Silence)
	}
	return all, a.Err()
}

// visitClasses shows every class to each check that wants to see it, and adds what that finds to its violations.
func visitClasses(a *analysis.Analysis, started []checker, all [][]violation) {
	if !slices.ContainsFunc(started, func(c checker) bool { return c.visit != nil }) {
		return
	}
	type found struct {
		check      int
		violations []violation
	}
	classes := a.Classes()
	byClass := make([][]found, len(classes))
	a.Parallel(len(classes), func(i int) {
		sa := a.AccessOf(classes[i].Subject)
		for n, c := range started {
			if c.visit == nil {
				continue
			}
			if list := c.visit(classes[i], sa); list != nil {
				byClass[i] = append(byClass[i], found{n, list})
			}
		}
	})
	for _, f := range slices.Concat(byClass...) {
		all[f.check] = append(all[f.check], f.violations...)
	}
}

// RunSoundness returns only the findings that bear on consistency and completeness.
func RunSoundness(ctx context.Context, w Workspace) ([]Finding, error) {
	violations, err := runRules(ctx, w, func(i int) bool { return rules[i].ID == Contradiction || rules[i].ID == Gap })
	return groupByCause(ctx, violations, nil), err
}

// Run returns every finding, the gravest first. With bases, it counts in each the violations that none of them has.
func Run(ctx context.Context, w Workspace, bases ...Workspace) ([]Finding, error) {
	w.bases = bases
	w.dropped = droppedGuards(w, bases)
	violations, err := runRules(ctx, w, func(int) bool { return true })
	if err != nil || len(bases) == 0 {
		return groupByCause(ctx, violations, nil), err
	}
	var old [][]violation
	for _, base := range bases {
		base.dropped = w.dropped
		found, err := runRules(ctx, base, func(i int) bool { return slices.ContainsFunc(violations[i], needsBaseline) })
		if err != nil {
			return nil, err
		}
		old = append(old, found...)
	}
	return warnOfDropped(groupByCause(ctx, violations, newBaseline(old)), w), nil
}
