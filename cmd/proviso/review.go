package main

import (
	"github.com/spf13/pflag"

	"github.com/proviso/proviso/cmd/internal/locate"
	"github.com/proviso/proviso/cmd/internal/output"
	"github.com/proviso/proviso/cmd/internal/output/review"
	"github.com/proviso/proviso/cmd/internal/output/text"
	"github.com/proviso/proviso/reasoner"
	"github.com/proviso/proviso/revision"
)

// This file holds what check, diff and revise share.

func reviewFlags(flags *pflag.FlagSet, allowUndecided, all *bool) {
	flags.BoolVar(allowUndecided, "allow-undecided", false, "do not fail on what can be neither shown nor ruled out")
	flags.BoolVar(all, "all", false, "fold no list in text")
}

// repair looks for the repairs of findings, each in the first target that has it.
func (s *session) repair(repository *reasoner.Repository, findings []reasoner.Finding) error {
	positions := map[*reasoner.Reasoner][]int{}
	for i, f := range findings {
		if f.Witness != nil {
			target := repository.Reasoner(f.Targets...)
			positions[target] = append(positions[target], i)
		}
	}
	delete(positions, nil)
	for target, own := range positions {
		part := make([]reasoner.Finding, len(own))
		for n, i := range own {
			part[n] = findings[i]
		}
		if err := revision.Repair(s.ctx, target, part); err != nil {
			return err
		}
		for n, i := range own {
			findings[i] = part[n]
		}
	}
	return nil
}

// side returns a place as a review refers to it.
func side(repository *reasoner.Repository, location *locate.Location) review.Side {
	return review.Side{
		Reasoner:   repository.Reasoner(),
		Repository: repository,
		Path:       location.RepoPath,
		FS:         location.FS,
	}
}

// present prints a review and ends with its verdict. With whole, text folds nothing.
func (s *session) present(result *review.Review, whole bool) error {
	result.Version = currentVersion()
	result.Target = s.target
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
