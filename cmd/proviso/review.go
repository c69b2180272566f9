package main

import (
	"sync"

	"github.com/spf13/pflag"

	"github.com/proviso/proviso/cmd/internal/locate"
	"github.com/proviso/proviso/cmd/internal/output"
	"github.com/proviso/proviso/cmd/internal/output/review"
	"github.com/proviso/proviso/cmd/internal/output/text"
	"github.com/proviso/proviso/reasoner"
)

// This file holds what check, diff and revise share.

func reviewFlags(flags *pflag.FlagSet, allowUndecided, all *bool) {
	flags.BoolVar(allowUndecided, "allow-undecided", false, "do not fail on what can be neither shown nor ruled out")
	flags.BoolVar(all, "all", false, "fold no list in text")
}

// loadInBackground starts to load the old side of a comparison, and returns what waits for it.
// Its notices are dropped: they are about files as they no longer are.
func (s *session) loadInBackground(location *locate.Location) func() (*reasoner.Reasoner, error) {
	options := s.options(location)
	wait := sync.OnceValues(func() (*reasoner.Reasoner, error) { return reasoner.Load(location.FS, options...) })
	go wait() //nolint:errcheck // the caller gets the same result
	return wait
}

// present prints a review and ends with its verdict. With whole, text folds nothing.
func (s *session) present(result *review.Review, whole bool) error {
	result.Version = currentVersion()
	terminal := text.Terminal{Style: s.style, Whole: whole}
	if err := output.WriteReview(s.stdout, s.format, result, terminal); err != nil {
		return err
	}
	return s.conclude(result)
}

// conclude ends with the verdict, and names the gates that tripped if the format has no place for them.
func (s *session) conclude(result *review.Review) error {
	if !output.ShowsGates(s.format) {
		for _, why := range result.TrippedGates() {
			s.notef("failed: %s", why)
		}
	}
	return answer(result.Passed())
}
