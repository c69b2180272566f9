package main

import (
	"github.com/spf13/pflag"

	"github.com/proviso/proviso/cmd/internal/gate"
	"github.com/proviso/proviso/cmd/internal/locate"
	"github.com/proviso/proviso/cmd/internal/output"
	"github.com/proviso/proviso/cmd/internal/output/review"
	"github.com/proviso/proviso/reasoner"
	"github.com/proviso/proviso/revision"
)

func init() {
	register(&command{
		name:    "check",
		section: sectionChange,
		summary: "Find contradictions, gaps, and broken constraints and expectations",
		about: "Each finding has its place, a request that shows it and, where one is found, a repair.\n" +
			"Exits 1 if there is an error, or something that cannot be decided.",
		examples: []string{
			"proviso check",
			"proviso check --staged --base HEAD",
			"proviso check --base origin/main... --format sarif",
		},
		formats: output.ReviewFormats(),
		setup: func(flags *pflag.FlagSet) action {
			var c checkFlags
			flags.BoolVar(&c.staged, "staged", false, "check what git would commit, not the work tree")
			flags.StringVar(
				&c.gate.Base,
				"base",
				"",
				"fail only on violations that the git revision `REF` does not have",
			)
			flags.BoolVar(&c.gate.Strict, "strict", false, "fail on warnings too")
			reviewFlags(flags, &c.gate.AllowUndecided, &c.all)
			return func(s *session, _ []string) error {
				if flags.Changed("base") && c.gate.Base == "" {
					return usagef("--base is empty; name a git revision")
				}
				return c.run(s)
			}
		},
	})
}

type checkFlags struct {
	gate        gate.Gate
	staged, all bool
}

func (c *checkFlags) run(s *session) error {
	open := s.where().WorkTree
	if c.staged {
		open = func() (*locate.Location, error) { return s.where().Staged(s.ctx) }
	}
	location, err := open()
	if err != nil {
		return err
	}
	defer location.Close()
	r, report, err := c.check(s, location)
	if err != nil {
		return err
	}
	if err := revision.Repair(s.ctx, r, report.Findings); err != nil {
		return err
	}
	result := review.OfCheck(report, c.gate)
	result.New = review.Side{Reasoner: r, Path: location.RepoPath}
	result.Workspace = s.workspace
	return s.present(result, c.all)
}

func (c *checkFlags) check(
	s *session,
	location *locate.Location,
) (r *reasoner.Reasoner, report reasoner.Report, err error) {
	loadBase := func() (*reasoner.Reasoner, error) { return nil, nil }
	if c.gate.Base != "" {
		old, err := s.where().Revision(s.ctx, c.gate.Base)
		if err != nil {
			return nil, report, err
		}
		defer old.Close()
		loadBase = s.loadInBackground(old)
	}
	r, err = s.loadFrom(location)
	base, baseErr := loadBase()
	if err != nil {
		return nil, report, err
	}
	if baseErr != nil {
		// Else the commit that mends a broken workspace could never pass.
		s.notef("%s does not load, so every finding counts as new", c.gate.Base)
		c.gate.Base = ""
	}
	defer s.console.Working("checking")()
	if base == nil {
		report, err = r.Check(s.ctx)
	} else {
		report, err = r.CheckSince(s.ctx, base)
	}
	return r, report, err
}
