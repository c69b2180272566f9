package risk

import (
	"encoding/json"
	"slices"
	"strconv"

	"github.com/proviso/proviso/reasoner/facts"
	"github.com/proviso/proviso/reasoner/internal/workspace"
	"github.com/proviso/proviso/scoring"
)

// factors are the names of the rows of scoring.Ratings.
var factors = []string{"leak", "misread", "miswrite"}

// Rating is a role's sensitivity.
type Rating struct {
	Role        string
	Sensitivity float64
	Derived     bool         // from ratings, not given
	Source      facts.Source // of the sensitivity, or of the first rating
}

// Sensitivity returns a role's own sensitivity, if it has one. One that is given
// wins over ratings. Ratings that say nothing count as the highest sensitivity, so
// that they cannot take a role out of the limit.
func Sensitivity(state *facts.State, role string, mutex workspace.Mutex) (rating Rating, rated bool) {
	const highest = 5
	rating = Rating{Role: role, Sensitivity: highest}
	var ratings scoring.Ratings
	readable := true
	for _, f := range state.About(facts.Roles, role) {
		switch f.Kind {
		case facts.Sensitivity:
			if given, err := strconv.ParseFloat(f.Value, 64); err == nil && given >= 1 {
				rating.Sensitivity = given
			}
			rating.Derived = false
			rating.Source = f.Source
			return rating, true
		case facts.Ratings:
			if !rating.Derived {
				rating.Derived = true
				rating.Source = f.Source
			}
			row := slices.Index(factors, f.Name)
			readable = readable && row >= 0 && json.Unmarshal([]byte(f.Value), &ratings[row]) == nil
		}
	}
	if !rating.Derived {
		return Rating{Role: role}, false
	}
	if derived, err := scoring.Mutex(mutex).Sensitivity(ratings); err == nil && readable {
		rating.Sensitivity = float64(derived)
	}
	return rating, true
}

// Combination is the verdict of the risk limit on some active roles.
type Combination struct {
	scoring.Assessment
	Roles []Rating // those that took part, by name
}

// Together applies the risk limit, and not the constraints, to the roles named.
// Their juniors take no part, as one role alone is always admitted.
func Together(state *facts.State, roles []string, mutex workspace.Mutex) Combination {
	var c Combination
	var sensitivities []float64
	for _, role := range sortedSet(slices.Clone(roles)) {
		if rating, ok := Sensitivity(state, role, mutex); ok {
			c.Roles = append(c.Roles, rating)
			sensitivities = append(sensitivities, rating.Sensitivity)
		}
	}
	c.Assessment = scoring.Mutex(mutex).Assess(sensitivities...)
	return c
}

// Batch is roles that may be active together, unless Breaks is set.
type Batch struct {
	scoring.Batch
	Breaks string // the constraint that the batch's one role breaks alone, through its juniors
}

// Schedule divides roles into batches within the risk limit and the constraints on
// active roles. Among equal sensitivities the order given decides.
func Schedule(state *facts.State, roles []string, mutex workspace.Mutex) ([]Batch, error) {
	rated := make([]scoring.Rated, len(roles))
	for i, role := range roles {
		rating, _ := Sensitivity(state, role, mutex)
		rated[i] = scoring.Rated{Role: role, Sensitivity: rating.Sensitivity}
	}
	limits := activeLimits(state)
	var excluded func([]string) bool
	if len(limits) > 0 {
		excluded = func(roles []string) bool { return broken(limits, roles) != "" }
	}
	scheduled, err := scoring.Mutex(mutex).Schedule(rated, excluded)
	batches := make([]Batch, len(scheduled))
	for i, batch := range scheduled {
		batches[i] = Batch{batch, broken(limits, batch.Roles)}
	}
	return batches, err
}

func activeLimits(state *facts.State) []scoring.Limit {
	d := newDuties(state, new(matcher), anywhere)
	var limits []scoring.Limit
	for _, c := range state.Constraints() {
		if c.When == whenActive {
			limit := d.limit(c, "", nil)
			for _, roles := range limit.Of {
				slices.Sort(roles)
			}
			limits = append(limits, limit)
		}
	}
	return limits
}

// broken returns the name of the first limit that the roles exceed, if any.
func broken(limits []scoring.Limit, roles []string) string {
	for _, limit := range limits {
		count := 0
		for _, giving := range limit.Of {
			if overlap(roles, giving) {
				count++
			}
		}
		if count > limit.AtMost {
			return limit.Name
		}
	}
	return ""
}
