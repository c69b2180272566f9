package scoring_test

import (
	"fmt"
	"math"
	"slices"
	"testing"

	"pgregory.net/rapid"

	"github.com/proviso/proviso/scoring"
)

func TestSensitivityFromRatings(t *testing.T) {
	m := scoring.DefaultMutex()
	m.Weights = [3]float64{0.5, 0.3, 0.2}
	for name, c := range map[string]struct {
		ratings scoring.Ratings
		want    int // 0 for an error
	}{
		"worked example": {scoring.Ratings{{0, 1, 6, 2, 1}, {5, 3, 2, 0, 0}, {0, 0, 1, 1, 8}}, 3},
		"tie":            {scoring.Ratings{{0, 1, 0, 1, 0}}, 4},
		"one factor":     {scoring.Ratings{2: {0, 0, 0, 0, 2}}, 1},
		"no raters":      {scoring.Ratings{}, 0},
		"negative":       {scoring.Ratings{{-1, 2, 0, 0, 0}}, 0},
	} {
		if got, err := m.Sensitivity(c.ratings); got != c.want || (err != nil) != (c.want == 0) {
			t.Errorf("%s: got %d, %v; want %d", name, got, err, c.want)
		}
	}
}

func TestCombinedSensitivity(t *testing.T) {
	for _, c := range []struct {
		roles    []float64
		want     float64
		admitted bool
	}{
		{[]float64{1, 1, 3, 4, 5}, 3.6, false},
		{[]float64{1, 1, 3, 4}, 2.75, true},
		{[]float64{1, 2, 3, 3, 4}, 3.2, false},
		{[]float64{3, 1, 3, 2}, 2.625, true},
		{[]float64{1, 1}, 1, true},
		{[]float64{3, 3}, 3, false},
		{[]float64{1, 1, 3, 3}, 2.5, true},
		{[]float64{0, 5, 0}, 5, true},
	} {
		want := scoring.Assessment{Sensitivity: c.want, Risk: 1 / (1 + math.Exp(3-c.want)), Admitted: c.admitted}
		near(t, want, scoring.DefaultMutex().Assess(c.roles...), 1e-12)
	}
}

func TestRiskFollowsTheSettings(t *testing.T) {
	m := scoring.Mutex{SensitivityThreshold: 4, RiskThreshold: 0.6, Slope: 2}
	near(t, scoring.Assessment{Sensitivity: 4, Risk: 0.4, Admitted: true}, m.Assess(4, 4), 1e-12)
	near(t, scoring.Assessment{Sensitivity: 1, Risk: 0, Admitted: true}, m.Assess(1, 1), 0)
	m.RiskThreshold = 0.1
	near(t, scoring.Assessment{Sensitivity: 5, Risk: 1}, m.Assess(5, 5), 0)
}

func TestRolesOnOneSideOfTheThreshold(t *testing.T) {
	rapid.Check(t, func(t *rapid.T) {
		low := rapid.SliceOfN(rapid.SampledFrom([]float64{1, 2}), 2, 12).Draw(t, "low")
		high := rapid.SliceOfN(rapid.SampledFrom([]float64{3, 4, 5}), 2, 12).Draw(t, "high")
		if m := scoring.DefaultMutex(); !m.Assess(low...).Admitted || m.Assess(high...).Admitted {
			t.Fatalf("low: %v, high: %v", m.Assess(low...), m.Assess(high...))
		}
	})
}

func rated(sensitivities ...float64) []scoring.Rated {
	roles := make([]scoring.Rated, len(sensitivities))
	for i, s := range sensitivities {
		roles[i] = scoring.Rated{Role: fmt.Sprint("B", i+1), Sensitivity: s}
	}
	return roles
}

func TestSchedulePaper(t *testing.T) {
	batches, err := scoring.DefaultMutex().Schedule(rated(1, 1, 1, 2, 2, 3, 3, 3, 4, 4, 5), nil)
	if err != nil {
		t.Fatal(err)
	}
	var got []string
	for _, b := range batches {
		got = append(got, fmt.Sprint(b.Roles, b.Sensitivity))
	}
	near(t, []string{"[B1 B3 B6 B9] 2.75", "[B11] 5", "[B2 B4 B7 B8] 2.625", "[B10] 4", "[B5] 2"}, got, 0)
}

func TestScheduleRunsEachRoleOnce(t *testing.T) {
	rapid.Check(t, func(t *rapid.T) {
		m := scoring.DefaultMutex()
		m.Window = rapid.IntRange(2, 7).Draw(t, "window")
		roles := rated(rapid.SliceOfN(rapid.SampledFrom([]float64{0, 1, 2, 3, 4, 5}), 0, 30).Draw(t, "roles")...)
		excluded := func(names []string) bool { return slices.Contains(names, "B1") && slices.Contains(names, "B2") }
		batches, err := m.Schedule(slices.Concat(roles, roles), excluded)
		if err != nil {
			t.Fatal(err)
		}
		want := map[string]int{}
		got := map[string]int{}
		for _, role := range roles {
			want[role.Role] = 1
		}
		for _, b := range batches {
			if !b.Admitted || excluded(b.Roles) || len(b.Roles) == 0 {
				t.Fatalf("%v may not run", b)
			}
			for _, name := range b.Roles {
				got[name]++
			}
		}
		near(t, want, got, 0)
	})
}

func TestScheduleRefusesASmallWindow(t *testing.T) {
	if _, err := (scoring.Mutex{Window: 1}).Schedule(rated(1, 2), nil); err == nil {
		t.Error("a window of 1 was accepted")
	}
}
