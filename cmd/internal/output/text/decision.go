package text

import (
	"fmt"
	"io"
	"strings"

	"github.com/proviso/proviso/internal/wording"
	"github.com/proviso/proviso/reasoner"
)

// Answer is the result of can.
type Answer struct {
	reasoner.Decision
	// Repairs are changes that would turn a denial into a permit.
	Repairs []reasoner.Repair `json:"repairs,omitempty"`
}

var reasonMeanings = map[reasoner.Reason]string{
	reasoner.Error:         "it could not be decided",
	reasoner.Forbidden:     "a prohibition applies",
	reasoner.NeedsContext:  "it depends on context that was not given",
	reasoner.Contradiction: "one policy permits it and an exclusive one denies it",
	reasoner.NoGrant:       "nothing grants it",
	reasoner.Ungoverned:    "no policy covers it",
}

// Write prints the decision, its proof and what follows from it. With whole, nothing is folded.
func (a Answer) Write(w io.Writer, style Style, whole bool) {
	fmt.Fprintln(w, a.headline(style))
	Tree{Style: style, Whole: whole}.Write(w, a.Proof)
	if a.Permitted() {
		fmt.Fprintln(w, style.Dim(riskLine(a.Risk)))
	}
	if a.Condition != "" {
		fmt.Fprintf(w, "permitted if: %s\n", style.Yellow(wording.Safe(a.Condition)))
		fmt.Fprintln(w, "hint: give the missing values with --context KEY=VALUE")
	}
	if len(a.WouldGrant) == 1 {
		fmt.Fprintln(w, "would be granted by the role", wording.Safe(a.WouldGrant[0]))
	} else if len(a.WouldGrant) > 1 {
		fmt.Fprintln(
			w,
			"would be granted by any of these roles, the least damaging first:",
			wording.Safe(strings.Join(a.WouldGrant, ", ")),
		)
	}
	for _, hint := range a.Hints {
		fmt.Fprintln(w, "hint:", wording.Safe(hint))
	}
	if len(a.Obligations) > 0 {
		fmt.Fprintln(w, "obligations:", wording.Safe(strings.Join(a.Obligations, ", ")))
	}
}

func (a Answer) headline(style Style) string {
	if a.Permitted() {
		return style.Bold(style.Green("permit")) + "  " + wording.Safe(a.Proof.Claim)
	}
	asked := a.Proof.Request
	attempt := wording.Attempt(asked.Action, asked.Object, asked.DelegateTo, asked.Namespace)
	claim := wording.Safe(wording.Quote(asked.User) + " may not " + attempt)
	reason := style.Bold(string(a.Reason)) + ": " + reasonMeanings[a.Reason]
	return fmt.Sprintf("%s  %s (%s)", style.Bold(style.Red("deny")), claim, reason)
}

func riskLine(risk *reasoner.Risk) string {
	if risk == nil {
		return "severity and damage unscored (no role has this permission)"
	}
	line := "severity " + wording.Figure(risk.Severity) + sayRank(risk.SeverityRank, risk.Permissions, "permission")
	if risk.Role == "" {
		return line + " · damage unscored (the proof rests on no scored role)"
	}
	damage := wording.Figure(risk.Damage) + sayRank(risk.DamageRank, risk.Roles, "role")
	return line + " · damage of " + wording.Safe(risk.Role) + " " + damage
}

// sayRank returns " (2nd of 9 roles)".
func sayRank(rank, total int, noun string) string {
	return " (" + wording.Ordinal(rank) + " of " + wording.Plural(total, noun) + ")"
}
