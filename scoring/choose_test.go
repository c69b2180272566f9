package scoring_test

import (
	"context"
	"errors"
	"fmt"
	"math"
	"slices"
	"testing"

	"pgregory.net/rapid"

	_ "github.com/proviso/proviso/internal/testkit/seeded"
	"github.com/proviso/proviso/scoring"
)

func choose(t failer, s *scoring.Scores, goal scoring.Goal) scoring.Choice {
	t.Helper()
	choice, err := s.Choose(context.Background(), goal)
	if err != nil {
		t.Fatal(err)
	}
	return choice
}

func meets(goal scoring.Goal, roles []string) bool {
	given := func(lists [][]string) (count int) {
		for _, list := range lists {
			if slices.ContainsFunc(list, func(role string) bool { return slices.Contains(roles, role) }) {
				count++
			}
		}
		return count
	}
	return given(goal.Needs) == len(goal.Needs) &&
		!slices.ContainsFunc(goal.Limits, func(l scoring.Limit) bool { return given(l.Of) > l.AtMost })
}

// exhaust tries every set of roles.
func exhaust(s *scoring.Scores, names []string, goal scoring.Goal) (least float64, fewest int) {
	least = math.Inf(1)
	for mask := range 1 << len(names) {
		var roles []string
		for i, name := range names {
			if mask>>i&1 == 1 {
				roles = append(roles, name)
			}
		}
		damage := s.Damage(scoring.Holding{Roles: slices.Concat(roles, goal.Held.Roles)})
		if meets(goal, roles) && (damage < least-1e-12 || damage < least+1e-12 && len(roles) < fewest) {
			least = damage
			fewest = len(roles)
		}
	}
	return least, fewest
}

func TestChoiceAgreesWithExhaustiveSearch(t *testing.T) {
	rapid.Check(t, func(t *rapid.T) {
		roles := drawRoles(t, rapid.Bool().Draw(t, "cycles"))
		s := score(t, roles, drawWeights(t, 1))
		var names []string
		for _, role := range roles {
			names = append(names, role.Name)
		}
		some := rapid.SliceOfN(rapid.SampledFrom(names), 1, 4)
		goal := scoring.Goal{Needs: rapid.SliceOfN(some, 0, 6).Draw(t, "needs")}
		goal.Held.Roles = rapid.SliceOfN(rapid.SampledFrom(names), 0, 1).Draw(t, "held")
		for _, of := range rapid.SliceOfN(rapid.SliceOfN(some, 2, 3), 0, 2).Draw(t, "limits") {
			goal.Limits = append(
				goal.Limits,
				scoring.Limit{Name: "apart", AtMost: rapid.IntRange(1, 2).Draw(t, "at most"), Of: of},
			)
		}
		least, fewest := exhaust(s, names, goal)
		choice := choose(t, s, goal)
		if !choice.Optimal || choice.Found == math.IsInf(least, 1) || choice.Found != meets(goal, choice.Roles) {
			t.Fatalf("got %+v, but the least damage is %v", choice, least)
		}
		if choice.Found {
			near(t, least, choice.Damage, 1e-12)
			near(t, fewest, len(choice.Roles), 0)
		} else {
			near(t, []string{"apart"}, choice.Blocked, 0)
		}
	})
}

// greedyTrap has a cheap role for each need, and one that is cheaper than both together.
func greedyTrap(t *testing.T) (*scoring.Scores, scoring.Goal) {
	weights := map[scoring.Permission]float64{use("p1"): 1, use("p2"): 1, use("p3"): 5, use("p4"): 5, use("p5"): 6}
	s := score(t, parse("a p1 p3; b p2 p4; c p1 p2 p5"), weights)
	return s, scoring.Goal{Needs: [][]string{s.Holders(use("p1")), s.Holders(use("p2"))}}
}

func TestSpentBudgetGivesTheBestFound(t *testing.T) {
	s, goal := greedyTrap(t)
	near(t, []string{"c"}, choose(t, s, goal).Roles, 0)
	goal.Budget = 1
	if choice := choose(t, s, goal); choice.Optimal || !slices.Equal(choice.Roles, []string{"a", "b"}) {
		t.Errorf("got %+v, want a and b, not optimal", choice)
	}
}

func TestChoiceStopsWhenCancelled(t *testing.T) {
	s, goal := greedyTrap(t)
	ctx, cancel := context.WithCancel(t.Context())
	cancel()
	if _, err := s.Choose(ctx, goal); !errors.Is(err, context.Canceled) {
		t.Errorf("got %v", err)
	}
}

// There are 5^40 equally good sets here.
func TestIndependentNeedsAreSolvedExactly(t *testing.T) {
	goal := scoring.Goal{Needs: make([][]string, 40)}
	for i := range 200 {
		goal.Needs[i/5] = append(goal.Needs[i/5], fmt.Sprint("r", i))
	}
	if choice := choose(
		t,
		score(t, shaped(200, shapes["flat"]), nil),
		goal,
	); !choice.Optimal ||
		len(choice.Roles) != 40 {
		t.Errorf("got %d roles, optimal %v", len(choice.Roles), choice.Optimal)
	}
}

func BenchmarkChoose(b *testing.B) {
	s := score(b, googleCloud(b), nil)
	all := s.Permissions()
	for _, count := range []int{3, 10, 30, 100} {
		var goal scoring.Goal
		for i := range count {
			goal.Needs = append(goal.Needs, s.Holders(all[i*len(all)/count].Permission))
		}
		b.Run(fmt.Sprint(count), func(b *testing.B) {
			optimal := 0.0
			for b.Loop() {
				if choose(b, s, goal).Optimal {
					optimal = 1
				}
			}
			b.ReportMetric(optimal, "optimal")
		})
	}
}
