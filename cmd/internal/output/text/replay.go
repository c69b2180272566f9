package text

import (
	"bytes"
	"encoding/json"
	"fmt"
	"io"
	"strings"

	"github.com/proviso/proviso/cmd/internal/gate"
	"github.com/proviso/proviso/cmd/internal/output/encode"
	"github.com/proviso/proviso/internal/wording"
	"github.com/proviso/proviso/reasoner"
	"github.com/proviso/proviso/revision"
)

// Replay is the result of diff --replay.
type Replay struct {
	revision.Replayed
	Log      string // the name of the audit log
	Failures []gate.Failure
}

var replayFailures = map[gate.Cause]string{
	gate.Gain:      "--fail-on gain: %s would be permitted",
	gate.Loss:      "--fail-on loss: %s would be denied",
	gate.Change:    "--fail-on change: %s would be decided differently",
	gate.Undecided: "%s could not be decided; --allow-undecided lets that pass",
}

// Write prints each request that is decided differently as the command that asks it.
func (r Replay) Write(w io.Writer, style Style) {
	fmt.Fprintf(w, "%s would be decided differently, of %s in %s\n",
		wording.Number(len(r.Gained)+len(r.Lost)+len(r.Altered)),
		wording.Plural(r.Distinct, "distinct request"),
		wording.Plural(r.Recorded, "recorded decision"))
	if len(r.Undecided) > 0 {
		fmt.Fprintf(w, "%s undecided (?): a policy needs what the log has erased, or does not hold\n",
			wording.Number(len(r.Undecided)))
	}
	list := func(mark string, all []revision.Divergence) {
		for _, d := range all {
			times := wording.Plural(d.Count, "time")
			fmt.Fprintf(w, "\n%s %s\n", mark, sayRequest(d))
			fmt.Fprintf(w, "    was  %s\n    now  %s\n", sayDecision(d.Before), sayDecision(d.After))
			fmt.Fprintln(w, style.Dim(fmt.Sprintf("    asked %s, first at %s:%d", times, wording.Safe(r.Log), d.Line)))
		}
	}
	list(style.Green("+"), r.Gained)
	list(style.Red("-"), r.Lost)
	list(style.Yellow("~"), r.Altered)
	list(style.Yellow("?"), r.Undecided)

	var reasons []string
	for _, f := range r.Failures {
		reasons = append(reasons, fmt.Sprintf(replayFailures[f.Cause], wording.Plural(f.Requests, "request")))
	}
	if len(reasons) > 0 {
		fmt.Fprintf(w, "\n%s  %s\n", style.Red("failed"), strings.Join(reasons, "; "))
	}
}

func sayRequest(d revision.Divergence) string {
	if d.Target == "" {
		return encode.CanCommand(d.Request)
	}
	var compact bytes.Buffer
	if json.Compact(&compact, d.Input) != nil {
		return "no input"
	}
	return shorten(compact.String())
}

func sayDecision(d reasoner.Decision) string {
	said := fmt.Sprintf("%s (%s)", d.Effect, d.Reason)
	detail := d.Condition + d.Error
	if d.Missing != nil {
		detail = shorten(strings.Join(d.Missing, ", "))
	} else if isValue(d) || d.Reason == reasoner.Forbidden {
		detail = shorten(string(d.Result))
	}
	if detail != "" {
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
