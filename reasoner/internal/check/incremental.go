package check

import (
	"context"
	"maps"
	"runtime"
	"slices"

	"golang.org/x/sync/errgroup"

	"github.com/proviso/proviso/reasoner/facts"
	"github.com/proviso/proviso/reasoner/internal/analysis"
)

// Stage is a workspace on its way through a change.
type Stage struct {
	Workspace
	// Fact is the one fact in which it differs from the stage before, or nil if that is not all.
	Fact *facts.Fact
}

// stepResult is what one stage shows of the users whom its step can reach.
type stepResult struct {
	whole   bool
	reached []string
	rules   map[string]string // by user: Contradiction, or else Undecided
	gap     bool
}

// Incremental returns, for each stage, one finding for each way in which it is unsound.
// A user whom a step cannot reach keeps the verdict of the stage before.
func Incremental(ctx context.Context, stages []Stage) ([][]Finding, error) {
	results := make([]stepResult, len(stages))
	work, ctx := errgroup.WithContext(ctx)
	work.SetLimit(runtime.GOMAXPROCS(0))
	for i, stage := range stages {
		if i == 0 {
			stage.Fact = nil
		}
		work.Go(func() (err error) {
			results[i], err = stage.examine(ctx)
			return err
		})
	}
	if err := work.Wait(); err != nil {
		return nil, err
	}
	findings := make([][]Finding, len(stages))
	byUser := map[string]string{}
	for i, s := range results {
		maps.DeleteFunc(byUser, func(user, _ string) bool {
			_, reached := slices.BinarySearch(s.reached, user)
			return s.whole || reached || analysis.IsUnnamed(user)
		})
		maps.Copy(byUser, s.rules)
		for _, rule := range analysis.SortedSet(slices.Collect(maps.Values(byUser))) {
			findings[i] = append(findings[i], Finding{Rule: rule, OpensConsistency: rule == Undecided})
		}
		if s.gap {
			findings[i] = append(findings[i], Finding{Rule: Gap})
		}
	}
	return findings, nil
}

func (stage Stage) examine(ctx context.Context) (stepResult, error) {
	a := analysis.New(ctx, stage.Decider)
	s := stepResult{whole: true, rules: map[string]string{}, gap: len(gaps(a, stage.Workspace).finish()) > 0}
	visit := contradictions(a, stage.Workspace).visit
	if visit == nil {
		return s, a.Err()
	}
	var classes []*analysis.Class
	if stage.Fact == nil {
		classes = a.Classes()
	} else {
		var narrowed bool
		classes, s.reached, narrowed = a.ClassesReachedBy([]facts.Fact{*stage.Fact})
		s.whole = !narrowed
	}
	found := make([][]violation, len(classes))
	a.Parallel(len(classes), func(i int) { found[i] = visit(classes[i], a.AccessOf(classes[i].Subject)) })
	for _, v := range slices.Concat(found...) {
		for _, user := range v.users {
			if s.rules[user] != Contradiction {
				s.rules[user] = v.rule
			}
		}
	}
	return s, a.Err()
}
