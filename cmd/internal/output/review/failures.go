package review

import (
	"fmt"

	"github.com/proviso/proviso/cmd/internal/gate"
	"github.com/proviso/proviso/internal/wording"
)

// Failures says why the review does not pass.
func (r *Review) Failures() []string {
	var reasons []string
	for _, f := range r.failures {
		reasons = append(reasons, r.sayFailure(f))
	}
	return reasons
}

// TrippedGates is those of [Review.Failures] that a flag controls. The summary shows the others.
func (r *Review) TrippedGates() []string {
	var reasons []string
	for _, f := range r.failures {
		if f.Cause != gate.Errors && f.Cause != gate.NewErrors && f.Cause != gate.Rejected {
			reasons = append(reasons, r.sayFailure(f))
		}
	}
	return reasons
}

var failureTexts = map[gate.Cause]string{
	gate.Errors:       "it has errors",
	gate.NewErrors:    "it brings new errors",
	gate.Rejected:     "the change is rejected",
	gate.Warnings:     "--strict: warnings fail",
	gate.Undecided:    "what is undecided fails; --allow-undecided lets it pass",
	gate.NewFindings:  "--fail-on finding: there are new errors or warnings",
	gate.Gain:         "--fail-on gain: access is gained",
	gate.Loss:         "--fail-on loss: access is lost",
	gate.UnscoredCase: "--max-damage-rise: the cases of an OPA policy have no score, so the rise is not known",
	gate.Change:       "--fail-on change: the workspace changes",
}

func (r *Review) sayFailure(f gate.Failure) string {
	switch f.Cause {
	case gate.DamageRise:
		const format = "--max-damage-rise %g: what %s gains adds %s"
		return fmt.Sprintf(format, *r.Gate.MaxDamageRise, wording.Subject(f.User), wording.Figure(f.Rise))
	case gate.UnscoredGain:
		const format = "--max-damage-rise %g: %s gains %s, which has no score, so the rise is not known"
		return fmt.Sprintf(format, *r.Gate.MaxDamageRise, wording.Subject(f.User), sayShift(f.Unscored))
	case gate.Gain, gate.Loss:
		if r.diff != nil && r.diff.Summary.Changed > 0 {
			return failureTexts[f.Cause] + ", or a value changes, which may mean the same"
		}
		return failureTexts[f.Cause]
	default:
		return failureTexts[f.Cause]
	}
}
