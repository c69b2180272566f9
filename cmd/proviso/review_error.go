package main

import (
	"errors"
	"slices"

	"github.com/proviso/proviso/cmd/internal/locate"
	"github.com/proviso/proviso/cmd/internal/output"
	"github.com/proviso/proviso/cmd/internal/output/review"
	"github.com/proviso/proviso/cmd/internal/output/text"
	"github.com/proviso/proviso/reasoner/facts"
)

// presentError prints why there is no review, in the formats that a pipeline publishes.
// An empty file there is refused by its reader, or is taken for a clean result.
func (s *session) presentError(err error) {
	_, isUsage := errors.AsType[usageError](err)
	if err == nil || isUsage || errors.Is(err, errNo) || errors.Is(err, errReported) || s.command == nil {
		return
	}
	if !slices.Contains(s.command.formats, output.SARIF) || !output.ShowsErrors(s.format) {
		return
	}
	faults := []facts.Error{{Message: err.Error()}}
	if load, ok := errors.AsType[*locate.LoadError](err); ok && len(load.Faults) > 0 {
		faults = load.Faults
	} else if fault, ok := errors.AsType[*facts.Error](err); ok && s.command.name == "revise" {
		faults = []facts.Error{*fault} // in the change file
	}
	result := review.OfError(s.command.name, faults)
	result.Version = currentVersion()
	_ = output.WriteReview(s.stdout, s.format, result, text.Terminal{}) // Flushing reports a failed write.
}
