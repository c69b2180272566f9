package bundle

import (
	"maps"
	"slices"
	"strconv"
	"strings"

	"github.com/proviso/proviso/reasoner/facts"
	"github.com/proviso/proviso/reasoner/internal/risk"
	"github.com/proviso/proviso/reasoner/internal/workspace"
	"github.com/proviso/proviso/scoring"
)

// activation says which roles may be active together. The risk limit comes as a table of
// verdicts, as Rego has no exponential and rounds differently right at a threshold.
type activation struct {
	Limits   []limit         `json:"active_limits,omitempty"`
	Levels   map[string]int  `json:"levels"`
	Admitted map[string]bool `json:"admitted"`
}

type limit struct {
	Roles  []string `json:"roles"`
	AtMost int      `json:"at_most"`
}

// maxVerdicts bounds the table. Smaller sets come first, and one that is left out is denied.
const maxVerdicts = 20_000

func newActivation(state *facts.State, mutex workspace.Mutex) activation {
	a := activation{Levels: map[string]int{}, Admitted: map[string]bool{}}
	for _, c := range state.Constraints() {
		if c.When == "active" && len(c.ExclusiveRoles) > 0 {
			a.Limits = append(a.Limits, limit{c.ExclusiveRoles, c.AtMost})
		}
	}
	rated := map[float64][]string{}
	for _, role := range state.Names(facts.Roles) {
		if rating, ok := risk.Sensitivity(state, role, mutex); ok {
			rated[rating.Sensitivity] = append(rated[rating.Sensitivity], role)
		}
	}
	a.tabulate(rated, scoring.Mutex(mutex))
	return a
}

func (a *activation) tabulate(rated map[float64][]string, mutex scoring.Mutex) {
	sensitivities := slices.Sorted(maps.Keys(rated))
	var sets [][]int // of levels, each sorted
	for level, sensitivity := range sensitivities {
		sets = append(sets, []int{level})
		for _, role := range rated[sensitivity] {
			a.Levels[role] = level
		}
	}
	for i := 0; i < len(sets); i++ {
		set := sets[i]
		keys := []string{}
		values := []float64{}
		for _, level := range set {
			keys = append(keys, strconv.Itoa(level))
			values = append(values, sensitivities[level])
		}
		if mutex.Assess(values...).Admitted {
			a.Admitted[strings.Join(keys, ",")] = true
		}
		for level := set[len(set)-1]; level < len(sensitivities) && len(sets) < maxVerdicts; level++ {
			if first := slices.Index(set, level); first < 0 || len(set)-first < len(rated[sensitivities[level]]) {
				sets = append(sets, append(slices.Clone(set), level))
			}
		}
	}
}
