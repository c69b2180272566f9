package analysis

import (
	"cmp"
	"context"
	"slices"
	"sync"

	"github.com/proviso/proviso/reasoner/facts"
	"github.com/proviso/proviso/reasoner/internal/decide"
	"github.com/proviso/proviso/reasoner/internal/logic"
	"github.com/proviso/proviso/reasoner/internal/workspace"
)

// Level is how much a finding matters.
type Level uint8

// The levels, the gravest first.
const (
	Error Level = iota
	Warning
	Note
)

// The rules whose findings decide consistency and completeness.
const (
	Contradiction = "contradiction"
	Gap           = "gap"
	Undecided     = "undecided"
)

// Finding is the violations that have one cause.
type Finding struct {
	Rule    string
	Level   Level
	Cause   string // identifies the finding, whatever line it moves to
	Message string // about the first violation
	Source  facts.Source
	Witness *decide.Request
	Users   []string
	Risk    *KubernetesRisk
	Count   int
	New     int // how many of the violations the base does not have
}

// violation is one thing that is wrong, for each of some users or for nobody in particular.
type violation struct {
	rule, cause string
	level       Level
	message     string
	source      facts.Source
	witness     *decide.Request
	users       []string
	// detail tells a user's violations of one cause apart.
	detail string
	// extent is the requests in question, where a base that had fewer of them did not have this violation.
	extent *logic.Formula
	// role and namespace are what a silence in the settings can name, besides a user.
	role, namespace string
	// expected is set if the violation is only worth a note unless it is new.
	expected bool
	risk     *KubernetesRisk
}

// check is one kind of fault. Its visit, if it has one, sees every class before its finish runs.
type check struct {
	visit  func(*class, *scene) []violation
	finish func() []violation
}

// Workspace is what a check looks at.
type Workspace struct {
	*decide.Decider
	Notices []facts.Notice
}

// checks lists how to start each check. The first two decide consistency and completeness.
var checks = []func(*analysis, Workspace) check{
	contradictions, gaps, separations, expectations, cycles, failures, escalations,
	missingAttributes, undefinedNames, ineffectiveGrants, deadPolicies, unnamedOnly, unreachablePermissions, readerWarnings, unusedRoles, redundantFacts,
}

// run returns the violations of each check for which wanted is true.
func run(ctx context.Context, w Workspace, wanted func(check int) bool) ([][]violation, error) {
	a := newAnalysis(ctx, w.Decider)
	started := make([]check, len(checks))
	for i, start := range checks {
		if wanted(i) {
			started[i] = start(a, w)
		}
	}
	all := make([][]violation, len(checks))
	finish := func(visited bool) {
		a.each(len(started), func(n int) {
			if c := started[n]; c.finish != nil && (c.visit != nil) == visited {
				all[n] = append(all[n], c.finish()...)
			}
		})
	}
	var alone sync.WaitGroup
	alone.Go(func() { finish(false) })
	a.visit(started, all)
	finish(true)
	alone.Wait()
	for n := range all {
		all[n] = unsilenced(all[n], w.Settings.Silence)
	}
	return all, a.err()
}

// visit shows every class to each check that wants to see it, and adds what that finds to its violations.
func (a *analysis) visit(started []check, all [][]violation) {
	if !slices.ContainsFunc(started, func(c check) bool { return c.visit != nil }) {
		return
	}
	type found struct {
		check      int
		violations []violation
	}
	classes := a.classes()
	byClass := make([][]found, len(classes))
	a.each(len(classes), func(i int) {
		sc := a.scene(classes[i].subject)
		for n, c := range started {
			if c.visit == nil {
				continue
			}
			if list := c.visit(classes[i], sc); list != nil {
				byClass[i] = append(byClass[i], found{n, list})
			}
		}
	})
	for _, f := range slices.Concat(byClass...) {
		all[f.check] = append(all[f.check], f.violations...)
	}
}

// Soundness returns only the findings that bear on consistency and completeness.
func Soundness(ctx context.Context, w Workspace) ([]Finding, error) {
	violations, err := run(ctx, w, func(check int) bool { return check < 2 })
	return gather(ctx, violations, nil), err
}

// Check returns every finding, the gravest first. With a base, it counts in each the violations that are new.
func Check(ctx context.Context, w Workspace, base *Workspace) ([]Finding, error) {
	violations, err := run(ctx, w, func(int) bool { return true })
	if err != nil || base == nil {
		return gather(ctx, violations, nil), err
	}
	old, err := run(ctx, *base, func(check int) bool { return len(violations[check]) > 0 })
	return gather(ctx, violations, indexViolations(old)), err
}

func unsilenced(list []violation, silences []workspace.Silence) []violation {
	fits := func(want, have string) bool { return want == "" || want == have }
	var kept []violation
	for _, v := range list {
		silent := false
		for _, s := range silences {
			if v.level == Error || s.Rule != v.rule || !fits(s.Role, v.role) || !fits(s.Namespace, v.namespace) {
				continue
			}
			had := len(v.users)
			v.users = slices.DeleteFunc(slices.Clone(v.users), func(user string) bool { return fits(s.User, user) })
			silent = silent || len(v.users) == 0 && (had > 0 || s.User == "")
		}
		if !silent {
			kept = append(kept, v)
		}
	}
	return kept
}

// gather joins the violations that have one cause. A finding speaks of a new violation if it has one.
func gather(ctx context.Context, all [][]violation, base past) []Finding {
	var findings []Finding
	position := map[[2]string]int{}
	for _, v := range slices.Concat(all...) {
		i, ok := position[[2]string{v.rule, v.cause}]
		if !ok {
			i = len(findings)
			findings = append(findings, Finding{Rule: v.rule, Level: Note, Cause: v.cause})
			position[[2]string{v.rule, v.cause}] = i
		}
		f := &findings[i]
		var fresh []string
		if base != nil {
			fresh = base.fresh(ctx, &v)
		}
		if !ok || f.New == 0 && fresh != nil {
			shown := v.about(fresh)
			f.Message = shown.message
			f.Source = shown.source
			f.Risk = shown.risk
			f.Witness = shown.witness
		}
		if !v.expected || fresh != nil {
			f.Level = min(f.Level, v.level)
		}
		f.Count = f.Count + len(v.each())
		f.New = f.New + len(fresh)
		f.Users = append(f.Users, v.users...)
	}
	for i := range findings {
		findings[i].Users = sortedSet(findings[i].Users)
	}
	slices.SortStableFunc(findings, func(a, b Finding) int { return cmp.Compare(a.Level, b.Level) })
	return findings
}
