package review

import (
	"cmp"
	"slices"

	"github.com/proviso/proviso/cmd/internal/output/encode"
	"github.com/proviso/proviso/internal/wording"
	"github.com/proviso/proviso/reasoner"
)

// levels lists the levels of findings, the gravest first.
var levels = []reasoner.Level{reasoner.LevelError, reasoner.LevelWarning, reasoner.LevelNote}

var levelTones = map[reasoner.Level]Tone{reasoner.LevelError: Bad, reasoner.LevelWarning: Doubtful}

// orderedFindings returns the findings by level, and within a level the broadest risks first.
func (r *Review) orderedFindings() []reasoner.Finding {
	rank := func(f reasoner.Finding) int {
		if r.diff != nil && (f.Kubernetes != nil || f.Rule == reasoner.RuleKubernetesPath) {
			return 0 // In a diff, a new way to escalate ranks with the errors.
		}
		return slices.Index(levels, f.Level)
	}
	return slices.SortedStableFunc(slices.Values(r.findings), func(a, b reasoner.Finding) int {
		return cmp.Or(cmp.Compare(rank(a), rank(b)), cmp.Compare(riskWeight(b), riskWeight(a)))
	})
}

// findingSections returns the errors and warnings, and then what can wait.
func (r *Review) findingSections(limits Limits) (major Section, minor []Section) {
	var pressing, notes, old []reasoner.Finding
	for _, f := range r.orderedFindings() {
		switch {
		case r.Gate.InBase(f):
			old = append(old, f)
		case f.Level == reasoner.LevelNote:
			notes = append(notes, f)
		default:
			pressing = append(pressing, f)
		}
	}
	major.Entries = r.findingEntries(pressing, limits)
	noteTitle := "Notes"
	if r.diff != nil {
		major.Title = "New findings"
		noteTitle = "New notes"
	}
	return major, []Section{
		riskSection(pressing),
		r.minorSection(noteTitle, notes, limits),
		r.minorSection("Already in "+r.Gate.Base+", so not failing", old, limits),
	}
}

// minorSection gives each rule one line, unless the limits are verbose.
func (r *Review) minorSection(title string, findings []reasoner.Finding, limits Limits) Section {
	s := Section{Title: title, Collapsed: true}
	if limits.Verbose || len(findings) == 0 {
		s.Entries = r.findingEntries(findings, limits)
		return s
	}
	byRule := groupBy(findings, func(f reasoner.Finding) string {
		if f.Kubernetes != nil {
			return riskPrefix + "* " + string(f.Level)
		}
		return f.Rule
	})
	var e Entry
	for _, same := range byRule {
		e.Rows = append(e.Rows, ruleRow(same))
	}
	s.Entries = []Entry{e}
	if len(e.Rows) < len(findings) {
		s.Title += " (--all lists each)"
	}
	return s
}

// ruleRow sums up the findings of one rule, or all the Kubernetes risks of one level.
func ruleRow(same []reasoner.Finding) Row {
	f := same[0]
	if f.Kubernetes != nil {
		row := Row{Text: string(f.Level) + " " + riskPrefix + "*", Note: wording.Plural(len(same), "risk")}
		if f.Level == reasoner.LevelNote {
			row.Note += " in the bindings that Kubernetes makes for itself"
		}
		return row
	}
	row := Row{Text: string(f.Level) + " " + f.Rule, Note: f.Message}
	if len(same) > 1 {
		row.Note += " (" + wording.More(len(same)-1) + ")"
	}
	return row
}

// groupBy joins the findings that have the same key, in the order of the first of each.
func groupBy(findings []reasoner.Finding, keyOf func(reasoner.Finding) string) [][]reasoner.Finding {
	var groups [][]reasoner.Finding
	position := map[string]int{}
	for _, f := range findings {
		key := keyOf(f)
		i, ok := position[key]
		if !ok {
			i = len(groups)
			groups = append(groups, nil)
			position[key] = i
		}
		groups[i] = append(groups[i], f)
	}
	return groups
}

// findingEntries makes an entry of each finding, but only one of all the risks of a binding, as one edit fixes them.
func (r *Review) findingEntries(findings []reasoner.Finding, limits Limits) []Entry {
	var consequences map[string][]reasoner.Finding
	if !limits.Verbose {
		findings, consequences = splitConsequences(findings)
	}
	byBinding := groupBy(findings, func(f reasoner.Finding) string {
		if f.Kubernetes != nil {
			return string(f.Level) + sayBinding(f.Kubernetes)
		}
		if isCoverage(f) && !limits.Verbose {
			return f.Rule + f.Message
		}
		return f.Fingerprint
	})
	var entries []Entry
	for _, same := range byBinding {
		first := same[0]
		first.Targets = targetsOf(same)
		e := r.findingEntry(first, limits)
		if isCoverage(first) && len(same) > 1 {
			e.Details = append(e.Details, alsoIn(same, limits.Names))
		}
		if same[0].Kubernetes != nil {
			e.Details = slices.Insert(e.Details, 0, riskDetails(same, limits)...)
		}
		also := consequences[same[0].Fingerprint]
		if len(also) > 0 {
			e.Details = append(e.Details, Detail{Label: "also", Text: wording.Few(also, limits.Names, sayFinding)})
		}
		entries = append(entries, e)
	}
	return entries
}

func (r *Review) findingEntry(f reasoner.Finding, limits Limits) Entry {
	e := Entry{Tone: levelTones[f.Level], Label: string(f.Level), Title: f.Rule, Source: f.Source, Text: f.Message}
	if f.Kubernetes != nil {
		e.Title = "kubernetes"
		e.Text = sayBinding(f.Kubernetes)
	}
	e.Details = targetDetails(f.Targets, limits.Names)
	if f.Count > 1 && !isCoverage(f) {
		e.Details = append(e.Details, Detail{Label: "in all", Text: sayViolations(f, limits.Names)})
	}
	if f.Witness != nil {
		e.Details = append(e.Details, r.witness("see", f.Witness, f.Targets))
	}
	e.Details = append(e.Details, inputDetails("", f.Input, f.Assumes)...)
	e.Details = append(e.Details, RepairDetails(f.Repairs)...)
	return e
}

// splitConsequences sets aside each warning that follows from an error. A contradiction denies a
// request, for example, and so also makes the grant of that request ineffective.
// The consequences are keyed by the error's fingerprint.
func splitConsequences(all []reasoner.Finding) (rest []reasoner.Finding, consequences map[string][]reasoner.Finding) {
	errorsByWitness := map[string]reasoner.Finding{}
	for _, f := range slices.Backward(all) {
		if f.Witness != nil && (f.Rule == reasoner.RuleContradiction || f.Rule == reasoner.RuleGap) {
			errorsByWitness[encode.CanCommand(*f.Witness)] = f
		}
	}
	consequences = map[string][]reasoner.Finding{}
	for _, f := range all {
		mayFollow := f.Rule == reasoner.RuleIneffectiveGrant || f.Rule == reasoner.RuleUnreachablePermission
		if mayFollow && f.Witness != nil {
			cause, ok := errorsByWitness[encode.CanCommand(*f.Witness)]
			if ok && f.Count <= cause.Count {
				consequences[cause.Fingerprint] = append(consequences[cause.Fingerprint], f)
				continue
			}
		}
		rest = append(rest, f)
	}
	return rest, consequences
}

func sayFinding(f reasoner.Finding) string {
	return string(f.Level) + " " + f.Rule + " at " + SaySource(f.Source)
}

func sayViolations(f reasoner.Finding, names int) string {
	text := wording.Plural(f.Count, "violation")
	if f.New > 0 && f.New < f.Count {
		text += " (" + wording.Number(f.New) + " new)"
	}
	if len(f.Users) > 1 {
		text += " by " + wording.Few(f.Users, names, wording.Subject)
	}
	return text
}
