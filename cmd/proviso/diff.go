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
	flags.String("replay", "", "show only which requests of the audit or decision `LOG` would be decided differently")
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
	before, after, err := openSides(s, oldSide, newSide)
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
	diff, err := reasoner.CompareRepositories(s.ctx, before, after)
	if err != nil {
		return err
	}
	if s.format == output.Change {
		if err := printChange(s, before, after, diff, newSide); err != nil {
			return err
		}
		return s.conclude(review.OfDiff(diff, d.gate))
	}
	if len(diff.Change)+len(diff.Cases)+len(diff.Undecided) == 0 && newSide.Root == "" && !newSide.Piped {
		s.notef("the new side is %s as committed; edits in the work tree are not compared", newSide.Label)
	}
	if err := s.repair(after, diff.Findings); err != nil {
		return err
	}
	result := review.OfDiff(diff, d.gate)
	result.Old = side(before, oldSide)
	result.New = side(after, newSide)
	result.Workspace = newSide.Typed
	return s.present(result, d.all)
}

// openSides lets either side be empty, as all access may come or go at once, but not both.
func openSides(s *session, oldSide, newSide *locate.Location) (before, after *reasoner.Repository, err error) {
	oldSide.MayBeAbsent = true
	newSide.MayBeAbsent = true
	wait := s.openInBackground(oldSide)
	after, err = s.open(newSide)
	before, oldErr := wait()
	switch {
	case err != nil:
		return nil, nil, fmt.Errorf("the new side, %s, does not load:\n%w", newSide.Label, err)
	case oldErr != nil:
		return nil, nil, fmt.Errorf("the old side, %s, does not load:\n%w", oldSide.Label, oldErr)
	case before.Empty() && after.Empty() && (before.HasUnreadAccess() || after.HasUnreadAccess()):
		return before, after, nil
	case before.Empty() && after.Empty() && s.target == "":
		const format = "neither %s nor %s holds facts or policies; name the workspace with -w"
		return nil, nil, fmt.Errorf(format, oldSide.Label, newSide.Label)
	}
	s.noteAbsence(oldSide, before, "all access is gained")
	s.noteAbsence(newSide, after, "all access is lost")
	return before, after, nil
}

func printChange(s *session, before, after *reasoner.Repository, diff reasoner.Diff, location *locate.Location) error {
	old, next, err := soleTargets(before, after, "--format change")
	if err != nil {
		return err
	}
	change, err := revision.Between(old, next, diff)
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

// soleTargets is for what cannot be said of several targets at once.
func soleTargets(before, after *reasoner.Repository, what string) (old, next *reasoner.Reasoner, err error) {
	old = before.Reasoner()
	next = after.Reasoner()
	if len(before.Targets()) > 1 || len(after.Targets()) > 1 || old == nil || next == nil {
		return nil, nil, usagef("%s is about one target of facts; choose it with --target", what)
	}
	return old, next, nil
}
