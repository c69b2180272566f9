package scoring

import (
	"cmp"
	"math"
	"slices"
	"sort"
)

// PermissionScore is the figures of one permission.
type PermissionScore struct {
	Permission
	Severity float64
	Damage   float64 // what having it adds to the damage of a role or holding
	Rank, Of int     // by severity, from 1; equals share a rank
}

// RoleScore is the damage of one role.
type RoleScore struct {
	Role     string
	Damage   float64
	Rank, Of int // from 1; equals share a rank
}

// Permission returns a permission's figures. One that no role has is unscored.
func (s *Scores) Permission(p Permission) (score PermissionScore, scored bool) {
	k, ok := s.number[p]
	if !ok {
		return PermissionScore{}, false
	}
	return s.permissionScore(k), true
}

func (s *Scores) permissionScore(k int32) PermissionScore {
	return PermissionScore{
		Permission: s.permissions[k],
		Severity:   s.severity[k],
		Damage:     s.added[k],
		Rank:       s.severities().rank(s.severity[k]),
		Of:         len(s.severity),
	}
}

// Permissions returns every scored permission by rank, then by object and action.
func (s *Scores) Permissions() []PermissionScore {
	all := make([]PermissionScore, len(s.permissions))
	for k := range all {
		all[k] = s.permissionScore(int32(k))
	}
	slices.SortFunc(all, func(a, b PermissionScore) int {
		return cmp.Or(cmp.Compare(a.Rank, b.Rank), comparePermissions(a.Permission, b.Permission))
	})
	return all
}

// Role returns a role's damage, if there is such a role.
func (s *Scores) Role(name string) (score RoleScore, scored bool) {
	i, ok := slices.BinarySearch(s.names, name)
	if !ok {
		return RoleScore{}, false
	}
	return s.roleScore(i), true
}

func (s *Scores) roleScore(i int) RoleScore {
	damage := s.damageOf(s.nodes[s.nodeOf[i]].has)
	return RoleScore{s.names[i], damage, s.damages().rank(damage), len(s.names)}
}

// Roles returns every role by rank, then by name.
func (s *Scores) Roles() []RoleScore {
	all := make([]RoleScore, len(s.names))
	for i := range all {
		all[i] = s.roleScore(i)
	}
	slices.SortStableFunc(all, func(a, b RoleScore) int { return cmp.Compare(a.Rank, b.Rank) })
	return all
}

// Ranks returns the rank of each figure, 1 for the highest. Figures that agree to
// ten digits share a rank, since a smaller difference comes from rounding and not from the hierarchy.
func Ranks(figures []float64) []int {
	sorted := newScale(slices.Clone(figures))
	ranks := make([]int, len(figures))
	for i, figure := range figures {
		ranks[i] = sorted.rank(figure)
	}
	return ranks
}

// noise is the relative difference up to which two figures are equal.
const noise = 1e-10

// scale is figures in ascending order.
type scale []float64

func newScale(figures []float64) scale {
	slices.Sort(figures)
	return figures
}

func (s scale) rank(figure float64) int {
	limit := figure + math.Abs(figure)*noise
	return 1 + len(s) - sort.Search(len(s), func(i int) bool { return s[i] > limit })
}
