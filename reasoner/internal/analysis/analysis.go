// Package analysis describes all requests at once. Packages access, diff and check put their questions to it.
//
// It never loops over users times permissions. Users whom no policy and no fact tells apart form a [Class]. For each
// class, one formula over action, object, namespace and context says exactly what is permitted ([View]): the part for
// roles comes from the index, and the part for each written rule from package condition. A question is then a
// formula too, such as "permitted here and not there", which is cut into lines for a reader ([Line]). A line can be
// backed by a [Witness]: a request that the decider of single requests has confirmed.
package analysis

import (
	"context"
	"errors"
	"runtime"
	"slices"
	"sync"
	"sync/atomic"

	"github.com/proviso/proviso/reasoner/internal/decide"
	"github.com/proviso/proviso/reasoner/internal/logic"
	"github.com/proviso/proviso/reasoner/internal/policy"
)

// Analysis is one question, put to one workspace or to the two sides of a comparison.
type Analysis struct {
	Ctx   context.Context
	Sides []*Side
	// mixedDefaults holds the context keys whose absence is a case of its own, because
	// policies differ on their default. Any other key that is left out has some value.
	mixedDefaults map[string]bool

	simplified         sync.Map // spelling -> formula
	Users, policyUsers func() []string
	NamedPermissions   func() []RequestPattern

	openGroups, groupNamespaces func() []string
	choiceMatters               func() bool
	allRolesGetMost             func() bool
	byGroup                     sync.Map // what forOneGroup found, by the key of the query
}

// New starts an analysis of one workspace, or of the old and the new side of a change.
func New(ctx context.Context, deciders ...*decide.Decider) *Analysis {
	a := &Analysis{Ctx: ctx, mixedDefaults: map[string]bool{}}
	first := map[string]policy.Key{}
	for _, decider := range deciders {
		a.Sides = append(a.Sides, newSide(a, decider))
		for _, p := range decider.Set.Policies {
			for _, key := range p.Context {
				if other, ok := first[key.Var.Name]; !ok {
					first[key.Var.Name] = key
				} else if other.Default != key.Default {
					a.mixedDefaults[key.Var.Name] = true
				}
			}
		}
	}
	a.Users = sync.OnceValue(a.namedUsers)
	a.policyUsers = sync.OnceValue(a.usersInPolicies)
	a.NamedPermissions = sync.OnceValue(a.findNamedPermissions)
	a.openGroups = sync.OnceValue(a.findOpenGroups)
	a.groupNamespaces = sync.OnceValue(a.findGroupNamespaces)
	a.choiceMatters = sync.OnceValue(a.findChoiceMatters)
	a.allRolesGetMost = sync.OnceValue(a.findAllRolesGetMost)
	return a
}

// Err returns what cut the analysis short. Nothing that it found can then be trusted.
func (a *Analysis) Err() error {
	var all []error
	for _, s := range a.Sides {
		if err := s.engine.Err(); err != nil && !slices.Contains(all, err) {
			all = append(all, err)
		}
	}
	return errors.Join(all...)
}

// Parallel calls do for 0 to n-1 on all cores, and stops early once the analysis is cut short.
func (a *Analysis) Parallel(n int, do func(i int)) {
	batch := max(1, min(256, n/(8*runtime.GOMAXPROCS(0))))
	var next atomic.Int64
	var workers sync.WaitGroup
	for range min(n, runtime.GOMAXPROCS(0)) {
		workers.Go(func() {
			for a.Err() == nil {
				end := int(next.Add(int64(batch)))
				if end-batch >= n {
					return
				}
				for i := end - batch; i < min(end, n); i++ {
					do(i)
				}
			}
		})
	}
	workers.Wait()
}

// Possible reports whether some request may satisfy all the formulas. It is true if that cannot be decided.
func (a *Analysis) Possible(parts ...*logic.Formula) bool {
	return logic.Possible(a.Ctx, logic.And(parts...))
}

type formulaKey struct {
	id   uint64
	text string
}

// simplify is logic.Tidy, remembered, as many lines share a condition.
func (a *Analysis) simplify(f *logic.Formula) *logic.Formula {
	if f == logic.True || f == logic.False {
		return f
	}
	// The ID alone ignores order: which of two spellings came first would then depend on timing.
	key := formulaKey{f.ID(), f.String()}
	known, ok := a.simplified.Load(key)
	if !ok {
		known, _ = a.simplified.LoadOrStore(key, logic.Tidy(a.Ctx, f))
	}
	return known.(*logic.Formula)
}

// SortedSet sorts names in place and drops repeats.
func SortedSet(names []string) []string {
	if !slices.IsSorted(names) {
		slices.Sort(names)
	}
	return slices.Compact(names)
}
