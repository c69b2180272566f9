package scoring

import (
	"errors"
	"fmt"
	"math"
	"slices"
)

// The ends of the scale of sensitivity.
const leastSensitive, mostSensitive = 1, 5

// Mutex holds the settings that say which roles may be active together.
// Start from [DefaultMutex].
type Mutex struct {
	Window               int        // how many rated roles a batch of a schedule takes at most
	SensitivityThreshold float64    // the combined sensitivity at which risk rises fastest
	RiskThreshold        float64    // roles may be active together below this risk
	Slope                float64    // how fast risk rises with sensitivity
	Weights              [3]float64 // of the factors in Ratings; they sum to 1
}

// DefaultMutex returns the settings of the method's paper, with equal weights.
func DefaultMutex() Mutex {
	return Mutex{
		Window:               5,
		SensitivityThreshold: 3,
		RiskThreshold:        0.5,
		Slope:                1,
		Weights:              [3]float64{1.0 / 3, 1.0 / 3, 1.0 / 3},
	}
}

// Ratings counts, for leaking, misreading and miswriting, how many raters put a
// role's security at low, fairly low, medium, fairly high and high.
type Ratings [3][5]float64

// Sensitivity derives a role's sensitivity, 1 to 5, from its ratings. A factor
// that nobody rated takes no part, and a tie goes to the higher sensitivity.
func (m Mutex) Sensitivity(ratings Ratings) (int, error) {
	var support [5]float64
	for factor, row := range ratings {
		raters := 0.0
		for _, count := range row {
			if !(count >= 0) || math.IsInf(count, 1) {
				return 0, fmt.Errorf("a rating counts %v raters; give 0 or more", count)
			}
			raters += count
		}
		for level, count := range row {
			if count > 0 {
				support[level] = max(support[level], min(m.Weights[factor], count/raters))
			}
		}
	}
	if !(slices.Max(support[:]) > 0) {
		return 0, errors.New("nobody rated a factor that has a weight; count at least one rater")
	}
	return mostSensitive - slices.Index(Ranks(support[:]), 1), nil
}

// Assessment is the verdict on roles that are to be active together.
type Assessment struct {
	Sensitivity float64 // combined; 0 if no role has one
	Risk        float64
	Admitted    bool
}

// Assess judges roles by their sensitivities. A role without one is given as 0 and
// takes no part; one role alone is always admitted. The method is not monotone:
// adding harmless roles can get a refused set admitted.
func (m Mutex) Assess(sensitivities ...float64) Assessment {
	rated := slices.DeleteFunc(slices.Sorted(slices.Values(sensitivities)), func(s float64) bool { return s == 0 })
	if len(rated) == 0 {
		return Assessment{Admitted: true}
	}
	combined := m.combine(rated)
	risk := roundOff(1/(1+math.Exp(-m.Slope*(combined-m.SensitivityThreshold))) + 0.5 - m.RiskThreshold)
	risk = min(max(risk, 0), 1)
	return Assessment{combined, risk, len(rated) == 1 || risk < m.RiskThreshold}
}

// combine draws sorted sensitivities towards each other and returns the largest.
func (m Mutex) combine(sorted []float64) float64 {
	var distance, sum float64
	for _, s := range sorted {
		distance += math.Abs(m.SensitivityThreshold - s)
		sum += s
	}
	count := len(sorted)
	half := len(sorted) / 2
	alpha := distance / float64(count)
	mean := roundOff(sum / float64(count))
	largest := math.Inf(-1)
	for i, s := range sorted {
		if fromTop := count - 1 - i; i < half && s < mean {
			s += alpha * float64(half-i) / float64(half)
		} else if fromTop < half && s > mean {
			s -= alpha * float64(half-fromTop) / float64(half)
		}
		largest = max(largest, s)
	}
	return min(max(roundOff(largest), leastSensitive), mostSensitive)
}

// roundOff rounds to twelve decimals, so that a figure that is exactly at a threshold
// is not admitted for a rounding error.
func roundOff(x float64) float64 { return math.Round(x*1e12) / 1e12 }
