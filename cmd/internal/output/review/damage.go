package review

import (
	"slices"
	"strconv"

	"github.com/proviso/proviso/internal/wording"
	"github.com/proviso/proviso/reasoner"
)

// damageIndex finds users in a diff's list of damage, which has the greatest rise first.
type damageIndex struct {
	shifts   []reasoner.DamageShift
	position map[string]int
}

func indexDamage(d *reasoner.Diff) damageIndex {
	position := make(map[string]int, len(d.Damage))
	for i, shift := range d.Damage {
		position[shift.User] = i
	}
	return damageIndex{d.Damage, position}
}

// of returns the damage of some users, the greatest rise first.
func (x damageIndex) of(users []string) []reasoner.DamageShift {
	var positions []int
	for _, user := range users {
		if i, ok := x.position[user]; ok {
			positions = append(positions, i)
		}
	}
	slices.Sort(positions)
	shifts := make([]reasoner.DamageShift, len(positions))
	for i, position := range positions {
		shifts[i] = x.shifts[position]
	}
	return shifts
}

// details gives the damage of some users before and after, if any of them has a score.
func (x damageIndex) details(users []string, names int) []Detail {
	shifts := x.of(users)
	// Damage is 0 only where nothing at all is scored.
	scored := func(d reasoner.DamageShift) bool { return d.Before+d.After > 0 }
	if !slices.ContainsFunc(shifts, scored) {
		return nil
	}
	first := shifts[0]
	differs := func(d reasoner.DamageShift) bool { return d.Before != first.Before || d.After != first.After }
	var text string
	switch {
	case slices.ContainsFunc(shifts, differs):
		text = wording.Few(shifts, names, func(d reasoner.DamageShift) string {
			return wording.Subject(d.User) + " " + sayRise(d)
		})
	case len(shifts) > 1:
		text = sayRise(first) + " for each user"
	default:
		text = sayRise(first) + " for the user"
	}
	return []Detail{{Label: "damage", Text: text}}
}

// sayRise shows a user's damage on each side, with enough digits to tell the two apart.
func sayRise(d reasoner.DamageShift) string {
	before := wording.Figure(d.Before)
	after := wording.Figure(d.After)
	for digits := 3; before == after && d.Before != d.After && digits <= 6; digits++ {
		before = strconv.FormatFloat(d.Before, 'g', digits, 64)
		after = strconv.FormatFloat(d.After, 'g', digits, 64)
	}
	return before + " → " + after
}
