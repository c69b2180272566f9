package review

import (
	"slices"

	"github.com/proviso/proviso/internal/wording"
	"github.com/proviso/proviso/reasoner"
)

var ruleChanged = Rule{
	ID:      "value-changed",
	Summary: "An entry has another value",
	Help:    "The two sides give some inputs different values. What that means for access is up to the application.",
}

// caseResults returns a result for the cases of each cause.
func (r *Review) caseResults() (all []Result) {
	for _, kind := range caseKinds {
		for _, same := range byCause(kind.of(r.diff)) {
			e := kind.entry(same, resultLimits)
			result := Result{
				Rule:   kind.rule,
				Level:  reasoner.LevelWarning,
				Title:  wording.SafeInLog(e.Title),
				Lines:  messageLines(e.Title, e),
				Source: r.New.InRepository(e.Source),
				Fails:  slices.ContainsFunc(same, r.Gate.FailsCase),
			}
			if e.Text != "" {
				result.Lines = slices.Insert(result.Lines, 1, wording.SafeInLog(e.Text))
			}
			if cause := same[0].Cause; cause != nil && cause.Edit == "removed" {
				result.Source = r.Old.InRepository(e.Source)
				result.Source.Line = 0 // The new side does not have that line.
			}
			identity := reasoner.Group{Direction: string(same[0].Direction), Users: []string{same[0].Target}}
			for _, c := range same {
				identity.Because = append(identity.Because, c.Condition)
			}
			result.Fingerprint = fingerprint(kind.rule, identity)
			if kind.direction == "" {
				result.Fails = r.Gate.FailsUndecided()
			}
			if result.Fails {
				result.Level = reasoner.LevelError
			} else if kind.direction == reasoner.CaseLost {
				result.Level = reasoner.LevelNote
			}
			all = append(all, result)
		}
	}
	return all
}
