package risk

import (
	"context"
	"fmt"
	"slices"
	"strings"

	"github.com/proviso/proviso/internal/wording"
	"github.com/proviso/proviso/reasoner/facts"
	"github.com/proviso/proviso/scoring"
)

// Wish says what roles are wanted for.
type Wish struct {
	Wanted    []scoring.Permission
	User      string   // or "group:NAME"; empty for someone who has nothing yet
	Namespace string   // where the permissions are wanted; empty for requests in none
	Avoid     []string // roles that must not be picked
}

// Recommendation is the least damaging roles for a [Wish].
type Recommendation struct {
	Roles          []string // only those to add
	Before, Damage float64  // of the user, without and with them
	Excess         []Figure // what is new and was not wanted, the most damaging first
	// Optimal says that no set is better or, with Why, that surely none does.
	Optimal bool
	Why     string // why there is no set; empty if there is one
}

// Recommend picks the roles that grant what is wanted at the least damage. They
// forbid none of it, and with what the user holds they break no constraint on held
// roles or permissions, whatever the namespace. The only error is the context's.
func (m *Model) Recommend(ctx context.Context, wish Wish) (Recommendation, error) {
	goal, why := m.goal(wish)
	r := Recommendation{Before: m.scores.Damage(goal.Held), Optimal: true, Why: why}
	if why != "" {
		return r, nil
	}
	choice, err := m.scores.Choose(ctx, goal)
	if err != nil {
		return Recommendation{}, err
	}
	r.Roles = choice.Roles
	r.Damage = choice.Damage
	r.Optimal = choice.Optimal
	if !choice.Found {
		r.Why = "every set of roles that grants all this breaks the constraint "
		if !choice.Optimal {
			r.Why = "the search ran out of budget, and every set of roles that it tried breaks the constraint "
		}
		r.Why += strings.Join(choice.Blocked, " or ")
	}
	wanted := func(f Figure) bool { return slices.Contains(wish.Wanted, f.Permission) }
	r.Excess = slices.DeleteFunc(choice.Gained, wanted)
	return r, nil
}

// goal puts a wish in the terms of the search, or says why no search can meet it.
func (m *Model) goal(wish Wish) (goal scoring.Goal, why string) {
	var heldHere []string
	if wish.User != "" {
		goal.Held = m.holding(wish.User)
		heldHere = m.index.Assigned(sessionOf(wish.User, wish.Namespace))
	}
	here := newDuties(m.state, &m.known.matcher, within(wish.Namespace))
	unfit := slices.Clone(wish.Avoid)
	for _, p := range wish.Wanted {
		forbidding := here.rolesWith(facts.Forbidden, p)
		if here.userHas(wish.User, facts.Denied, p) || overlap(forbidding, heldHere) {
			return goal, fmt.Sprintf("%s is forbidden to %s %s, and no further role changes that",
				wish.User, p.Action, p.Object)
		}
		unfit = append(unfit, forbidding...)
	}
	unfit = sortedSet(unfit)
	for _, p := range wish.Wanted {
		roles := here.rolesWith(facts.Possesses, p)
		if here.userHas(wish.User, facts.Granted, p) || overlap(roles, heldHere) {
			continue
		}
		if len(roles) == 0 {
			return goal, m.noRole(p)
		}
		roles = slices.DeleteFunc(roles, func(role string) bool { return overlap([]string{role}, unfit) })
		if len(roles) == 0 {
			return goal, fmt.Sprintf("every role that may %s %s is forbidden something that is wanted",
				p.Action, p.Object)
		}
		goal.Needs = append(goal.Needs, roles)
	}
	everywhere := newDuties(m.state, &m.known.matcher, anywhere)
	for _, c := range m.state.Constraints() {
		if c.When != whenActive {
			goal.Limits = append(goal.Limits, everywhere.limit(c, wish.User, goal.Held.Roles))
		}
	}
	return goal, ""
}

func (m *Model) noRole(p scoring.Permission) string {
	why := fmt.Sprintf("no role may %s %s", p.Action, p.Object)
	if _, scored := m.Permission(p.Action, p.Object); scored {
		return why + ", except in another namespace"
	}
	known := m.known.index()
	if actions, ok := known.actions[p.Object]; ok {
		return why + wording.Hint(p.Action, actions)
	}
	return why + wording.Hint(p.Object, known.objects)
}
