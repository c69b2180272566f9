package review

import (
	"slices"

	"github.com/proviso/proviso/reasoner"
)

// ListingSummary sums up in one line the cases in which entries permit.
func ListingSummary(listing reasoner.CaseListing) string {
	summary := "permitted in " + countCases(listing.Cases)
	switch {
	case len(listing.Cases)+len(listing.Undecided) == 0:
		summary = "no input is permitted"
	case len(listing.Cases) == 0:
		summary = countCases(listing.Undecided) + " undecided"
	case len(listing.Undecided) > 0:
		summary += " · " + countCases(listing.Undecided) + " undecided"
	}
	return summary + saySchemas(listing.Schemas)
}

// ListingSections returns the cases in which entries permit, with an entry for those of each rule.
func ListingSections(listing reasoner.CaseListing, limits Limits) []Section {
	permitted := Section{Title: "Permitted"}
	for _, same := range byCause(listing.Cases) {
		e := caseEntry(same, "+", Good, limits.Rows)
		e.Title = same[0].Target
		e.Source = same[0].Source
		permitted.Entries = append(permitted.Entries, e)
	}
	undecided := Section{Title: caseKinds[0].title}
	for _, same := range byCause(listing.Undecided) {
		e := caseEntry(same, "?", Doubtful, limits.Rows)
		e.Title = same[0].Target
		e.Text = same[0].Why
		undecided.Entries = append(undecided.Entries, e)
	}
	return slices.DeleteFunc([]Section{permitted, undecided}, func(s Section) bool { return s.Entries == nil })
}
