package text

import (
	"bytes"
	"encoding/json"
	"fmt"
	"io"
	"strings"

	"github.com/proviso/proviso/internal/wording"
	"github.com/proviso/proviso/reasoner"
)

// InputAnswer is the result of can for an ordinary OPA policy.
type InputAnswer struct{ reasoner.Decision }

// valueColumns is how much of a value, a call or a condition is shown unless all is asked for.
const valueColumns = 300

// Write prints the decision, its proof and what would change it. With whole, nothing is folded.
func (a InputAnswer) Write(w io.Writer, style Style, whole bool) {
	say := func(text string) string {
		if whole {
			return wording.Safe(text)
		}
		return shorten(text)
	}
	fmt.Fprintln(w, a.headline(style))
	Tree{Style: style, Whole: whole}.Write(w, a.Proof)
	if strings.HasSuffix(a.Proof.Claim, "…") {
		var indented bytes.Buffer
		_ = json.Indent(&indented, a.Result, "", "  ") // It is JSON.
		fmt.Fprintln(w, "the whole value:")
		for line := range strings.SplitSeq(indented.String(), "\n") {
			fmt.Fprintln(w, " ", wording.Safe(line))
		}
	}
	if a.Risk != nil {
		fmt.Fprintln(w, style.Dim(riskLine(a.Risk)))
	}
	if a.Condition != "" {
		fmt.Fprintln(w, "permitted if:", style.Yellow(say(a.Condition)))
	}
	if a.Missing != nil {
		fmt.Fprintln(w, "not known:", wording.Few(a.Missing, 5, say))
		fmt.Fprintln(w, "hint: nothing is fetched or sent; give the values with --assume FILE")
	}
	for i, nearby := range a.WouldPermit {
		lead := "would be permitted with"
		if i > 0 {
			lead = "                or with"
		}
		for _, change := range nearby.Changes {
			fmt.Fprintln(w, lead, sayChange(change, say))
			lead = "                    and"
		}
	}
	for _, hint := range a.Hints {
		fmt.Fprintln(w, "hint:", wording.Safe(hint))
	}
}

func shorten(text string) string {
	if runes := []rune(text); len(runes) > valueColumns {
		text = string(runes[:valueColumns]) + "…"
	}
	return wording.Safe(text)
}

func (a InputAnswer) headline(style Style) string {
	claim := wording.Safe(a.Proof.Claim)
	meaning := reasonMeanings[a.Reason]
	switch {
	case a.Permitted():
		return style.Bold(style.Green("permit")) + "  " + claim
	case isValue(a.Decision):
		return style.Bold(style.Yellow("value")) + "  " + claim + " (only true is a permit)"
	case a.Reason == reasoner.NeedsContext:
		meaning = "it depends on what the repository does not hold"
	}
	return fmt.Sprintf("%s  %s (%s: %s)", style.Bold(style.Red("deny")), claim, style.Bold(string(a.Reason)), meaning)
}

// isValue reports whether an entry has a value that is neither a permit nor a plain denial.
func isValue(d reasoner.Decision) bool {
	return d.Reason == reasoner.NoGrant && d.Result != nil && string(d.Result) != "false"
}

func sayChange(c reasoner.InputChange, say func(string) string) string {
	switch {
	case c.To == nil:
		return say(c.Path) + " left out (now " + say(string(c.From)) + ")"
	case c.From == nil:
		return say(c.Path) + " = " + say(string(c.To)) + " (now not given)"
	}
	return say(c.Path) + " = " + say(string(c.To)) + " (now " + say(string(c.From)) + ")"
}

// Outcome says what an entry answered. It is the same for two answers that agree.
func Outcome(d reasoner.Decision) string {
	switch {
	case isValue(d):
		return "the value " + wording.Safe(string(d.Result))
	case d.Reason == reasoner.NeedsContext || d.Reason == reasoner.Error:
		return string(d.Reason)
	}
	return string(d.Effect)
}
