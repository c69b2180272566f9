package reasoner

import (
	"cmp"
	"context"
	"math"
	"slices"
	"sync"

	"github.com/proviso/proviso/reasoner/facts"
	"github.com/proviso/proviso/reasoner/internal/diff"
	"github.com/proviso/proviso/reasoner/internal/workspace"
)

// Diff is what a change does to effective access.
type Diff struct {
	// Summary counts the pairs of user and permission in Gained and Lost, and the Cases.
	Summary Summary `json:"summary"`
	Movement
	// Delegation is what moves in the right to pass permissions on.
	Delegation Movement `json:"delegation"`
	// Undecided is what may move, and could be neither shown to nor ruled out.
	Undecided []Group `json:"undecided"`
	// Findings are those with a violation that the old side does not have.
	Findings []Finding `json:"findings"`
	// Change lists each fact, policy, helper package and setting that only one side has.
	Change []string `json:"change"`
	// Differences holds what each line of Change spells, in the same order.
	Differences []Difference `json:"-"`
	// Damage holds each user who gains or loses, the greatest rise first.
	Damage []DamageShift `json:"damage"`
	// Cases is what moves in ordinary OPA policies. It is nil if none was compared.
	Cases []Case `json:"cases,omitzero"`
	// Schemas are the places of the schemas that their inputs were taken to fit.
	Schemas []facts.Source `json:"schemas,omitempty"`
}

// Summary counts pairs of user and permission, and cases.
type Summary struct {
	Gained  int `json:"gained"`
	Lost    int `json:"lost"`
	Changed int `json:"changed,omitempty"`
}

// Movement is gains and losses, each the most damaging first. What is not scored comes before all that is.
type Movement struct {
	Gained []Group `json:"gained"`
	Lost   []Group `json:"lost"`
}

// Group stands for each of its users with each of its permissions.
type Group struct {
	Users       []string `json:"users"`
	Permissions []Shift  `json:"permissions"`
	// Because holds the lines of the change that cause it.
	Because []string `json:"because"`
	// Causes holds what each line of Because spells, in the same order.
	Causes []Difference `json:"-"`
	// Direction is set in [Diff.Undecided], to [DirectionGain] or one of the constants beside it.
	Direction string `json:"direction,omitempty"`
	// Targets names those in which it moves, if a [Repository] has several.
	Targets []string `json:"targets,omitempty"`
	// Unread is set, in [Diff.Undecided], for a changed file that was not read. The group then says
	// that any user may gain the action "?" on the object "?".
	Unread *Unread `json:"unread,omitempty"`
	// Case is set, in [Diff.Undecided], for inputs of an OPA policy. The rest of the group is then as for Unread.
	Case *Case `json:"case,omitempty"`
	// Gain is true for a gain and false for a loss, whether it is certain or undecided.
	Gain bool `json:"-"`
	// Delegation is true if what moves is the right to pass the permissions on.
	Delegation bool `json:"-"`
}

// The values of [Group.Direction].
const (
	DirectionGain           = "gain"
	DirectionLoss           = "loss"
	DirectionDelegationGain = "delegation gain"
	DirectionDelegationLoss = "delegation loss"
)

// Shift is a permission that is gained or lost.
type Shift struct {
	Permission
	// Condition is when the one side permits and the other does not.
	Condition string       `json:"condition,omitempty"`
	Except    []Permission `json:"except,omitempty"`
	// Witness is a request that the sides decide differently, where the line has a condition or a pattern.
	Witness *Request `json:"witness,omitempty"`
	// Severity and Damage come from the side that has the permission, and are nil where it is not scored.
	Severity *float64 `json:"severity,omitempty"`
	Damage   *float64 `json:"damage,omitempty"`
	// ExternalRole is set for a shift of unknown extent: all that a role defined
	// outside the workspace grants. Action and Object are then "?".
	ExternalRole string `json:"external_role,omitempty"`
}

// DamageShift is a user's damage on each side.
type DamageShift struct {
	User   string  `json:"user"`
	Before float64 `json:"before"`
	After  float64 `json:"after"`
}

// Compare returns what changes from one workspace to another. Access that a user
// already had by another way is no gain, so renaming or regrouping roles moves nothing.
func Compare(ctx context.Context, before, after *Reasoner) (Diff, error) {
	var checked Report
	var checkErr error
	var checking sync.WaitGroup
	checking.Go(func() { checked, checkErr = after.CheckSince(ctx, before) })
	change := diff.Changed(before.decider, after.decider, [2]*workspace.Settings{&before.settings, &after.settings})
	change.Selectors = [2]map[string][]string{before.cluster.Selectors, after.cluster.Selectors}
	d := Diff{Findings: []Finding{}}
	d.Differences, d.Change = differences(change.Edits())
	c, err := diff.Compare(ctx, before.decider, after.decider, change)
	checking.Wait()
	if err != nil || checkErr != nil {
		return Diff{}, cmp.Or(err, checkErr)
	}
	for _, f := range checked.Findings {
		if f.New > 0 {
			d.Findings = append(d.Findings, f)
		}
	}
	d.Gained = after.groups(c.Access.Gained, Group{Gain: true})
	d.Lost = before.groups(c.Access.Lost, Group{})
	d.Delegation.Gained = after.groups(c.Delegation.Gained, Group{Gain: true, Delegation: true})
	d.Delegation.Lost = before.groups(c.Delegation.Lost, Group{Delegation: true})
	d.Undecided = orEmpty(slices.Concat(
		after.groups(c.Access.MayGain, Group{Direction: DirectionGain, Gain: true}),
		before.groups(c.Access.MayLose, Group{Direction: DirectionLoss}),
		after.groups(c.Delegation.MayGain, Group{Direction: DirectionDelegationGain, Gain: true, Delegation: true}),
		before.groups(c.Delegation.MayLose, Group{Direction: DirectionDelegationLoss, Delegation: true}),
	))
	d.Summary = Summary{Gained: pairs(d.Gained), Lost: pairs(d.Lost)}
	d.Damage = damageShifts(before, after, slices.Concat(d.Gained, d.Lost))
	return d, nil
}

func pairs(groups []Group) (n int) {
	for _, g := range groups {
		n += len(g.Users) * len(g.Permissions)
	}
	return n
}

// groups scores entries by this side, and ranks them. Each group starts as a copy of kind.
func (r *Reasoner) groups(entries []diff.Entry, kind Group) []Group {
	groups := make([]Group, len(entries))
	for i, e := range entries {
		g := kind
		g.Users = e.Users
		g.Causes, g.Because = differences(e.Because)
		for _, s := range e.Shifts {
			shift := Shift{
				Permission:   Permission(s.Permission),
				Condition:    s.Condition,
				Except:       permissions(s.Except),
				Witness:      (*Request)(s.Witness),
				ExternalRole: s.Role,
			}
			if s.Role != "" {
				shift.Action = "?"
				shift.Object = "?"
			} else if figure, scored := r.risk().Permission(s.Action, s.Object); scored {
				shift.Severity = &figure.Severity
				shift.Damage = &figure.Damage
			}
			g.Permissions = append(g.Permissions, shift)
		}
		slices.SortStableFunc(g.Permissions, mostDamaging)
		groups[i] = g
	}
	slices.SortStableFunc(groups, func(a, b Group) int { return mostDamaging(a.Permissions[0], b.Permissions[0]) })
	return groups
}

func mostDamaging(a, b Shift) int {
	unscored := math.Inf(1)
	return cmp.Compare(*cmp.Or(b.Damage, &unscored), *cmp.Or(a.Damage, &unscored))
}

func damageShifts(before, after *Reasoner, groups []Group) []DamageShift {
	shifts := []DamageShift{}
	seen := map[string]bool{}
	for _, g := range groups {
		for _, user := range g.Users {
			if !seen[user] {
				seen[user] = true
				shifts = append(shifts, DamageShift{user, before.risk().User(user), after.risk().User(user)})
			}
		}
	}
	slices.SortFunc(shifts, func(a, b DamageShift) int {
		return cmp.Or(cmp.Compare(b.After-b.Before, a.After-a.Before), cmp.Compare(a.User, b.User))
	})
	return shifts
}
