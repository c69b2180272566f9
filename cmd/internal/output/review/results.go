package review

import (
	"crypto/sha256"
	"encoding/hex"
	"fmt"
	"slices"
	"strings"

	"github.com/proviso/proviso/cmd/internal/gate"
	"github.com/proviso/proviso/internal/wording"
	"github.com/proviso/proviso/reasoner"
	"github.com/proviso/proviso/reasoner/facts"
)

// Rule is a kind of [Result].
type Rule struct {
	ID      string
	Summary string
}

// The rules of the results that a diff has besides its findings.
var (
	ruleGained           = Rule{"access-gained", "Users gain access"}
	ruleLost             = Rule{"access-lost", "Users lose access"}
	ruleUndecided        = Rule{"access-undecided", "A change of access could be neither shown nor ruled out"}
	ruleDelegationGained = Rule{"delegation-gained", "Users gain the right to delegate"}
	ruleDelegationLost   = Rule{"delegation-lost", "Users lose the right to delegate"}
	ruleEdited           = Rule{"workspace-edited", "Facts, policies or settings change"}
)

// Result is a finding or a group of a diff, for the formats that programs read.
type Result struct {
	Rule  Rule
	Level reasoner.Level
	// Title and Lines, which are the message, have passed through [wording.SafeInLog].
	Title       string
	Lines       []string
	Source      facts.Source // in the repository; may be empty
	Fingerprint string
	Fails       bool // it fails the gate
	InBase      bool // the base of a check has it too
}

var resultLimits = Limits{Rows: 20, Names: 20}

// Results returns the findings, and for a diff then its groups and its other edits.
func (r *Review) Results() []Result {
	var all []Result
	for _, f := range r.orderedFindings() {
		e := r.findingEntry(f, resultLimits)
		all = append(all, Result{
			Rule:        ruleOf(f),
			Level:       f.Level,
			Title:       wording.SafeInLog(e.Text),
			Lines:       messageLines(f.Message, e),
			Source:      r.New.InRepository(f.Source),
			Fingerprint: f.Fingerprint,
			Fails:       r.Gate.Fails(f),
			InBase:      r.Gate.InBase(f),
		})
	}
	if r.diff == nil {
		return all
	}
	return slices.Concat(all, r.movementResults(), r.editResults())
}

func ruleOf(f reasoner.Finding) Rule {
	if f.Kubernetes != nil {
		return Rule{f.Rule, f.Kubernetes.Title}
	}
	if rule, ok := reasoner.FindRule(f.Rule); ok {
		return Rule{f.Rule, rule.Summary}
	}
	// The readers of input formats bring rules that have only an id.
	return Rule{f.Rule, strings.ReplaceAll(f.Rule, "-", " ")}
}

func (r *Review) movementResults() []Result {
	var all []Result
	damage := indexDamage(r.diff)
	for _, m := range movements(r.diff) {
		fails := r.Gate.On(m.trigger) || r.Gate.On(gate.OnChange)
		if m.undecided() {
			fails = r.Gate.FailsUndecided()
		}
		level := reasoner.LevelWarning
		if fails {
			level = reasoner.LevelError
		} else if m.trigger == gate.OnLoss {
			level = reasoner.LevelNote
		}
		for _, g := range m.groups {
			e := r.groupEntry(m, g, damage, resultLimits)
			all = append(all, Result{
				Rule:        m.rule,
				Level:       level,
				Title:       wording.SafeInLog(e.Title),
				Lines:       messageLines(e.Title, e),
				Source:      r.sourceOf(g.Causes),
				Fingerprint: fingerprint(m.rule, g),
				Fails:       fails,
			})
		}
	}
	return all
}

// editResults returns one result for all the edits that are listed, if there are any.
func (r *Review) editResults() []Result {
	s := r.editSection(resultLimits)
	if len(s.Entries) == 0 {
		return nil
	}
	title := s.Title + " of the workspace"
	return []Result{{
		Rule:        ruleEdited,
		Level:       reasoner.LevelNote,
		Title:       title,
		Lines:       messageLines(title, s.Entries[0]),
		Source:      r.sourceOf(r.listedEdits()[:1]),
		Fingerprint: fingerprint(ruleEdited, reasoner.Group{Because: r.diff.Change}),
		Fails:       r.Gate.On(gate.OnChange),
	}}
}

// messageLines returns a first line, and then an entry's rows and details, as plain, safe lines.
func messageLines(first string, e Entry) []string {
	lines := []string{first}
	for _, row := range e.Rows {
		if row.Note != "" {
			row.Text += " (" + row.Note + ")"
		}
		lines = append(lines, row.Text)
	}
	if e.Hidden > 0 {
		lines = append(lines, fmt.Sprintf("and %d more", e.Hidden))
	}
	for _, d := range e.Details {
		if len(d.Code) > 0 && d.Text != "" {
			d.Text = " (" + d.Text + ")"
		}
		lines = append(lines, d.Label+": "+strings.Join(d.Code, ", ")+d.Text)
	}
	for i, line := range lines {
		lines[i] = wording.SafeInLog(line)
	}
	return lines
}

// fingerprint identifies a group from one run to the next. Code scanning stores it, so its input must not change.
func fingerprint(rule Rule, g reasoner.Group) string {
	shifts := make([]string, len(g.Permissions))
	for i, s := range g.Permissions {
		shifts[i] = sayShift(s)
	}
	slices.Sort(shifts) // They come by damage, which any edit may reorder.
	sum := sha256.Sum256(fmt.Appendf(nil, "%q %q %q %q %q", rule.ID, g.Direction, g.Users, shifts, g.Because))
	return hex.EncodeToString(sum[:16])
}
