// Package analysis reasons about all requests at once: it lists access, finds
// contradictions and gaps, and compares two workspaces.
//
// It never passes over users times permissions. Users whom no policy and no fact
// tells apart form a class. For each class, one formula over action, object,
// namespace and context says exactly what is permitted: the roles' part comes from
// the index, and each written rule's from partial evaluation. A question is then a
// formula too (permitted here and not there; permitted and denied), which is cut
// into lines for a reader. What is not plain to see gets a witness, and the judge
// that answers single requests must confirm it.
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

// analysis is one question, put to one workspace or to the two sides of a comparison.
type analysis struct {
	ctx   context.Context
	sides []*side
	// uneven holds the context keys whose absence is a case of its own, because
	// policies differ on their default. Any other key that is left out has some value.
	uneven map[string]bool

	tidied            sync.Map // spelling -> formula
	users, singledOut func() []string
	cells             func() []cell
}

func newAnalysis(ctx context.Context, judges ...*decide.Decider) *analysis {
	a := &analysis{ctx: ctx, uneven: map[string]bool{}}
	first := map[string]policy.Key{}
	for _, j := range judges {
		a.sides = append(a.sides, newSide(a, j))
		for _, p := range j.Set.Policies {
			for _, key := range p.Context {
				if other, ok := first[key.Var.Name]; !ok {
					first[key.Var.Name] = key
				} else if other.Default != key.Default {
					a.uneven[key.Var.Name] = true
				}
			}
		}
	}
	a.users = sync.OnceValue(a.namedUsers)
	a.singledOut = sync.OnceValue(a.usersInPolicies)
	a.cells = sync.OnceValue(a.namedCells)
	return a
}

// err returns what cut the analysis short. Nothing that it found can then be trusted.
func (a *analysis) err() error {
	var all []error
	for _, s := range a.sides {
		if err := s.query.Err(); err != nil && !slices.Contains(all, err) {
			all = append(all, err)
		}
	}
	return errors.Join(all...)
}

// each calls do for 0 to n-1 on all cores, and stops early once the analysis is cut short.
func (a *analysis) each(n int, do func(i int)) {
	batch := max(1, min(256, n/(8*runtime.GOMAXPROCS(0))))
	var next atomic.Int64
	var workers sync.WaitGroup
	for range min(n, runtime.GOMAXPROCS(0)) {
		workers.Go(func() {
			for a.err() == nil {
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

func (a *analysis) possible(parts ...*logic.Formula) bool {
	return logic.Possible(a.ctx, logic.And(parts...))
}

type spelling struct {
	id   uint64
	text string
}

// tidy is logic.Tidy, remembered, as many lines share a condition.
func (a *analysis) tidy(f *logic.Formula) *logic.Formula {
	if f == logic.True || f == logic.False {
		return f
	}
	// The ID alone ignores order: which of two spellings came first would then depend on timing.
	key := spelling{f.ID(), f.String()}
	known, ok := a.tidied.Load(key)
	if !ok {
		known, _ = a.tidied.LoadOrStore(key, logic.Tidy(a.ctx, f))
	}
	return known.(*logic.Formula)
}

func sortedSet(names []string) []string {
	if !slices.IsSorted(names) {
		slices.Sort(names)
	}
	return slices.Compact(names)
}
