package review

import (
	"github.com/proviso/proviso/cmd/internal/gate"
	"github.com/proviso/proviso/reasoner"
	"github.com/proviso/proviso/reasoner/facts"
)

var ruleLoadError = Rule{
	ID:      "load-error",
	Summary: "The workspace could not be read",
	Help:    "A file or a revision could not be read, so nothing was checked or compared.",
}

// OfError presents the faults that kept a command from reaching any result. Files are named from the repository's root.
func OfError(command string, faults []facts.Error) *Review {
	r := &Review{
		Command:  command,
		Verdict:  Failed,
		Gate:     gate.Gate{Errors: true},
		Aborted:  true,
		failures: []gate.Failure{{Cause: gate.Errors}},
	}
	for _, fault := range faults {
		r.findings = append(r.findings, reasoner.Finding{
			Rule:        ruleLoadError.ID,
			Level:       reasoner.LevelError,
			Message:     fault.Message,
			Count:       1,
			Source:      fault.Source,
			Fingerprint: fingerprint(ruleLoadError, reasoner.Group{Because: []string{fault.Error()}}),
		})
	}
	return r
}
