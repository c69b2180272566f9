package analysis

import (
	"context"
	"maps"
	"runtime"
	"slices"
	"strings"

	"golang.org/x/sync/errgroup"

	"github.com/proviso/proviso/reasoner/facts"
)

// Stage is a workspace on its way through a change.
type Stage struct {
	Workspace
	// Fact is the one fact in which it differs from the stage before, or nil if that is not all.
	Fact *facts.Fact
}

// survey is what one stage shows of the users whom its step can reach.
type survey struct {
	whole   bool
	reached []string
	rules   map[string]string // by user: Contradiction, or else Undecided
	gap     bool
}

// Along returns, for each stage, one finding for each way in which it is unsound.
// A user whom a step cannot reach keeps the verdict of the stage before.
func Along(ctx context.Context, stages []Stage) ([][]Finding, error) {
	surveys := make([]survey, len(stages))
	work, ctx := errgroup.WithContext(ctx)
	work.SetLimit(runtime.GOMAXPROCS(0))
	for i, stage := range stages {
		if i == 0 {
			stage.Fact = nil
		}
		work.Go(func() (err error) {
			surveys[i], err = stage.survey(ctx)
			return err
		})
	}
	if err := work.Wait(); err != nil {
		return nil, err
	}
	findings := make([][]Finding, len(stages))
	rules := map[string]string{}
	for i, s := range surveys {
		maps.DeleteFunc(rules, func(user, _ string) bool {
			_, reached := slices.BinarySearch(s.reached, user)
			return s.whole || reached || user == Anyone || strings.HasPrefix(user, facts.GroupPrefix)
		})
		maps.Copy(rules, s.rules)
		for _, rule := range sortedSet(slices.Collect(maps.Values(rules))) {
			findings[i] = append(findings[i], Finding{Rule: rule, Cause: UndecidedContradiction})
		}
		if s.gap {
			findings[i] = append(findings[i], Finding{Rule: Gap})
		}
	}
	return findings, nil
}

func (stage Stage) survey(ctx context.Context) (survey, error) {
	a := newAnalysis(ctx, stage.Decider)
	s := survey{whole: true, rules: map[string]string{}, gap: len(gaps(a, stage.Workspace).finish()) > 0}
	visit := contradictions(a, stage.Workspace).visit
	if visit == nil {
		return s, a.err()
	}
	var classes []*class
	if stage.Fact == nil {
		classes = a.classes()
	} else {
		var narrowed bool
		classes, s.reached, narrowed = a.classesReachedBy([]facts.Fact{*stage.Fact})
		s.whole = !narrowed
	}
	found := make([][]violation, len(classes))
	a.each(len(classes), func(i int) { found[i] = visit(classes[i], a.scene(classes[i].subject)) })
	for _, v := range slices.Concat(found...) {
		for _, user := range v.users {
			if s.rules[user] != Contradiction {
				s.rules[user] = v.rule
			}
		}
	}
	return s, a.err()
}
