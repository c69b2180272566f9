package review

import (
	"slices"

	"github.com/proviso/proviso/internal/wording"
	"github.com/proviso/proviso/reasoner"
	"github.com/proviso/proviso/reasoner/facts"
)

// stepSection lists the steps of a revision.
func (r *Review) stepSection(limits Limits) Section {
	if len(r.steps) == 0 {
		return Section{}
	}
	steps, hidden := wording.Truncate(r.steps, max(limits.Rows, 2*limits.Entries))
	e := Entry{Hidden: hidden}
	for _, step := range steps {
		row := Row{Text: step.Step, Note: saySoundness(step.Soundness)}
		if !sound(step.Soundness) {
			row.Tone = Doubtful
		}
		e.Rows = append(e.Rows, row)
	}
	return Section{Title: "Steps, and the state after each", Entries: []Entry{e}}
}

// editSection lists the change itself. When a constraint is deleted and no access moves, it is all there is to see.
func (r *Review) editSection(limits Limits) Section {
	edits := r.listedEdits()
	if len(edits) == 0 {
		return Section{}
	}
	shown, hidden := wording.Truncate(edits, limits.Rows)
	e := Entry{Hidden: hidden}
	for _, edit := range shown {
		e.Rows = append(e.Rows, Row{Text: edit.String()})
	}
	s := Section{Title: "Edits", Entries: []Entry{e}, Collapsed: len(r.causes()) > 0 && !isRule(edits[0])}
	if len(edits) < len(r.diff.Differences) {
		s.Title = "Other edits"
	}
	return s
}

// listedEdits returns the edits of rules, and then the other edits that no group gives as its cause.
// A policy that is a cause is not listed again.
func (r *Review) listedEdits() []reasoner.Difference {
	causes := r.causes()
	var rules, others []reasoner.Difference
	for _, d := range r.diff.Differences {
		switch {
		case causes[d] && d.Kind == reasoner.DifferencePolicy:
		case isRule(d):
			rules = append(rules, d)
		case !causes[d]:
			others = append(others, d)
		}
	}
	return append(rules, others...)
}

// causes returns the edits that some group of the diff gives as its cause.
func (r *Review) causes() map[reasoner.Difference]bool {
	causes := map[reasoner.Difference]bool{}
	for _, m := range movements(r.diff) {
		for _, g := range m.groups {
			for _, d := range g.Causes {
				causes[d] = true
			}
		}
	}
	return causes
}

var ruleFacts = []facts.Kind{facts.Constrains, facts.Expects, facts.Forbidden, facts.Denied}

// isRule reports whether an edit is about a rule, and not about who has what.
func isRule(d reasoner.Difference) bool {
	return d.Kind != reasoner.DifferenceFact || slices.Contains(ruleFacts, d.Fact.Kind)
}
