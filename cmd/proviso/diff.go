package main

import (
	"fmt"
	"strings"

	"github.com/spf13/pflag"

	"github.com/proviso/proviso/cmd/internal/gate"
	"github.com/proviso/proviso/cmd/internal/locate"
	"github.com/proviso/proviso/cmd/internal/output"
	"github.com/proviso/proviso/cmd/internal/output/encode"
	"github.com/proviso/proviso/cmd/internal/output/review"
	"github.com/proviso/proviso/reasoner"
	"github.com/proviso/proviso/revision"
)

func init() {
	register(&command{
		name: "diff", section: sectionChange, usage: "[OLD [NEW]]", maxArgs: 2,
		summary: "Show who gains and who loses access, and why",
		about: "Each side is a path or a git revision, within which -w selects. A...B compares B with the\n" +
			"commit at which it left A. OLD defaults to HEAD and NEW to the work tree.\n" +
			"Exits 1 only if a gate is set and trips. What is undecided trips every gate.",
		examples: []string{
			"proviso diff", "proviso diff main...HEAD --format markdown",
			"proviso diff origin/main --fail-on gain,finding", "proviso diff old/ new/ --format change",
		},
		formats: append(output.ReviewFormats(), output.Change),
		setup:   setupDiff,
	})
}

type diffFlags struct {
	gate   gate.Gate
	all    bool
	replay *pflag.Flag
}

func setupDiff(flags *pflag.FlagSet) action {
	var d diffFlags
	flags.StringSliceVar(
		&d.gate.FailOn,
		"fail-on",
		nil,
		"exit 1 on `WHAT`: "+strings.Join(gate.Triggers, ", ")+"; repeatable",
	)
	rise := flags.Float64(
		"max-damage-rise",
		0,
		"exit 1 if a user's damage rises by more than `X`, or by what has no score",
	)
	reviewFlags(flags, &d.gate.AllowUndecided, &d.all)
	flags.String("replay", "", "show only which requests of the audit `LOG` would be decided differently")
	d.replay = flags.Lookup("replay")
	return func(s *session, args []string) error {
		if flags.Changed("fail-on") && len(d.gate.FailOn) == 0 {
			d.gate.FailOn = []string{""}
		}
		if flags.Changed("max-damage-rise") {
			d.gate.MaxDamageRise = rise
		}
		if err := d.gate.Validate(); err != nil {
			return usageError{err}
		}
		return d.run(s, args)
	}
}

func (d *diffFlags) run(s *session, args []string) error {
	oldSide, newSide, err := s.where().Sides(s.ctx, args)
	if err != nil {
		return err
	}
	defer oldSide.Close()
	defer newSide.Close()
	before, after, err := loadSides(s, oldSide, newSide)
	if err != nil {
		return err
	}
	if file := locate.SharedFile(oldSide, newSide, before, after); file != "" && len(args) == 1 {
		return usagef("%s is part of the work tree, so it would be compared with itself\n"+
			"to compare it with HEAD, write: proviso -w %s diff", args[0], encode.ShellWord(args[0]))
	} else if file != "" {
		s.warnf("both sides read the same file %s, so nothing in it can differ", file)
	}
	defer s.console.Working("comparing")()
	if d.replay.Changed {
		return replay(s, before, after, d.gate, d.replay.Value.String())
	}
	diff, err := reasoner.Compare(s.ctx, before, after)
	if err != nil {
		return err
	}
	if s.format == output.Change {
		if err := printChange(s, before, after, diff, newSide); err != nil {
			return err
		}
		return s.conclude(review.OfDiff(diff, d.gate))
	}
	if len(diff.Change) == 0 && newSide.Root == "" && !newSide.Piped {
		s.notef("the new side is %s as committed; edits in the work tree are not compared", newSide.Label)
	}
	if err := revision.Repair(s.ctx, after, diff.Findings); err != nil {
		return err
	}
	result := review.OfDiff(diff, d.gate)
	result.Old = review.Side{Reasoner: before, Path: oldSide.RepoPath}
	result.New = review.Side{Reasoner: after, Path: newSide.RepoPath, FS: newSide.FS}
	result.Workspace = newSide.Typed
	return s.present(result, d.all)
}

// loadSides lets either side be empty, as all access may come or go at once, but not both.
func loadSides(s *session, oldSide, newSide *locate.Location) (before, after *reasoner.Reasoner, err error) {
	oldSide.MayBeAbsent = true
	newSide.MayBeAbsent = true
	wait := s.loadInBackground(oldSide)
	after, err = s.loadFrom(newSide)
	before, oldErr := wait()
	switch {
	case err != nil:
		return nil, nil, fmt.Errorf("the new side, %s, does not load:\n%w", newSide.Label, err)
	case oldErr != nil:
		return nil, nil, fmt.Errorf("the old side, %s, does not load:\n%w", oldSide.Label, oldErr)
	case isEmpty(before) && isEmpty(after):
		const format = "neither %s nor %s holds facts or policies; name the workspace with -w"
		return nil, nil, fmt.Errorf(format, oldSide.Label, newSide.Label)
	}
	s.noteAbsence(oldSide, before, "all access is gained")
	s.noteAbsence(newSide, after, "all access is lost")
	return before, after, nil
}

func printChange(s *session, before, after *reasoner.Reasoner, diff reasoner.Diff, location *locate.Location) error {
	change, err := revision.Between(before, after, diff)
	if err != nil {
		return err
	}
	for i, step := range change {
		if step.Add && step.Policy != "" {
			if change[i].Policy, err = location.FromHere(step.Policy); err != nil {
				return fmt.Errorf("a change file adds a policy by naming its file: %w", err)
			}
		}
	}
	fmt.Fprint(s.stdout, change)
	return nil
}
