package scoring

import (
	"cmp"
	"fmt"
	"slices"
)

// Rated is a role with its sensitivity, which is 0 if it has none.
type Rated struct {
	Role        string
	Sensitivity float64
}

// Batch is roles that run together.
type Batch struct {
	Roles []string
	Assessment
}

// Schedule divides roles into batches that may each be active together. Every role
// is in exactly one. Among equal sensitivities the order given decides, and roles
// without one join the first batch that they may.
//
// excluded, unless nil, reports whether a hard rule keeps some roles apart; it must
// then hold for every larger set too. A role that it excludes alone runs alone.
func (m Mutex) Schedule(roles []Rated, excluded func(roles []string) bool) ([]Batch, error) {
	if m.Window < 2 {
		return nil, fmt.Errorf("the window is %d; give 2 or more", m.Window)
	}
	fits := func(batch []Rated, r Rated) bool {
		return excluded == nil || !excluded(append(namesOf(batch), r.Role))
	}
	waiting, unrated := queue(roles)
	var groups [][]Rated
	for len(waiting) > 0 {
		var window []Rated
		window, waiting = m.draw(waiting, fits)
		stay := len(window)
		for !m.assess(window[:stay]).Admitted {
			stay--
		}
		groups = append(groups, slices.Clip(window[:stay]))
		for _, r := range slices.Backward(window[stay:]) {
			groups = append(groups, []Rated{r})
		}
	}
	for _, r := range unrated {
		if i := slices.IndexFunc(groups, func(g []Rated) bool { return fits(g, r) }); i >= 0 {
			groups[i] = append(groups[i], r)
		} else {
			groups = append(groups, []Rated{r})
		}
	}
	batches := make([]Batch, len(groups))
	for i, group := range groups {
		batches[i] = Batch{namesOf(group), m.assess(group)}
	}
	return batches, nil
}

// queue drops repeats, and sorts the roles that have a sensitivity by it.
func queue(roles []Rated) (rated, unrated []Rated) {
	seen := map[string]bool{}
	for _, r := range roles {
		switch {
		case seen[r.Role]:
		case r.Sensitivity == 0:
			unrated = append(unrated, r)
		default:
			rated = append(rated, r)
		}
		seen[r.Role] = true
	}
	slices.SortStableFunc(rated, func(a, b Rated) int { return cmp.Compare(a.Sensitivity, b.Sensitivity) })
	return rated, unrated
}

// draw takes evenly spaced roles from the queue. One that does not fit keeps waiting.
func (m Mutex) draw(waiting []Rated, fits func([]Rated, Rated) bool) (window, rest []Rated) {
	count := len(waiting)
	for q := range min(count, m.Window) {
		at := q
		if count > m.Window {
			at = min(q*count/(m.Window-1), count-1)
		}
		at -= len(window)
		if q == 0 || fits(window, waiting[at]) {
			window = append(window, waiting[at])
			waiting = slices.Delete(waiting, at, at+1)
		}
	}
	return window, waiting
}

func (m Mutex) assess(roles []Rated) Assessment {
	sensitivities := make([]float64, len(roles))
	for i, r := range roles {
		sensitivities[i] = r.Sensitivity
	}
	return m.Assess(sensitivities...)
}

func namesOf(roles []Rated) []string {
	names := make([]string, len(roles), len(roles)+1)
	for i, r := range roles {
		names[i] = r.Role
	}
	return names
}
