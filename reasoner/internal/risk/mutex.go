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
