package scoring

import (
	"cmp"
	"slices"
)

// Origin shows where a permission's severity and damage come from.
type Origin struct {
	Shares []Share // largest first; their severities sum to the permission's

	Holders, Roles     int // the roles that have the permission, and all roles
	LeavesWith, Leaves int // likewise, imaginary leaves included
	// Weight is the weight that was given. Where it is 0, e to the power of Rarity applies.
	Weight, Rarity float64
}

// Share is the part of a permission's severity that comes through one role.
type Share struct {
	Role     string  // of a cycle, the first by name
	Weight   float64 // what reaches the permissions that the role has and its juniors lack
	Among    int     // how many those are
	Severity float64 // Weight / Among
}

// ExplainPermission returns the origin of a permission's figures, if it is scored.
func (s *Scores) ExplainPermission(p Permission) (origin Origin, scored bool) {
	k, ok := s.number[p]
	if !ok {
		return Origin{}, false
	}
	origin = Origin{
		Holders: int(s.holders[k]), Roles: len(s.names),
		LeavesWith: int(s.leavesOf[k]), Leaves: s.leaves,
		Weight: s.given[k], Rarity: s.rarity(k),
	}
	for i := range s.nodes {
		if n := &s.nodes[i]; n.own.contains(k) {
			among := n.own.size()
			origin.Shares = append(origin.Shares, Share{
				Role:     s.names[slices.Min(n.roles)],
				Weight:   s.share[i],
				Among:    among,
				Severity: s.share[i] / float64(among),
			})
		}
	}
	slices.SortFunc(origin.Shares, func(a, b Share) int { return cmp.Compare(a.Role, b.Role) })
	sortByFigure(origin.Shares, func(s Share) float64 { return s.Severity })
	return origin, true
}

// ExplainDamage takes a holding's damage apart: it is base, which even an empty
// holding has, plus the Damage of each permission. The most damaging come first.
func (s *Scores) ExplainDamage(h Holding) (base float64, permissions []PermissionScore) {
	return s.base, s.byDamage(s.permissionsOf(h))
}

func (s *Scores) byDamage(permissions set) []PermissionScore {
	all := make([]PermissionScore, 0, permissions.size())
	for k := range permissions.all {
		all = append(all, s.permissionScore(k))
	}
	slices.SortFunc(all, func(a, b PermissionScore) int { return comparePermissions(a.Permission, b.Permission) })
	sortByFigure(all, func(p PermissionScore) float64 { return p.Damage })
	return all
}

// sortByFigure puts the highest figure first and keeps the order of equals.
func sortByFigure[T any](items []T, figure func(T) float64) {
	figures := make([]float64, len(items))
	order := make([]int, len(items))
	for i, item := range items {
		figures[i] = figure(item)
		order[i] = i
	}
	ranks := Ranks(figures)
	before := slices.Clone(items)
	slices.SortFunc(order, func(a, b int) int { return cmp.Or(ranks[a]-ranks[b], a-b) })
	for i, from := range order {
		items[i] = before[from]
	}
}
