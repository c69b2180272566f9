package risk

import (
	"slices"

	"github.com/proviso/proviso/reasoner/facts"
	"github.com/proviso/proviso/reasoner/internal/workspace"
	"github.com/proviso/proviso/scoring"
)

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
