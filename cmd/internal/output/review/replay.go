package review

import (
	"fmt"
	"io"
	"strings"

	"github.com/proviso/proviso/cmd/internal/output/encode"
	"github.com/proviso/proviso/cmd/internal/output/text"
	"github.com/proviso/proviso/internal/wording"
	"github.com/proviso/proviso/reasoner"
	"github.com/proviso/proviso/revision"
)

// OnReplay returns why a replay fails the gate, or nothing if it passes.
func (g Gate) OnReplay(r revision.Replayed) (failures []string) {
	fail := func(trigger string, count int, what string) {
		if g.on(trigger) && count > 0 {
			failures = append(failures, fmt.Sprintf("--fail-on %s: %s would be %s", trigger, wording.Plural(count, "request"), what))
		}
	}
	fail(OnGain, len(r.Gained), "permitted")
	fail(OnLoss, len(r.Lost), "denied")
	fail(OnChange, len(r.Gained)+len(r.Lost)+len(r.Altered), "decided differently")
	return failures
}

// WriteReplay prints each request that is decided differently as the command that asks it.
func WriteReplay(w io.Writer, style text.Style, log string, r revision.Replayed, failures []string) {
	fmt.Fprintf(w, "%s would be decided differently, of %s in %s\n",
		wording.Number(len(r.Gained)+len(r.Lost)+len(r.Altered)), wording.Plural(r.Distinct, "distinct request"), wording.Plural(r.Recorded, "recorded decision"))
	list := func(mark string, all []revision.Divergence) {
		for _, d := range all {
			fmt.Fprintf(w, "\n%s %s\n", mark, encode.CanCommand(d.Request))
			fmt.Fprintf(w, "    was  %s\n    now  %s\n", sayDecision(d.Before), sayDecision(d.After))
			fmt.Fprintln(w, style.Dim(fmt.Sprintf("    asked %s, first at %s:%d", wording.Plural(d.Count, "time"), wording.Safe(log), d.Line)))
		}
	}
	list(style.Green("+"), r.Gained)
	list(style.Red("-"), r.Lost)
	list(style.Yellow("~"), r.Altered)
	if len(failures) > 0 {
		fmt.Fprintf(w, "\n%s  %s\n", style.Red("failed"), strings.Join(failures, "; "))
	}
}

func sayDecision(d reasoner.Decision) string {
	said := fmt.Sprintf("%s (%s)", d.Effect, d.Reason)
	if detail := d.Condition + d.Error; detail != "" {
		said = fmt.Sprintf("%s (%s: %s)", d.Effect, d.Reason, detail)
	}
	if len(d.Policies) > 0 {
		said += " by " + strings.Join(d.Policies, ", ")
	}
	if len(d.Obligations) > 0 {
		said += ", then " + strings.Join(d.Obligations, ", ")
	}
	return wording.Safe(said)
}
