// Package scoring puts figures on a role hierarchy, by three published methods.
//
// The severity of a permission is how likely it is to leak, and is highest for
// common permissions. The damage of a role is what its capture costs, and is
// highest for roles with rare permissions. Each sums to 1, so a figure means
// something only beside the others of its hierarchy. [New] computes both, and
// [Scores.Choose] finds the least damaging roles for a purpose.
//
// The sensitivity of a role is given or rated by people. [Mutex] says from it
// which roles may be active together.
//
// Nothing here depends on the order of the input, down to the last bit, except
// where a function says that the order breaks ties.
package scoring

import (
	"cmp"
	"fmt"
	"math"
	"slices"
	"sync"
)

// Permission is an action on an object. Both are plain names, never patterns.
type Permission struct {
	Action, Object string
}

func comparePermissions(a, b Permission) int {
	if a.Object != b.Object {
		return cmp.Compare(a.Object, b.Object)
	}
	return cmp.Compare(a.Action, b.Action)
}

// Role is a role as it is written, without what it inherits.
type Role struct {
	Name        string
	Inherits    []string // its juniors; names that are not roles are passed over
	Permissions []Permission
}

// Holding is what someone has: roles, and permissions granted directly.
// Unknown roles and permissions that no role has count for nothing.
type Holding struct {
	Roles       []string
	Permissions []Permission
}

// Scores holds the severities and damages of one hierarchy. It never changes and
// is safe for concurrent use.
type Scores struct {
	hierarchy
	given map[int32]float64 // the weights that were given, by permission

	share    []float64 // by node: the weight that it hands to its own permissions
	severity []float64 // by permission, as are the next three
	added    []float64
	holders  []int32
	leavesOf []int32
	leaves   int

	base  float64    // the damage of having nothing
	total prefixSums // of added

	severities, damages func() scale
}

// New scores a hierarchy, which may be any graph: roles in a cycle share their
// permissions. weights says how many times worse the leak of a permission is than
// its safe use; a permission without one is weighed by its rarity. It is an error
// to name a role twice, or to give a weight that is not positive and finite.
func New(roles []Role, weights map[Permission]float64) (*Scores, error) {
	h, err := newHierarchy(roles)
	if err != nil {
		return nil, err
	}
	s := &Scores{hierarchy: h, given: map[int32]float64{}}
	var bad []Permission
	for p, weight := range weights {
		if !(weight > 0) || math.IsInf(weight, 1) {
			bad = append(bad, p)
		} else if k, ok := h.number[p]; ok {
			s.given[k] = weight
		}
	}
	if len(bad) > 0 {
		p := slices.MinFunc(bad, comparePermissions)
		return nil, fmt.Errorf("the weight of %s on %s is %v; give a number above 0", p.Action, p.Object, weights[p])
	}
	s.spreadSeverity()
	s.weighDamage()
	s.severities = sync.OnceValue(func() scale { return newScale(slices.Clone(s.severity)) })
	s.damages = sync.OnceValue(func() scale {
		all := make([]float64, len(s.names))
		for i := range all {
			all[i] = s.damageOf(s.nodes[s.nodeOf[i]].has)
		}
		return newScale(all)
	})
	return s, nil
}

// Damage returns what the capture of everything in a holding costs. It is on the
// scale of the roles' damages, so even an empty holding has a little.
func (s *Scores) Damage(h Holding) float64 { return s.damageOf(s.permissionsOf(h)) }

func (s *Scores) permissionsOf(h Holding) set {
	sets := make([]set, 0, len(h.Roles)+1)
	for _, name := range h.Roles {
		sets = append(sets, s.permissionsOfRole(name))
	}
	var direct []int32
	for _, p := range h.Permissions {
		if k, ok := s.number[p]; ok {
			direct = append(direct, k)
		}
	}
	return unionAll(append(sets, setOf(direct)))
}

func (s *Scores) permissionsOfRole(name string) set {
	if i, ok := slices.BinarySearch(s.names, name); ok {
		return s.nodes[s.nodeOf[i]].has
	}
	return nil
}
