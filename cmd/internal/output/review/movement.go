package review

import (
	"cmp"
	"slices"
	"strings"

	"github.com/proviso/proviso/internal/wording"
	"github.com/proviso/proviso/reasoner"
)

// movement is one list of a diff, and the words for it.
type movement struct {
	groups  []reasoner.Group
	rule    string // its name where results have rules
	title   string
	label   string
	sign    string
	trigger string
	tone    tone
	passing bool // it is about the right to delegate
}

func movements(d *reasoner.Diff) []movement {
	return []movement{
		{d.Undecided, "access-undecided", "Undecided: this could be neither shown nor ruled out", "undecided", "?", "", doubtful, false},
		{d.Gained, "access-gained", "Gained, the most damaging first", "gain", "+", OnGain, good, false},
		{d.Lost, "access-lost", "Lost", "loss", "-", OnLoss, bad, false},
		{d.Delegation.Gained, "delegation-gained", "May now be delegated", "delegation gain", "+", OnGain, good, true},
		{d.Delegation.Lost, "delegation-lost", "May no longer be delegated", "delegation loss", "-", OnLoss, bad, true},
	}
}

// sayGroup is the sentence for a group: "emma gains 2 permissions".
func (m movement) sayGroup(g reasoner.Group, names int) string {
	kind := cmp.Or(g.Direction, m.label)
	verb := "lose"
	if strings.HasSuffix(kind, "gain") {
		verb = "gain"
	}
	switch {
	case g.Direction != "":
		verb = "may " + verb
	case len(g.Users) == 1:
		verb += "s"
	default:
		verb = "each " + verb
	}
	if strings.HasPrefix(kind, "delegation") {
		verb += " the right to delegate"
	}
	return sayFew(g.Users, names, sayUser) + " " + verb + " " + wording.Plural(len(g.Permissions), "permission")
}

func (r *Review) movementSections(l limits) (sections []section) {
	damage := r.damageRanks()
	for _, m := range movements(r.diff) {
		groups, hidden := fold(m.groups, l.entries)
		s := section{title: m.title, hidden: hidden, aside: m.passing && len(r.diff.Gained)+len(r.diff.Lost) > 0}
		for _, g := range groups {
			e := r.groupEntry(m, g, damage, l)
			if m.passing && !l.minor && mirrors(g, map[string][]reasoner.Group{OnGain: r.diff.Gained, OnLoss: r.diff.Lost}[m.trigger]) {
				e.details = nil // They would say again what the access says.
			}
			s.entries = append(s.entries, e)
		}
		sections = append(sections, s)
	}
	return sections
}

// mirrors reports whether a group of the right to delegate has the users and permissions of a group of access.
func mirrors(g reasoner.Group, access []reasoner.Group) bool {
	return slices.ContainsFunc(access, func(other reasoner.Group) bool {
		return slices.Equal(g.Users, other.Users) && slices.EqualFunc(g.Permissions, other.Permissions, func(a, b reasoner.Shift) bool { return a.Permission == b.Permission })
	})
}

func (r *Review) groupEntry(m movement, g reasoner.Group, damage map[string]int, l limits) entry {
	shifts, hidden := fold(g.Permissions, l.rows)
	e := entry{tone: m.tone, title: m.sayGroup(g, l.names), hidden: hidden}
	for _, s := range shifts {
		line := row{tone: m.tone, text: m.sign + " " + sayShift(s)}
		switch {
		case m.passing:
		case s.Damage == nil:
			line.note = "unscored"
		default:
			line.note = "damage " + wording.Figure(*s.Damage)
		}
		e.rows = append(e.rows, line)
	}
	if because, more := fold(g.Because, l.names); len(because) > 0 {
		d := detail{label: "because", code: because}
		if more > 0 {
			d.text = "and " + wording.Number(more) + " more"
		}
		e.details = append(e.details, d)
	}
	if text := r.sayDamage(m, g, damage, l.names); text != "" {
		e.details = append(e.details, detail{label: "damage", text: text})
	}
	// Only a condition is hard enough to picture to be worth an example.
	if i := slices.IndexFunc(shifts, func(s reasoner.Shift) bool { return s.Condition != "" && s.Witness != nil }); i >= 0 {
		e.details = append(e.details, r.witness("such as", shifts[i].Witness))
	}
	return e
}

// damageRanks returns where each user stands in the diff's list of damage.
func (r *Review) damageRanks() map[string]int {
	ranks := make(map[string]int, len(r.diff.Damage))
	for i, shift := range r.diff.Damage {
		ranks[shift.User] = i
	}
	return ranks
}

// sayDamage gives the damage of a group's users before and after, the greatest rise first.
func (r *Review) sayDamage(m movement, g reasoner.Group, ranks map[string]int, names int) string {
	var found []int
	for _, user := range g.Users {
		if i, ok := ranks[user]; ok && !m.passing && g.Direction == "" {
			found = append(found, i)
		}
	}
	slices.Sort(found)
	// Damage is 0 only where nothing at all is scored.
	if !slices.ContainsFunc(found, func(i int) bool { return r.diff.Damage[i].Before+r.diff.Damage[i].After > 0 }) {
		return ""
	}
	first := r.diff.Damage[found[0]]
	if !slices.ContainsFunc(found, func(i int) bool {
		return r.diff.Damage[i].Before != first.Before || r.diff.Damage[i].After != first.After
	}) {
		if len(found) > 1 {
			return sayRise(first) + " for each user"
		}
		return sayRise(first) + " for the user"
	}
	return sayFew(found, names, func(i int) string { return sayUser(r.diff.Damage[i].User) + " " + sayRise(r.diff.Damage[i]) })
}
