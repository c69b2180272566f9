// Package review turns the result of check, diff or revise into words, once for all formats.
//
// A format reads a [Review] in one of two ways. Those for people lay out its [Review.Document]:
// sections of entries. Those for programs list its [Review.Results], each with a rule and a
// source. Both are made of the same entries, so what is added to an [Entry] shows in every format.
//
// Names come from pull requests, so each format must keep them from being read as anything but text.
package review

import (
	"github.com/proviso/proviso/cmd/internal/gate"
	"github.com/proviso/proviso/reasoner"
	"github.com/proviso/proviso/reasoner/facts"
	"github.com/proviso/proviso/revision"
)

// Verdict is the first word of a review.
type Verdict string

// The verdicts.
const (
	NoVerdict Verdict = "" // a diff without a gate
	Passed    Verdict = "passed"
	Failed    Verdict = "failed"
	Accepted  Verdict = "accepted"
	Rejected  Verdict = "rejected"
)

// Review is a result with its verdict. Make one with [OfCheck], [OfDiff], [OfRevision] or [OfError].
type Review struct {
	Command string // check, diff or revise
	Verdict Verdict
	Gate    gate.Gate
	// Data is the result itself, which --format json prints.
	Data any
	// Aborted says that the command reached no result, and that the findings only say why.
	Aborted bool

	// The command fills in the next four.
	Old Side // unset for a check
	New Side
	// Workspace is the -w list with which a witness can be asked of the new side.
	Workspace []string
	Target    string // the value of --target
	Version   string // of Proviso

	failures  []gate.Failure
	findings  []reasoner.Finding
	unread    []reasoner.Unread // of a check
	schemas   []facts.Source
	soundness reasoner.Soundness // of a check
	diff      *reasoner.Diff     // nil for a check
	steps     []revision.Outcome // of a revision
}

// OfCheck judges the findings of a workspace.
func OfCheck(report reasoner.Report, g gate.Gate) *Review {
	g.Errors = true
	r := &Review{
		Command:   "check",
		Verdict:   Passed,
		Gate:      g,
		Data:      report,
		failures:  g.OnFindings(report.Findings),
		findings:  report.Findings,
		soundness: report.Soundness,
		unread:    report.Unread,
		schemas:   report.Schemas,
	}
	if !r.Passed() {
		r.Verdict = Failed
	}
	return r
}

// OfDiff judges what a change does.
func OfDiff(d reasoner.Diff, g gate.Gate) *Review {
	r := &Review{Command: "diff", Gate: g, Data: d, failures: g.OnDiff(&d), findings: d.Findings, diff: &d}
	r.schemas = d.Schemas
	switch {
	case !r.Passed():
		r.Verdict = Failed
	case g.IsSet():
		r.Verdict = Passed
	}
	return r
}

// OfRevision presents a change that has been tried out, and the files that were written for it.
func OfRevision(v *revision.Revision, written []revision.Written, allowUndecided bool) *Review {
	r := &Review{
		Command: "revise",
		Verdict: Accepted,
		Gate:    gate.Gate{Errors: true, AllowUndecided: allowUndecided},
		Data: struct {
			*revision.Revision
			Written []revision.Written `json:"written,omitempty"`
		}{v, written},
		findings: v.Diff.Findings,
		diff:     &v.Diff,
		steps:    v.Steps,
	}
	if v.Accepted {
		return r
	}
	r.Verdict = Rejected
	r.failures = r.Gate.OnDiff(&v.Diff)
	if len(r.failures) == 0 {
		r.failures = []gate.Failure{{Cause: gate.Rejected}}
	}
	return r
}

// Passed reports whether no gate has tripped.
func (r *Review) Passed() bool { return len(r.failures) == 0 }

// Headline is the verdict and the summary in one line.
func (r *Review) Headline() string {
	if r.Verdict == NoVerdict {
		return r.Summary()
	}
	return string(r.Verdict) + ": " + r.Summary()
}
