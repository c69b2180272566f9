package analysis

import (
	"cmp"
	"fmt"
	"slices"
	"strings"

	"github.com/proviso/proviso/reasoner/facts"
	"github.com/proviso/proviso/reasoner/internal/decide"
	"github.com/proviso/proviso/reasoner/internal/logic"
	"github.com/proviso/proviso/reasoner/internal/policy"
	"github.com/proviso/proviso/reasoner/internal/proof"
)

// EditKind says what an edit is about.
type EditKind uint8

// The kinds of edit.
const (
	FactEdit EditKind = iota
	PolicyEdit
	HelperEdit
	SettingEdit
)

// Edit is one part of a change: something that only one side has.
type Edit struct {
	side        int
	Kind        EditKind
	Fact        facts.Fact
	Name, Value string
}

// Added reports whether it is the new side that has it.
func (e Edit) Added() bool { return e.side == after }

// behind returns the parts of the change that a witness rests on, nearest to the user first.
func (c *Change) behind(sc *scene, w *witness, has int) []Edit {
	inProof := func(side int) (found []Edit) {
		proof.Explain(sc.ctx, sc.sides[side].Decider, w.rulings[side], false).Facts(func(f *facts.Fact) {
			if part := (Edit{side: side, Fact: f.Key()}); c.facts[side][part.Fact] && !slices.Contains(found, part) {
				found = append(found, part)
			}
		})
		return found
	}
	causes := inProof(has)
	rules := c.ofRules(sc, func(id string) bool { return voteOf(w.rulings[before], id) != voteOf(w.rulings[after], id) })
	if w.rulings[before].Possesses != w.rulings[after].Possesses && sc.sides[before].Settings.RBAC != sc.sides[after].Settings.RBAC {
		rules = append(rules, Edit{side: after, Kind: SettingEdit, Name: "rbac", Value: facts.Encode(sc.sides[after].Settings.RBAC)})
	}
	// A plain denial cites the roles that did not help, which explain nothing.
	if reason := w.rulings[1-has].Reason; reason == decide.Forbidden || reason == decide.Contradiction && rules == nil || len(causes)+len(rules) == 0 {
		causes = append(causes, inProof(1-has)...)
	}
	causes = append(causes, rules...)
	if causes == nil {
		return c.suspects(sc)
	}
	return causes
}

// voteOf spells what a policy said of a request.
func voteOf(r *decide.Decision, id string) string {
	var said string
	for _, part := range []*decide.Decision{r, r.Own, r.Recipient} {
		if part == nil {
			continue
		}
		for _, v := range part.Results {
			if p := v.Rule.Policy; p.ID == id && (v.Holds != logic.False || p.Exclusive) {
				said += fmt.Sprint(v.Rule.Effect, v.Holds, v.Holds == logic.False && p.Exclusive, ";")
			}
		}
	}
	if r.Reason == decide.Error {
		said += "error"
	}
	return said
}

// ofRules returns the changed policies that matter, and the changed helpers if an unchanged one does.
func (c *Change) ofRules(sc *scene, matters func(id string) bool) []Edit {
	var causes []Edit
	helpers := false
	for side, s := range sc.sides {
		for _, id := range c.Policies[side] {
			if matters(id) {
				causes = append(causes, Edit{side: side, Kind: PolicyEdit, Name: id})
			}
		}
		helpers = helpers || len(c.Helpers[side]) > 0 && slices.ContainsFunc(s.Set.Policies, func(p *policy.Policy) bool {
			other := sc.sides[1-side].Set.Find(p.ID)
			return other != nil && other.Text == p.Text && other.Code != p.Code && matters(p.ID)
		})
	}
	for side := 0; helpers && side < 2; side++ {
		causes = append(causes, slices.DeleteFunc(c.besidesFacts(side), func(part Edit) bool { return part.Kind != HelperEdit })...)
	}
	return causes
}

// ofPolicies returns the parts of the change that may bear on a line that has no witness.
func (c *Change) ofPolicies(sc *scene, l *line) []Edit {
	causes := c.ofRules(sc, func(id string) bool {
		return slices.ContainsFunc(sc.sides, func(s *side) bool { p := s.Set.Find(id); return p != nil && l.restrict(p.Scope) != logic.False })
	})
	if causes == nil {
		return c.suspects(sc)
	}
	return causes
}

// suspects returns what changed about the subject or, failing that, a small change whole.
func (c *Change) suspects(sc *scene) []Edit {
	const small = 8
	if own := c.byUser[sc.who.user]; own != nil {
		return own
	}
	var all []Edit
	for side := range 2 {
		for _, f := range c.Facts[side][:min(small+1, len(c.Facts[side]))] {
			all = append(all, Edit{side: side, Fact: f.Key()})
		}
		all = append(all, c.besidesFacts(side)...)
	}
	if len(all) > small {
		return nil
	}
	return all
}

// ofHolding returns the changed facts on the way to a role of unknown extent.
func (c *Change) ofHolding(sc *scene, h Holding, has int) []Edit {
	chain, _ := sc.sides[has].Index.WalkSession(sc.who.session(h.Namespace)).Shortest(h.Role)
	var causes []Edit
	for _, f := range append(chain, &facts.Fact{Kind: facts.IsExternal, Subject: h.Role}) {
		if c.facts[has][f.Key()] && (f.Kind != facts.IsExternal || causes == nil) {
			causes = append(causes, Edit{side: has, Fact: f.Key()})
		}
	}
	return causes
}

// headline identifies the cause that an entry is filed under. The same step taken
// for several users is one cause, and so is all that one role is given or denied.
func headline(causes []Edit) Edit {
	i := max(0, slices.IndexFunc(causes, func(c Edit) bool { return c.Fact.Kind != facts.IsUser }))
	if len(causes) == 0 {
		return Edit{}
	}
	first := causes[i]
	switch f := &first.Fact; f.Kind {
	case facts.Possesses, facts.Forbidden, facts.Granted, facts.Denied:
		*f = facts.Fact{Kind: f.Kind, Subject: f.Subject}
	default:
	}
	if first.Fact.Kind.About() == facts.Users {
		first.Fact.Subject = ""
	}
	return first
}

// group files the findings of every class by cause, and joins users who shift alike.
func (c *Change) group(classes []*class, findings func(class int) []finding) (sure, unsure []Entry) {
	type key struct {
		headline  Edit
		undecided bool
		shifts    string
	}
	var order []key
	entries := map[key]*Entry{}
	for i, cl := range classes {
		var headlines []key
		byHeadline := map[key][]finding{}
		for _, f := range findings(i) {
			k := key{headline: headline(f.causes), undecided: f.undecided}
			if byHeadline[k] == nil {
				headlines = append(headlines, k)
			}
			byHeadline[k] = append(byHeadline[k], f)
		}
		for _, k := range headlines {
			list := byHeadline[k]
			entry := new(Entry)
			var spelled strings.Builder
			for _, f := range list {
				entry.Shifts = append(entry.Shifts, f.Shift)
				fmt.Fprintf(&spelled, "%q %q\n", f.Line, f.Role)
			}
			k.shifts = spelled.String()
			if entries[k] == nil {
				entries[k] = entry
				order = append(order, k)
			}
			entries[k].Users = append(entries[k].Users, cl.labels...)
			entries[k].Because = append(entries[k].Because, c.because(cl, list)...)
		}
	}
	for _, k := range order {
		entry := entries[k]
		slices.Sort(entry.Users)
		entry.Because = withoutRepeats(entry.Because)
		if k.undecided {
			unsure = append(unsure, *entry)
		} else {
			sure = append(sure, *entry)
		}
	}
	for _, list := range [][]Entry{sure, unsure} {
		slices.SortStableFunc(list, func(a, b Entry) int { return cmp.Compare(a.Users[0], b.Users[0]) })
	}
	return sure, unsure
}

// because spells the causes of a class's findings. One about the user who stands for the class is spelled for each member.
func (c *Change) because(cl *class, list []finding) []Edit {
	var lines []Edit
	seen := map[Edit]bool{}
	for _, f := range list {
		for _, part := range f.causes {
			if seen[part] {
				continue
			}
			seen[part] = true
			if part.Kind != FactEdit || part.Fact.Kind.About() != facts.Users || part.Fact.Subject != cl.user {
				lines = append(lines, part)
				continue
			}
			for _, user := range cl.labels {
				for _, own := range c.byUser[user] {
					if like := own.Fact; own.side == part.side && like.Kind == part.Fact.Kind && like.Name == part.Fact.Name && like.Object == part.Fact.Object && like.Namespace == part.Fact.Namespace {
						lines = append(lines, own)
					}
				}
			}
		}
	}
	return lines
}

func withoutRepeats(lines []Edit) []Edit {
	seen := make(map[Edit]bool, len(lines))
	return slices.DeleteFunc(lines, func(line Edit) bool {
		repeated := seen[line]
		seen[line] = true
		return repeated
	})
}
