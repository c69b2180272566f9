package review

import (
	"slices"

	"github.com/proviso/proviso/cmd/internal/gate"
	"github.com/proviso/proviso/internal/wording"
	"github.com/proviso/proviso/reasoner"
)

// movement is one list of a diff, and the words for it.
type movement struct {
	groups     []reasoner.Group
	rule       Rule
	title      string
	sign       string
	tone       Tone
	trigger    gate.Trigger // OnGain or OnLoss, and empty for what is undecided
	delegation bool
}

// movements returns the lists of a diff, in the order in which they are shown.
func movements(d *reasoner.Diff) []movement {
	return []movement{
		{
			groups: undecidedEffects(d), rule: ruleUndecided, sign: "?", tone: Doubtful,
			title: "Undecided: this could be neither shown nor ruled out",
		},
		{
			groups: d.Gained, rule: ruleGained, sign: "+", tone: Good, trigger: gate.OnGain,
			title: "Gained, the most damaging first",
		},
		{
			groups: d.Lost, rule: ruleLost, sign: "-", tone: Bad, trigger: gate.OnLoss,
			title: "Lost",
		},
		{
			groups: d.Delegation.Gained, rule: ruleDelegationGained, sign: "+", tone: Good, trigger: gate.OnGain,
			title: "May now be delegated", delegation: true,
		},
		{
			groups: d.Delegation.Lost, rule: ruleDelegationLost, sign: "-", tone: Bad, trigger: gate.OnLoss,
			title: "May no longer be delegated", delegation: true,
		},
	}
}

func (m movement) undecided() bool { return m.trigger == "" }

// sayGroup is the sentence for a group: "emma gains 2 permissions".
func (m movement) sayGroup(g reasoner.Group, names int) string {
	verb := "lose"
	if m.trigger == gate.OnGain || g.Gain {
		verb = "gain"
	}
	switch {
	case m.undecided():
		verb = "may " + verb
	case len(g.Users) == 1:
		verb += "s"
	default:
		verb = "each " + verb
	}
	if m.delegation || g.Delegation {
		verb += " the right to delegate"
	}
	users := wording.Few(g.Users, names, wording.Subject)
	return users + " " + verb + " " + wording.Plural(len(g.Permissions), "permission")
}

func (r *Review) movementSections(limits Limits) []Section {
	var sections []Section
	damage := indexDamage(r.diff)
	accessMoves := len(r.diff.Gained)+len(r.diff.Lost) > 0
	for _, m := range movements(r.diff) {
		groups, hidden := wording.Truncate(m.groups, limits.Entries)
		s := Section{Title: m.title, Hidden: hidden, Collapsed: m.delegation && accessMoves}
		for _, g := range groups {
			e := r.groupEntry(m, g, damage, limits)
			if m.delegation && !limits.Verbose && r.repeatsAccess(m, g) {
				e.Details = targetDetails(g.Targets, limits.Names) // The entry for the access has the same.
			}
			s.Entries = append(s.Entries, e)
		}
		sections = append(sections, s)
	}
	return sections
}

// repeatsAccess reports whether a group of the right to delegate has the users and permissions
// of a group of access that moves the same way.
func (r *Review) repeatsAccess(m movement, g reasoner.Group) bool {
	access := r.diff.Lost
	if m.trigger == gate.OnGain {
		access = r.diff.Gained
	}
	same := func(a, b reasoner.Shift) bool { return a.Permission == b.Permission }
	return slices.ContainsFunc(access, func(other reasoner.Group) bool {
		return slices.Equal(g.Users, other.Users) && slices.EqualFunc(g.Permissions, other.Permissions, same)
	})
}

func (r *Review) groupEntry(m movement, g reasoner.Group, damage damageIndex, limits Limits) Entry {
	shifts, hidden := wording.Truncate(g.Permissions, limits.Rows)
	e := Entry{Tone: m.tone, Title: m.sayGroup(g, limits.Names), Hidden: hidden}
	for _, s := range shifts {
		e.Rows = append(e.Rows, m.row(s))
	}
	e.Details = targetDetails(g.Targets, limits.Names)
	because, more := wording.Truncate(g.Because, limits.Names)
	if len(because) > 0 {
		d := Detail{Label: "because", Code: because}
		if more > 0 {
			d.Text = wording.More(more)
		}
		e.Details = append(e.Details, d)
	}
	if !m.delegation && !m.undecided() {
		e.Details = append(e.Details, damage.details(g.Users, limits.Names)...)
	}
	// Only a condition is hard enough to picture to be worth an example.
	for _, s := range shifts {
		if s.Condition != "" && s.Witness != nil {
			e.Details = append(e.Details, r.witness("such as", s.Witness, g.Targets))
			break
		}
	}
	return e
}

func (m movement) row(s reasoner.Shift) Row {
	row := Row{Tone: m.tone, Text: m.sign + " " + sayShift(s)}
	switch {
	case m.delegation:
	case s.Damage == nil:
		row.Note = "unscored"
	default:
		row.Note = "damage " + wording.Figure(*s.Damage)
	}
	return row
}
