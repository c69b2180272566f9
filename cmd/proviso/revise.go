package main

import (
	"errors"
	"slices"

	"github.com/spf13/pflag"

	"github.com/proviso/proviso/cmd/internal/locate"
	"github.com/proviso/proviso/cmd/internal/output"
	"github.com/proviso/proviso/cmd/internal/output/review"
	"github.com/proviso/proviso/cmd/internal/process"
	"github.com/proviso/proviso/reasoner"
	"github.com/proviso/proviso/revision"
)

func init() {
	register(&command{
		name:    "revise",
		section: sectionChange,
		usage:   "FILE",
		minArgs: 1,
		maxArgs: 1,
		summary: "Try out a change file step by step, and apply it",
		about: "Each line of FILE adds (+) or retracts (-) a fact or a policy; - as FILE is standard input.\n" +
			"The change is accepted if it ends with no error that the workspace did not have.\n" +
			"Exits 1 if it is rejected. Nothing is written without --write.",
		examples: []string{
			"proviso revise changes/hire-emma.change",
			"echo '+ holds(emma, clerk)' | proviso revise - --write",
		},
		formats: output.ReviewFormats(),
		setup: func(flags *pflag.FlagSet) action {
			var r reviseFlags
			flags.BoolVar(&r.write, "write", false, "apply the change to the workspace's files, if it is accepted")
			reviewFlags(flags, &r.allowUndecided, &r.all)
			return r.run
		},
	})
}

type reviseFlags struct{ write, allowUndecided, all bool }

func (f *reviseFlags) run(s *session, args []string) error {
	file, err := s.where().ChangeFile(args[0])
	if err != nil {
		return err
	}
	change, err := revision.ParseChange(file.Name, file.Content)
	if err != nil {
		return err
	}
	if len(change) == 0 {
		s.warnf("%s has no steps", file.Name)
	}
	location, err := s.where().WorkTree()
	if err != nil {
		return err
	}
	defer location.Close()
	if f.write && location.Piped {
		return errors.New("--write needs a workspace on disk, and this one is piped in; name its files with -w")
	}
	r, err := s.loadFrom(location)
	if err != nil {
		return err
	}
	defer s.console.Working("trying the change")()
	v, err := revision.Revise(
		s.ctx,
		r,
		change,
		revision.Options{ReadPolicy: file.Policy, AllowUndecided: f.allowUndecided},
	)
	if err != nil {
		return err
	}
	if err := revision.Repair(s.ctx, v.Result(), v.Diff.Findings); err != nil {
		return err
	}
	written, err := f.apply(s, v, location)
	if err != nil {
		return err
	}
	repoPath := func(name string) string {
		if slices.ContainsFunc(r.Files(), func(f reasoner.File) bool { return f.Name == name }) {
			return location.RepoPath(name)
		}
		return location.TypedPath(name) // the change file, or a policy that it adds
	}
	result := review.OfRevision(v, written, f.allowUndecided)
	result.Old = review.Side{Reasoner: r, Path: location.RepoPath}
	result.New = review.Side{Reasoner: v.Result(), Path: repoPath, FS: location.FS}
	result.Workspace = s.workspace
	return s.present(result, f.all)
}

func (f *reviseFlags) apply(s *session, v *revision.Revision, location *locate.Location) ([]revision.Written, error) {
	if !f.write {
		return nil, nil
	}
	if !v.Accepted {
		s.notef("the change is rejected, so nothing is written")
		return nil, nil
	}
	commit, err := v.Prepare(location.FS, location.Root, s.options(location)...)
	if err != nil {
		return nil, err
	}
	var written []revision.Written
	err = process.Uninterrupted(func() (err error) {
		written, err = commit()
		for _, w := range written {
			s.notef("%s %s", w.Action, w.File)
		}
		return err
	})
	return written, err
}
