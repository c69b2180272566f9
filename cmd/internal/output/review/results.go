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
	Help    string // when there is such a result, in sentences
}

// The rules of the results that a diff has besides its findings.
var (
	ruleGained = Rule{
		ID:      "access-gained",
		Summary: "Users gain access",
		Help:    "The new side permits requests that the old side denies. Make sure that each is meant.",
	}
	ruleLost = Rule{
		ID:      "access-lost",
		Summary: "Users lose access",
		Help:    "The new side denies requests that the old side permits. Make sure that nobody needs them.",
	}
	ruleUndecided = Rule{
		ID:      "access-undecided",
		Summary: "A change of access could be neither shown nor ruled out",
		Help:    "The two sides may decide some requests differently. Review the edit that causes it by reading it.",
	}
	ruleDelegationGained = Rule{
		ID:      "delegation-gained",
		Summary: "Users gain the right to delegate",
		Help:    "Users may pass permissions on to others that they could not pass on before.",
	}
	ruleDelegationLost = Rule{
		ID:      "delegation-lost",
		Summary: "Users lose the right to delegate",
		Help:    "Users may no longer pass some permissions on to others.",
	}
	ruleEdited = Rule{
		ID:      "workspace-edited",
		Summary: "Facts, policies or settings change",
		Help:    "These edits differ between the two sides, and are the cause of no gain or loss that is listed.",
	}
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
	return slices.Concat(all, r.unreadResults(), r.caseResults(), r.movementResults(), r.editResults())
}

func ruleOf(f reasoner.Finding) Rule {
	if f.Kubernetes != nil {
		return Rule{f.Rule, f.Kubernetes.Title, f.Kubernetes.Advice}
	}
	if f.Rule == ruleLoadError.ID {
		return ruleLoadError
	}
	if rule, ok := reasoner.FindRule(f.Rule); ok {
		return Rule{f.Rule, rule.Summary, rule.Help}
	}
	// The readers of input formats bring rules that have only an id.
	const help = "The reader of a file warns of this. The message says why."
	return Rule{f.Rule, strings.ReplaceAll(f.Rule, "-", " "), help}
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
				Source:      r.sourceOf(g.Causes, g.Targets...),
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
