package review

import (
	"cmp"
	"crypto/sha256"
	"encoding/hex"
	"fmt"
	"slices"
	"strings"

	"github.com/proviso/proviso/reasoner"
	"github.com/proviso/proviso/reasoner/facts"
)

// result is a finding or a group of a diff, for the formats that programs read.
type result struct {
	rule        string
	level       reasoner.Level
	title       string
	lines       []string     // the message, made safe
	place       facts.Source // in the repository
	fingerprint string
	fails, old  bool
}

func (r *Review) results() []result {
	l := limits{rows: 20, names: 20}
	var all []result
	for _, f := range r.ordered() {
		e := r.findingEntries([]reasoner.Finding{f}, l)[0]
		e.details = slices.DeleteFunc(e.details, func(d detail) bool { return d.label == "risks" })
		all = append(all, result{
			rule: f.Rule, level: f.Level, title: safe(e.text), lines: append([]string{safe(f.Message)}, e.lines()...),
			place: r.New.inRepository(f.Source), fingerprint: f.Fingerprint, fails: r.gate.fails(f), old: r.gate.old(f),
		})
	}
	if r.diff == nil {
		return all
	}
	damage := r.damageRanks()
	for _, m := range movements(r.diff) {
		fails := r.gate.on(m.trigger) || r.gate.on(OnChange)
		level := reasoner.LevelNote
		if m.trigger == "" {
			fails = r.gate.failsUndecided()
		}
		if fails {
			level = reasoner.LevelError
		} else if m.trigger != OnLoss {
			level = reasoner.LevelWarning
		}
		for _, g := range m.groups {
			e := r.groupEntry(m, g, damage, l)
			all = append(all, result{
				rule: m.rule, level: level, title: safe(e.title), lines: append([]string{safe(e.title)}, e.lines()...),
				place: r.placeOf(g.Because), fingerprint: fingerprint(m.rule, g), fails: fails,
			})
		}
	}
	if s := r.editSection(l); len(s.entries) > 0 {
		e := s.entries[0]
		title := s.title + " of the workspace"
		edits := result{rule: "workspace-edited", level: reasoner.LevelNote, title: title, lines: append([]string{title}, e.lines()...), fails: r.gate.on(OnChange)}
		edits.place = r.placeOf([]string{e.rows[0].text})
		edits.fingerprint = fingerprint(edits.rule, reasoner.Group{Because: r.diff.Change})
		all = append(all, edits)
	}
	return all
}

// lines returns an entry's rows and details as plain, safe lines.
func (e entry) lines() (lines []string) {
	for _, r := range e.rows {
		if r.note != "" {
			r.text += " (" + r.note + ")"
		}
		lines = append(lines, safe(r.text))
	}
	if e.hidden > 0 {
		lines = append(lines, fmt.Sprintf("and %d more", e.hidden))
	}
	for _, d := range e.details {
		if len(d.code) > 0 && d.text != "" {
			d.text = " (" + d.text + ")"
		}
		lines = append(lines, safe(d.label+": "+strings.Join(d.code, ", ")+d.text))
	}
	return lines
}

func fingerprint(rule string, g reasoner.Group) string {
	shifts := make([]string, len(g.Permissions))
	for i, s := range g.Permissions {
		shifts[i] = sayShift(s)
	}
	slices.Sort(shifts) // They come by damage, which any edit may reorder.
	sum := sha256.Sum256(fmt.Appendf(nil, "%q %q %q %q %q", rule, g.Direction, g.Users, shifts, g.Because))
	return hex.EncodeToString(sum[:16])
}

// placeOf returns where the first of some lines of a change is written. What was
// retracted has no line any more, so it is placed in its file as a whole.
func (r *Review) placeOf(lines []string) facts.Source {
	var retracted facts.Source
	for _, line := range lines {
		if what, added := strings.CutPrefix(line, "+ "); !added {
			retracted.File = cmp.Or(retracted.File, r.Old.find(strings.TrimPrefix(line, "- ")).File)
		} else if at := r.New.find(what); at.File != "" {
			return at
		}
	}
	return retracted
}

// find returns the place in the repository of a fact, of "policy ID" or of a setting.
func (s Side) find(what string) (at facts.Source) {
	if s.Reasoner == nil {
		return at
	}
	if id, ok := strings.CutPrefix(what, "policy "); ok {
		for _, p := range s.Policies() {
			if p.ID == id {
				at = p.Source
			}
		}
	} else if strings.HasPrefix(what, "setting(") {
		for _, file := range s.Files() {
			if file.Format == "settings" {
				at.File = file.Name
			}
		}
	} else if f, err := facts.Parse(what); err == nil {
		f, _ = s.Facts().Find(f)
		at = f.Source
	}
	return s.inRepository(at)
}

// anyPlace is for a format that needs a place for a result which has none.
func (r *Review) anyPlace() facts.Source {
	for _, s := range []Side{r.New, r.Old} {
		if s.Reasoner != nil && len(s.Files()) > 0 {
			return s.inRepository(facts.Source{File: s.Files()[0].Name})
		}
	}
	return facts.Source{File: "."}
}
