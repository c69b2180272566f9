package scoring_test

import (
	"fmt"
	"maps"
	"math"
	"slices"
	"testing"

	"pgregory.net/rapid"

	"github.com/proviso/proviso/scoring"
)

// drawRoles draws a small hierarchy in which some role has a permission.
func drawRoles(t *rapid.T, cycles bool) []scoring.Role {
	roles := make([]scoring.Role, rapid.IntRange(1, 9).Draw(t, "roles"))
	numbers := make([]int, len(roles))
	for i := range numbers {
		numbers[i] = i
	}
	numbers = rapid.Permutation(numbers).Draw(t, "names")
	for i := range roles {
		roles[i].Name = fmt.Sprint("r", numbers[i])
		for _, j := range rapid.SliceOfN(rapid.IntRange(0, len(roles)-1), 0, 3).Draw(t, "juniors") {
			if cycles || j < i {
				roles[i].Inherits = append(roles[i].Inherits, fmt.Sprint("r", numbers[j]))
			}
		}
		for _, k := range rapid.SliceOfN(rapid.IntRange(1, 9), max(0, 1-i), 4).Draw(t, "permissions") {
			roles[i].Permissions = append(roles[i].Permissions, use(fmt.Sprint("p", k)))
		}
	}
	return roles
}

func drawWeights(t *rapid.T, least float64) map[scoring.Permission]float64 {
	key := rapid.Map(rapid.IntRange(1, 9), func(k int) scoring.Permission { return use(fmt.Sprint("p", k)) })
	return rapid.MapOfN(key, rapid.SampledFrom([]float64{least, 1, 2, 20}), 0, 3).Draw(t, "weights")
}

// plain follows the formulas to the letter, path by path, on an acyclic hierarchy.
type plain struct {
	roles    map[string]scoring.Role
	weights  map[scoring.Permission]float64
	severity map[scoring.Permission]float64
}

func newPlain(roles []scoring.Role, weights map[scoring.Permission]float64) plain {
	o := plain{map[string]scoring.Role{}, weights, map[scoring.Permission]float64{}}
	for _, role := range roles {
		o.roles[role.Name] = role
	}
	o.flow(scoring.Role{Inherits: slices.Collect(maps.Keys(o.roles))}, 1)
	return o
}

func (o plain) reaches(senior, junior string) bool {
	return slices.ContainsFunc(
		o.roles[senior].Inherits,
		func(next string) bool { return next == junior || o.reaches(next, junior) },
	)
}

func (o plain) has(names ...string) map[scoring.Permission]bool {
	all := map[scoring.Permission]bool{}
	for _, name := range names {
		maps.Copy(all, o.has(o.roles[name].Inherits...))
		for _, p := range o.roles[name].Permissions {
			all[p] = true
		}
	}
	return all
}

func (o plain) own(role scoring.Role) map[scoring.Permission]bool {
	own := o.has(role.Name)
	maps.DeleteFunc(own, func(p scoring.Permission, _ bool) bool { return o.has(role.Inherits...)[p] })
	return own
}

func (o plain) flow(role scoring.Role, weight float64) {
	parts := len(o.own(role))
	sizes := map[string]int{}
	for _, junior := range role.Inherits {
		implied := slices.ContainsFunc(role.Inherits, func(other string) bool { return o.reaches(other, junior) })
		if size := len(o.has(junior)); !implied && size > 0 && sizes[junior] == 0 {
			sizes[junior] = size
			parts += size
		}
	}
	for junior, size := range sizes {
		o.flow(o.roles[junior], weight*float64(size)/float64(parts))
	}
	for p := range o.own(role) {
		o.severity[p] += weight / float64(parts)
	}
}

func (o plain) damage(names ...string) (damage float64) {
	for p, severity := range o.severity {
		var with, without, holders float64
		for name, role := range o.roles {
			if own := o.own(role); own[p] {
				with++
			} else if len(own) > 0 || len(role.Inherits) == 0 {
				without++
			}
			if o.has(name)[p] {
				holders++
			}
		}
		v, given := o.weights[p]
		if !given {
			v = math.Exp(without / with)
		}
		w := 1.0
		if o.has(names...)[p] {
			w = v
		}
		damage += severity * w / (holders*v + float64(len(o.roles)) - holders)
	}
	return damage
}

func TestAgreesWithTheFormulas(t *testing.T) {
	rapid.Check(t, func(t *rapid.T) {
		roles := drawRoles(t, false)
		weights := drawWeights(t, 0.5)
		s := score(t, roles, weights)
		o := newPlain(roles, weights)
		got := map[scoring.Permission]float64{}
		for _, p := range s.Permissions() {
			got[p.Permission] = p.Severity
		}
		near(t, o.severity, got, 1e-12)
		for _, role := range s.Roles() {
			near(t, o.damage(role.Role), role.Damage, 1e-12)
			near(t, o.damage(role.Role, "r0"), s.Damage(scoring.Holding{Roles: []string{role.Role, "r0"}}), 1e-12)
		}
	})
}

func checkSums(t failer, s *scoring.Scores) {
	t.Helper()
	var severity, damage float64
	for _, p := range s.Permissions() {
		severity += p.Severity
	}
	for _, role := range s.Roles() {
		damage += role.Damage
	}
	near(t, []float64{1, 1}, []float64{severity, damage}, 1e-9)
}

func TestBothScoresSumToOne(t *testing.T) {
	rapid.Check(t, func(t *rapid.T) { checkSums(t, score(t, drawRoles(t, true), drawWeights(t, 0.5))) })
}

func TestOrderChangesNoBit(t *testing.T) {
	rapid.Check(t, func(t *rapid.T) {
		roles := drawRoles(t, true)
		shuffled := slices.Clone(rapid.Permutation(roles).Draw(t, "order"))
		for i, role := range shuffled {
			shuffled[i].Inherits = rapid.Permutation(role.Inherits).Draw(t, "order")
			shuffled[i].Permissions = rapid.Permutation(role.Permissions).Draw(t, "order")
		}
		a := score(t, roles, nil)
		b := score(t, shuffled, nil)
		near(t, a.Permissions(), b.Permissions(), 0)
		near(t, a.Roles(), b.Roles(), 0)
	})
}

func TestSeniorsCostAtLeastTheirJuniors(t *testing.T) {
	rapid.Check(t, func(t *rapid.T) {
		roles := drawRoles(t, true)
		s := score(t, roles, nil)
		for _, role := range roles {
			senior, _ := s.Role(role.Name)
			for _, name := range role.Inherits {
				if junior, _ := s.Role(name); senior.Damage < junior.Damage {
					t.Fatalf("%v is below its junior %v", senior, junior)
				}
			}
		}
	})
}

func TestExplanationsAddUp(t *testing.T) {
	rapid.Check(t, func(t *rapid.T) {
		s := score(t, drawRoles(t, true), drawWeights(t, 0.5))
		for _, p := range s.Permissions() {
			origin, _ := s.ExplainPermission(p.Permission)
			sum := 0.0
			for _, share := range origin.Shares {
				sum += share.Severity
			}
			near(t, p.Severity, sum, 1e-12)
			near(t, len(s.Holders(p.Permission)), origin.Holders, 0)
		}
		for _, role := range s.Roles() {
			sum, parts := s.ExplainDamage(scoring.Holding{Roles: []string{role.Role}})
			for _, part := range parts {
				sum += part.Damage
			}
			near(t, role.Damage, sum, 1e-12)
		}
	})
}
