package risk

import (
	"cmp"
	"slices"
	"strconv"
	"strings"

	"github.com/proviso/proviso/reasoner/facts"
	"github.com/proviso/proviso/reasoner/internal/rbac"
	"github.com/proviso/proviso/scoring"
)

// sessionOf returns the session of a user. For "group:NAME" it is that of a member who has no name.
func sessionOf(user, namespace string) rbac.Session {
	if group, ok := strings.CutPrefix(user, facts.GroupPrefix); ok {
		return rbac.Session{Groups: []string{group}, Namespace: namespace}
	}
	return rbac.Session{User: user, Namespace: namespace}
}

// heldAnywhere returns, sorted, the roles that a user holds in any namespace, without their juniors.
func heldAnywhere(index *rbac.Index, user string) []string {
	s := sessionOf(user, "")
	roles := index.Assigned(s)
	for _, s.Namespace = range index.Scopes(s) {
		roles = append(roles, index.Assigned(s)...)
	}
	return sortedSet(roles)
}

// HeldRoles returns the roles that a user or "group:NAME" holds in any namespace,
// directly or through groups but without their juniors, in natural order.
func HeldRoles(index *rbac.Index, user string) []string {
	roles := heldAnywhere(index, user)
	slices.SortStableFunc(roles, compareNatural)
	return roles
}

// compareNatural orders runs of digits by their value: B2 comes before B10.
func compareNatural(a, b string) int {
	const digits = "0123456789"
	for a != "" && b != "" {
		restA := strings.TrimLeft(a, digits)
		restB := strings.TrimLeft(b, digits)
		x := a[:len(a)-len(restA)]
		y := b[:len(b)-len(restB)]
		if x == "" || y == "" {
			x = a[:1]
			y = b[:1]
			restA = a[1:]
			restB = b[1:]
		} else {
			x = strings.TrimLeft(x, "0")
			y = strings.TrimLeft(y, "0")
		}
		if order := cmp.Or(len(x)-len(y), cmp.Compare(x, y)); order != 0 {
			return order
		}
		a = restA
		b = restB
	}
	return len(a) - len(b)
}

func (m *Model) holding(user string) scoring.Holding {
	return scoring.Holding{Roles: heldAnywhere(m.index, user), Permissions: m.granted(user)}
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
	damages := make([]float64, len(names))
	shared := map[string]float64{}
	var key []byte
	for i, name := range names {
		if len(m.granted(name)) > 0 {
			damages[i] = m.User(name)
			continue
		}
		roles := heldAnywhere(m.index, name)
		key = appendKey(key[:0], roles)
		damage, ok := shared[string(key)]
		if !ok {
			damage = m.scores.Damage(scoring.Holding{Roles: roles})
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
		names = append(names, facts.GroupPrefix+group)
	}
	return names
}

func appendKey(key []byte, names []string) []byte {
	for _, name := range names {
		key = strconv.AppendInt(key, int64(len(name)), 10)
		key = append(key, ':')
		key = append(key, name...)
	}
	return key
}
