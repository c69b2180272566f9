package risk

import (
	"cmp"
	"slices"
	"strconv"
	"strings"

	"github.com/proviso/proviso/reasoner/facts"
	"github.com/proviso/proviso/scoring"
)

// GroupPrefix marks a group's name where a user's may stand.
const GroupPrefix = "group:"

// membership finds the roles that users hold.
type membership struct {
	matcher
	state    *facts.State
	includes []*facts.Fact
}

func newMembership(state *facts.State) *membership {
	return &membership{state: state, includes: slices.Collect(factsOf(state, facts.Includes))}
}

// direct returns the roles that a user holds and the groups that they are in, with
// no step between. A group is in itself.
func (m *membership) direct(user string, counts scope) (roles, groups []string) {
	if group, ok := strings.CutPrefix(user, GroupPrefix); ok && len(m.state.About(facts.Users, user)) == 0 {
		return nil, []string{group}
	}
	groups = appendNamed(nil, m.state, facts.Member, user, counts)
	for _, f := range m.includes {
		if m.matches(f.Permission().Object, user) {
			groups = append(groups, f.Subject)
		}
	}
	return sortedSet(appendNamed(nil, m.state, facts.Holds, user, counts)), sortedSet(groups)
}

// through adds to roles those that come with the groups.
func (m *membership) through(roles, groups []string, counts scope) []string {
	for _, group := range reach(groups, func(into []string, group string) []string {
		return appendNamed(into, m.state, facts.GroupMember, group, counts)
	}) {
		roles = appendNamed(roles, m.state, facts.GroupHolds, group, counts)
	}
	return sortedSet(roles)
}

func (m *membership) roles(user string, counts scope) []string {
	roles, groups := m.direct(user, counts)
	return m.through(roles, groups, counts)
}

// HeldRoles returns the roles that a user or "group:NAME" holds in any namespace,
// directly or through groups but without their juniors, in natural order.
func HeldRoles(state *facts.State, user string) []string {
	roles := newMembership(state).roles(user, anywhere)
	slices.SortStableFunc(roles, compareNatural)
	return roles
}

// compareNatural orders runs of digits by their value: B2 comes before B10.
func compareNatural(a, b string) int {
	const digits = "0123456789"
	for a != "" && b != "" {
		restA, restB := strings.TrimLeft(a, digits), strings.TrimLeft(b, digits)
		x, y := a[:len(a)-len(restA)], b[:len(b)-len(restB)]
		if x == "" || y == "" {
			x, y, restA, restB = a[:1], b[:1], a[1:], b[1:]
		} else {
			x, y = strings.TrimLeft(x, "0"), strings.TrimLeft(y, "0")
		}
		if order := cmp.Or(len(x)-len(y), cmp.Compare(x, y)); order != 0 {
			return order
		}
		a, b = restA, restB
	}
	return len(a) - len(b)
}

func (m *Model) holding(user string) scoring.Holding {
	return scoring.Holding{Roles: m.members().roles(user, anywhere), Permissions: m.granted(user)}
}

func (m *Model) granted(user string) []scoring.Permission {
	var granted []scoring.Permission
	for _, f := range m.state.About(facts.Users, user) {
		if f.Kind == facts.Granted {
			granted = m.known.appendCovered(granted, f.Permission())
		}
	}
	return granted
}

// User returns the damage of a user, or of "group:NAME". Someone who has nothing
// has the least damage that there is, which is above 0.
func (m *Model) User(name string) float64 { return m.scores.Damage(m.holding(name)) }

// UserScore is a user's damage and its rank; equals share a rank.
type UserScore struct {
	User   string
	Damage float64
	Rank   int
}

// Users returns the users, the most damaging first. A group with roles and no
// listed member stands in for its members, as "group:NAME".
func (m *Model) Users() []UserScore {
	names := slices.Concat(m.state.Names(facts.Users), m.unlistedGroups())
	damages, shared := make([]float64, len(names)), map[string]float64{}
	var key []byte
	for i, name := range names {
		if len(m.granted(name)) > 0 {
			damages[i] = m.User(name)
			continue
		}
		roles, groups := m.members().direct(name, anywhere)
		key = appendKey(append(appendKey(key[:0], roles), '|'), groups)
		damage, ok := shared[string(key)]
		if !ok {
			damage = m.scores.Damage(scoring.Holding{Roles: m.members().through(roles, groups, anywhere)})
			shared[string(key)] = damage
		}
		damages[i] = damage
	}
	all := make([]UserScore, len(names))
	for i, rank := range scoring.Ranks(damages) {
		all[i] = UserScore{names[i], damages[i], rank}
	}
	slices.SortFunc(all, func(a, b UserScore) int { return cmp.Or(a.Rank-b.Rank, cmp.Compare(a.User, b.User)) })
	return all
}

// unlistedGroups finds the groups whose members are kept elsewhere, as in Kubernetes.
func (m *Model) unlistedGroups() []string {
	unlisted := map[string]bool{}
	for f := range factsOf(m.state, facts.GroupHolds) {
		unlisted[f.Subject] = true
	}
	for _, kind := range []facts.Kind{facts.Member, facts.GroupMember} {
		for f := range factsOf(m.state, kind) {
			delete(unlisted, f.Name)
		}
	}
	var names []string
	for group := range unlisted {
		names = append(names, GroupPrefix+group)
	}
	return names
}

func appendKey(key []byte, names []string) []byte {
	for _, name := range names {
		key = append(append(strconv.AppendInt(key, int64(len(name)), 10), ':'), name...)
	}
	return key
}
