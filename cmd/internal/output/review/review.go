// Package review presents findings, diffs and revisions to those who decide on a
// change, and holds the gates that decide for them.
//
// Every format shows the same [Review]. Text and Markdown lay out a document of
// entries; SARIF, GitHub annotations and JUnit list results, each at a place. Names
// come from pull requests, so each format keeps them from being read as anything but text.
package review

import (
	"fmt"
	"io"
	"strings"

	"github.com/proviso/proviso/cmd/internal/output/text"
	"github.com/proviso/proviso/internal/wording"
	"github.com/proviso/proviso/reasoner"
	"github.com/proviso/proviso/reasoner/facts"
	"github.com/proviso/proviso/revision"
)

// Formats lists what a result can be printed as. [Review.Write] knows all but JSON, which is the result itself.
var Formats = []string{"text", "json", "markdown", "sarif", "github", "junit"}

// Side is a workspace and the way to name its files.
type Side struct {
	*reasoner.Reasoner
	// Path turns the name of a file, as findings give it, into its name in the repository.
	Path func(file string) string
}

// Review is a result with its verdict. Make one with [OfCheck], [OfDiff] or [OfRevision].
type Review struct {
	Old, New Side // Old is unset for a check
	// Workspace is the -w list with which a witness can be asked of the new side.
	Workspace []string
	Whole     bool // fold nothing in text
	Style     text.Style
	Version   string

	command  string
	verdict  string // a word or two
	summary  string
	failures []string // why it does not pass
	gate     Gate
	findings []reasoner.Finding
	diff     *reasoner.Diff
	steps    []revision.Outcome
}

// Passed reports whether no gate has tripped.
func (r *Review) Passed() bool { return len(r.failures) == 0 }

// OfCheck judges the findings of a workspace.
func OfCheck(report reasoner.Report, gate Gate) *Review {
	gate.errors = true
	r := &Review{command: "check", verdict: "passed", gate: gate, findings: report.Findings, failures: gate.onFindings(report.Findings)}
	if !r.Passed() {
		r.verdict = "failed"
	}
	r.summary = countFindings(report.Findings, gate.Base) + " · " + saySoundness(report.Soundness)
	return r
}

// OfDiff judges what a change does.
func OfDiff(d reasoner.Diff, gate Gate) *Review {
	gate.errors, gate.Strict = gate.on(OnFinding), gate.on(OnFinding)
	r := &Review{command: "diff", gate: gate, findings: d.Findings, diff: &d, summary: sayDiff(&d), failures: gate.onDiff(&d)}
	switch {
	case !r.Passed():
		r.verdict = "failed"
	case gate.set():
		r.verdict = "passed"
	}
	return r
}

// OfRevision presents a change that has been tried out.
func OfRevision(v *revision.Revision, allowUndecided bool) *Review {
	gate := Gate{errors: true, AllowUndecided: allowUndecided}
	r := &Review{command: "revise", verdict: "accepted", gate: gate, findings: v.Diff.Findings, diff: &v.Diff, steps: v.Steps, summary: sayDiff(&v.Diff)}
	if !v.Accepted {
		r.verdict = "rejected"
		r.failures = gate.onDiff(&v.Diff)
		if r.failures == nil {
			r.failures = []string{"the change is rejected"}
		}
		if n := len(v.Steps); n > 0 && !sound(v.Steps[n-1].Soundness) {
			r.summary = "the policy would be " + sayFaults(v.Steps[n-1].Soundness) + " · " + r.summary
		}
	}
	return r
}

// Write prints the review in one of the [Formats].
func (r *Review) Write(w io.Writer, format string) error {
	switch format {
	case "text":
		r.writeText(w)
	case "markdown":
		r.writeMarkdown(w)
	case "github":
		r.writeAnnotations(w)
	case "sarif":
		return r.writeSARIF(w)
	case "junit":
		return r.writeJUnit(w)
	default:
		return fmt.Errorf("a review has no format %q", format)
	}
	return nil
}

// headline is the verdict and the summary in one line.
func (r *Review) headline() string { return strings.TrimPrefix(r.verdict+": "+r.summary, ": ") }

func (s Side) inRepository(at facts.Source) facts.Source {
	if at.File != "" && s.Path != nil {
		at.File = s.Path(at.File)
	}
	return at
}

// logCommands are what the runners of GitHub and Azure obey anywhere in a line of a job's log.
var logCommands = strings.NewReplacer("##[", `#\x23[`, "##vso[", `#\x23vso[`)

// safe keeps text on its line, and inert in a terminal and in a job's log.
func safe(s string) string { return logCommands.Replace(wording.Safe(s)) }
