package reasoner

import (
	"fmt"
	"slices"
	"strings"

	"github.com/proviso/proviso/internal/wording"
	"github.com/proviso/proviso/reasoner/facts"
	"github.com/proviso/proviso/reasoner/internal/risk"
	"github.com/proviso/proviso/scoring"
)

// Scores ranks permissions by severity, which is highest for common ones, and
// roles and users by damage, which is highest for those with rare ones. Ranks
// start at 1, and equals share one.
type Scores struct {
	Permissions []PermissionScore `json:"permissions"`
	Roles       []RoleScore       `json:"roles"`
	Users       []UserScore       `json:"users"`
}

// PermissionScore says how likely a permission is to leak.
type PermissionScore struct {
	Action   string  `json:"action"`
	Object   string  `json:"object"`
	Severity float64 `json:"severity"`
	Damage   float64 `json:"-"` // what having it adds to a role's or user's damage
	Rank     int     `json:"-"`
}

// RoleScore says what the capture of a role costs.
type RoleScore struct {
	Role        string  `json:"role"`
	Damage      float64 `json:"damage"`
	Sensitivity float64 `json:"sensitivity,omitempty"`
	Rank        int     `json:"-"`
}

// UserScore says what the capture of a user costs. A group whose members are not
// listed stands in for them, as "group:NAME".
type UserScore struct {
	User   string  `json:"user"`
	Damage float64 `json:"damage"`
	Rank   int     `json:"-"`
}

// Scores ranks the workspace. It leaves out what is unscored: permissions that no
// role has, and roles that are defined elsewhere.
func (r *Reasoner) Scores() Scores {
	m := r.risk()
	s := Scores{[]PermissionScore{}, []RoleScore{}, []UserScore{}}
	for _, p := range m.Permissions() {
		s.Permissions = append(s.Permissions, PermissionScore{p.Action, p.Object, p.Severity, p.Damage, p.Rank})
	}
	for _, role := range m.Roles() {
		s.Roles = append(s.Roles, RoleScore{role.Role, role.Damage, r.sensitivity(role.Role), role.Rank})
	}
	for _, user := range m.Users() {
		s.Users = append(s.Users, UserScore(user))
	}
	return s
}

func (r *Reasoner) sensitivity(role string) float64 {
	rating, _ := risk.Sensitivity(r.state, role, r.settings.Mutex)
	return rating.Sensitivity
}

// ScoreExplanation shows where the figures of a permission, role or user come from.
type ScoreExplanation struct {
	Kind   string  `json:"kind"` // permission, role or user
	Name   string  `json:"name"`
	Damage float64 `json:"damage"`
	// Rank, among Of, is by severity for a permission and by damage otherwise.
	// A group that is not ranked has neither.
	Rank int `json:"rank,omitempty"`
	Of   int `json:"of,omitempty"`

	// For a role or user, Damage is Base, which everyone has, plus the Parts.
	Base        float64      `json:"base,omitempty"`
	Parts       []DamagePart `json:"parts"`
	Sensitivity float64      `json:"sensitivity,omitempty"`

	// For a permission, Severity is the sum of the Shares.
	Severity float64         `json:"severity,omitempty"`
	Shares   []SeverityShare `json:"shares"`
	// Holders is how many roles have it, and LeavesWith how many of the Leaves.
	Holders    int `json:"holders,omitempty"`
	LeavesWith int `json:"leaves_with,omitempty"`
	Leaves     int `json:"leaves,omitempty"`
	// Weight is the damage weight that was given. Without one it is
	// exp((Leaves - LeavesWith) / LeavesWith), which may be too large for a number.
	Weight float64 `json:"weight,omitempty"`
}

// DamagePart is what one permission adds to the damage of a role or user.
type DamagePart struct {
	Action string  `json:"action"`
	Object string  `json:"object"`
	Damage float64 `json:"damage"`
	Via    string  `json:"via,omitempty"` // the nearest role that possesses it; empty for a direct grant
}

// SeverityShare is the severity that reaches a permission through one role, which
// divides a weight among the permissions that it has and its juniors lack.
type SeverityShare struct {
	Role     string  `json:"role"`
	Weight   float64 `json:"weight"`
	Among    int     `json:"among"`
	Severity float64 `json:"severity"`
}

// ExplainScore explains the figures of all that a name can mean: a role, a user or
// "group:NAME", a permission written "ACTION OBJECT" or "ACTION:OBJECT", or the
// permissions on an object. It is an error if it means nothing that is scored.
func (r *Reasoner) ExplainScore(name string) ([]ScoreExplanation, error) {
	name = normalName(name)
	m := r.risk()
	var all []ScoreExplanation
	if damage, rank, of := m.Role(name); rank > 0 {
		e := explainDamage("role", name, damage, m.ExplainRole(name))
		e.Rank = rank
		e.Of = of
		e.Sensitivity = r.sensitivity(name)
		all = append(all, e)
	}
	if r.unknownUser(name) == nil {
		e := explainDamage("user", name, m.User(name), m.ExplainUser(name))
		users := m.Users()
		if i := slices.IndexFunc(users, func(u risk.UserScore) bool { return u.User == name }); i >= 0 {
			e.Rank = users[i].Rank
			e.Of = len(users)
		}
		all = append(all, e)
	}
	permissions := m.Permissions()
	for _, p := range permissions {
		if name == p.Object || name == p.Action+" "+p.Object || name == p.Action+":"+p.Object {
			all = append(all, r.explainPermission(p))
		}
	}
	if len(all) > 0 {
		return all, nil
	}
	if action, object, ok := strings.Cut(name, " "); ok {
		if p, scored := m.Permission(action, object); scored {
			return []ScoreExplanation{r.explainPermission(p)}, nil
		}
	}
	return nil, r.unscored(name, permissions)
}

func (r *Reasoner) unscored(name string, permissions []risk.Figure) error {
	if len(r.state.About(facts.Roles, name)) > 0 {
		return fmt.Errorf("role %q is unscored, as it is defined elsewhere; add its definition to the workspace", name)
	}
	known := slices.Concat(r.state.Names(facts.Roles), r.state.Names(facts.Users))
	for _, p := range permissions {
		known = append(known, p.Action+" "+p.Object, p.Object)
	}
	hint := wording.Hint(name, known)
	return fmt.Errorf("%q is unscored: it is no role, no user and no permission that a role has%s", name, hint)
}

func explainDamage(kind, name string, damage float64, b risk.Breakdown) ScoreExplanation {
	e := ScoreExplanation{
		Kind:   kind,
		Name:   name,
		Damage: damage,
		Base:   b.Base,
		Parts:  []DamagePart{},
		Shares: []SeverityShare{},
	}
	for _, p := range b.Parts {
		e.Parts = append(e.Parts, DamagePart{p.Action, p.Object, p.Damage, p.Via})
	}
	return e
}

func (r *Reasoner) explainPermission(p scoring.PermissionScore) ScoreExplanation {
	origin, _ := r.risk().ExplainPermission(p.Action, p.Object)
	e := ScoreExplanation{
		Kind: "permission", Name: p.Action + " " + p.Object, Parts: []DamagePart{},
		Damage: p.Damage, Severity: p.Severity, Rank: p.Rank, Of: p.Of,
		Holders: origin.Holders, LeavesWith: origin.LeavesWith, Leaves: origin.Leaves, Weight: origin.Weight,
	}
	for _, share := range origin.Shares {
		e.Shares = append(e.Shares, SeverityShare(share))
	}
	return e
}

// unknownUser returns an error unless the facts name the user or "group:NAME".
func (r *Reasoner) unknownUser(name string) error {
	if len(r.state.About(facts.Users, name)) > 0 {
		return nil
	}
	if group, ok := strings.CutPrefix(name, facts.GroupPrefix); ok {
		if len(r.state.About(facts.Groups, group)) > 0 {
			return nil
		}
		return fmt.Errorf("there is no group %q%s", group, wording.Hint(group, r.state.Names(facts.Groups)))
	}
	return fmt.Errorf("there is no user %q%s", name, wording.Hint(name, r.state.Names(facts.Users)))
}
