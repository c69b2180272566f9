package gate

import (
	"slices"

	"github.com/proviso/proviso/reasoner"
)

// overLimit finds the user whose damage rises most, if that is by more than the limit or cannot be known.
func overLimit(d *reasoner.Diff, limit float64) (over bool, worst Failure) {
	for _, g := range slices.Concat(d.Gained, d.Delegation.Gained) {
		for _, shift := range g.Permissions {
			if shift.Damage == nil {
				return true, Failure{Cause: UnscoredGain, User: g.Users[0], Unscored: shift}
			}
		}
	}
	const rounding = 1e-12
	worst = Failure{Cause: DamageRise, Rise: limit + rounding}
	consider := func(user string, rise float64) {
		if rise > worst.Rise || rise == worst.Rise && user < worst.User {
			worst.User = user
			worst.Rise = rise
		}
	}
	for _, shift := range d.Damage {
		consider(shift.User, shift.After-shift.Before)
	}
	// A user's score leaves out what policies grant, namespaces and delegation, so the
	// permissions that move are summed as well.
	considerNet := func(m reasoner.Movement, conditionalLosses bool) {
		lost := damageByUser(m.Lost, conditionalLosses)
		for who, gained := range damageByUser(m.Gained, true) {
			consider(who.user, gained-lost[who])
		}
	}
	// What is lost only on a condition may still be had, so it makes up for no gain.
	considerNet(d.Movement, false)
	// The right to delegate always has a condition, on who receives it.
	considerNet(d.Delegation, true)
	return worst.User != "", worst
}

// userInTarget keeps a loss in one target from making up for a gain in another.
type userInTarget struct{ user, target string }

// damageByUser sums the damage of the permissions that each user gains or loses.
func damageByUser(groups []reasoner.Group, withConditional bool) map[userInTarget]float64 {
	sums := map[userInTarget]float64{}
	for _, g := range groups {
		sum := 0.0
		counted := map[reasoner.Pair]bool{}
		for _, s := range g.Permissions {
			pair := reasoner.Pair{Action: s.Action, Object: s.Object}
			if s.Damage != nil && !counted[pair] && (withConditional || s.Condition == "") {
				sum += *s.Damage
				counted[pair] = true
			}
		}
		targets := g.Targets
		if targets == nil {
			targets = []string{""}
		}
		for _, user := range g.Users {
			for _, target := range targets {
				sums[userInTarget{user, target}] += sum
			}
		}
	}
	return sums
}
