package scoring

import (
	"cmp"
	"context"
	"maps"
	"slices"
)

// DefaultBudget is the number of steps that [Scores.Choose] may take unless told
// otherwise. A step looks at one role, or at one stretch of its permissions; being
// a count and not a time, the budget gives the same answer on every machine.
const DefaultBudget = 50_000_000

// Goal says what a choice of roles is for.
type Goal struct {
	// Needs lists, for each thing that is wanted, all the roles that give it.
	// [Scores.Holders] makes such a list for a permission.
	Needs  [][]string
	Held   Holding // permissions that are there already, and so cost nothing
	Limits []Limit
	Budget int // 0 means DefaultBudget
}

// Limit is a separation of duty: the chosen roles may give at most AtMost of some things.
type Limit struct {
	Name   string
	AtMost int
	Of     [][]string // for each thing, all the roles that give it, seniors included
}

// Choice is the answer to a [Goal].
type Choice struct {
	Found bool
	// Optimal says that the search ran to its end: no set is better or, if none
	// was found, there is none.
	Optimal bool
	Roles   []string          // sorted
	Damage  float64           // of the roles together with what is held
	Gained  []PermissionScore // what the roles add to what is held, most damaging first
	Blocked []string          // if none was found, the names of the limits that were in the way
}

// Holders returns the roles that have a permission, inherited or not, by name.
func (s *Scores) Holders(p Permission) []string {
	k, ok := s.number[p]
	if !ok {
		return nil
	}
	var names []string
	for i, name := range s.names {
		if s.nodes[s.nodeOf[i]].has.contains(k) {
			names = append(names, name)
		}
	}
	return names
}

// Choose finds the roles that meet every need within the limits at the least
// damage; ties go to fewer roles. A permission that weighs less than 1 is taken as
// harmless, not as a reason to grant more. Past the budget it returns the best
// that it has found. The only error is the context's.
func (s *Scores) Choose(ctx context.Context, goal Goal) (Choice, error) {
	held := s.permissionsOf(goal.Held)
	x := s.newSearch(goal, held)
	x.visit(ctx, nil, 0)
	if err := ctx.Err(); err != nil {
		return Choice{}, err
	}
	choice := Choice{Found: x.found, Optimal: !x.cut}
	if !x.found {
		choice.Blocked = slices.Sorted(maps.Keys(x.blocked))
		return choice, nil
	}
	for _, c := range x.best {
		choice.Roles = append(choice.Roles, c.name)
	}
	slices.Sort(choice.Roles)
	gained := permissionsBrought(x.best)
	choice.Damage = s.damageOf(held.union(gained))
	choice.Gained = s.byDamage(gained)
	return choice, nil
}

func (s *Scores) newSearch(goal Goal, held set) *search {
	x := &search{
		budget: cmp.Or(goal.Budget, DefaultBudget), limits: goal.Limits,
		used: make([]int, len(goal.Limits)), blocked: map[string]bool{},
	}
	byName := map[string]*candidate{}
	wanting := newTally(len(s.permissions))
	for i, names := range distinct(goal.Needs) {
		var options []*candidate
		for _, name := range names {
			c := byName[name]
			if c == nil {
				c = &candidate{name: name, brings: s.permissionsOfRole(name).without(held)}
				byName[name] = c
			}
			c.meets = append(c.meets, i)
			options = append(options, c)
		}
		x.needs = append(x.needs, need{options: options})
		wanting.add(permissionsBrought(options), 1)
	}
	for i, limit := range goal.Limits {
		for _, names := range limit.Of {
			t := &limitedItem{limit: i}
			for _, name := range names {
				if c := byName[name]; c != nil {
					c.gives = append(c.gives, t)
				}
			}
		}
	}
	needs := wanting.counts()
	x.price = newPrefixSums(len(s.added), func(k int) float64 { return max(0, s.added[k]) })
	x.split = make(prefixSums, len(x.price))
	for k, n := range needs {
		x.split[k+1] = x.split[k] + (x.price[k+1]-x.price[k])/int64(max(1, n))
	}
	return x
}

// distinct returns the lists in a fixed order, without repeats in or among them.
func distinct(lists [][]string) [][]string {
	out := make([][]string, len(lists))
	for i, list := range lists {
		out[i] = slices.Compact(slices.Sorted(slices.Values(list)))
	}
	slices.SortFunc(out, slices.Compare)
	return slices.CompactFunc(out, slices.Equal)
}
