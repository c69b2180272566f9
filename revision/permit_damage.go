package revision

import (
	"slices"

	"github.com/proviso/proviso/reasoner"
	"github.com/proviso/proviso/reasoner/facts"
)

// rise is the damage that a trial adds to a user, by permission and in all.
type rise struct {
	of    map[reasoner.Pair]float64
	total float64
}

// damages needs no new scores, since facts about users move those of no role or permission.
func damages(r *reasoner.Reasoner, t *trial, had reasoner.Listing) rise {
	parts := func(role string) []reasoner.DamagePart {
		if len(r.Facts().About(facts.Roles, role)) == 0 {
			return nil
		}
		if all, err := r.ExplainScore(role); err == nil && all[0].Kind == "role" {
			return all[0].Parts
		}
		return nil // What is not scored adds nothing.
	}
	added := rise{of: map[reasoner.Pair]float64{}}
	roles := map[string]bool{}
	for _, a := range had.Access {
		added.of[reasoner.Pair{Action: a.Action, Object: a.Object}] = 0
		for _, role := range a.Grounds.Roles {
			roles[role] = true
		}
	}
	for role := range roles {
		for _, p := range parts(role) {
			added.of[reasoner.Pair{Action: p.Action, Object: p.Object}] = 0
		}
	}
	for _, step := range slices.Concat(t.moves...) {
		var brought []reasoner.DamagePart
		if f := step.Fact; step.Add && f.Kind == facts.Holds {
			brought = parts(f.Name)
		} else if step.Add && f.Kind == facts.Granted {
			if all, _ := r.ExplainScore(f.Name + " " + f.Object); len(all) > 0 {
				brought = []reasoner.DamagePart{{Action: f.Name, Object: f.Object, Damage: all[0].Damage}}
			}
		}
		for _, p := range brought {
			pair := reasoner.Pair{Action: p.Action, Object: p.Object}
			if _, counted := added.of[pair]; !counted {
				added.of[pair] = p.Damage
				added.total += p.Damage
			}
		}
	}
	return added
}
