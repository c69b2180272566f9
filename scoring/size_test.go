package scoring_test

import (
	"fmt"
	"testing"

	"github.com/proviso/proviso/scoring"
)

// shaped makes roles with one permission each, and the juniors that are given by number.
func shaped(count int, juniors func(i int) []int) []scoring.Role {
	roles := make([]scoring.Role, count)
	for i := range roles {
		roles[i] = scoring.Role{Name: fmt.Sprint("r", i), Permissions: []scoring.Permission{use(fmt.Sprint("p", i))}}
		for _, j := range juniors(i) {
			roles[i].Inherits = append(roles[i].Inherits, fmt.Sprint("r", j))
		}
	}
	return roles
}

var shapes = map[string]func(i int) []int{
	"flat":      func(int) []int { return nil },
	"chain":     func(i int) []int { return []int{i + 1} },
	"shortcuts": func(i int) []int { return []int{i + 1, i + 2, 2 * i} },
	"cycle":     func(i int) []int { return []int{i + 1, 0} },
	"tree":      func(i int) []int { return []int{2*i + 1, 2*i + 2} },
	"diamonds":  func(i int) []int { return []int{i/3*3 + 3, i/3*3 + 4, i/3*3 + 5} },
}

// A chain of this length has five thousand million pairs of role and permission.
func TestLargeHierarchies(t *testing.T) {
	for name, juniors := range shapes {
		t.Run(name, func(t *testing.T) { checkSums(t, score(t, shaped(100_000, juniors), nil)) })
	}
}

func benchmarkNew(b *testing.B, roles []scoring.Role) {
	b.ReportAllocs()
	for b.Loop() {
		s := score(b, roles, nil)
		s.Role(roles[0].Name)
		s.Permission(roles[0].Permissions[0])
	}
}

func BenchmarkNew(b *testing.B) {
	b.Run("flat-10000", func(b *testing.B) { benchmarkNew(b, shaped(10_000, shapes["flat"])) })
	for _, name := range []string{"flat", "chain", "diamonds"} {
		b.Run(name+"-100000", func(b *testing.B) { benchmarkNew(b, shaped(100_000, shapes[name])) })
	}
	b.Run("gcp", func(b *testing.B) { benchmarkNew(b, googleCloud(b)) })
}
