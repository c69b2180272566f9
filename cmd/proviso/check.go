package main

import (
	"slices"
	"strings"

	"github.com/spf13/pflag"

	"github.com/proviso/proviso/cmd/internal/gate"
	"github.com/proviso/proviso/cmd/internal/locate"
	"github.com/proviso/proviso/cmd/internal/output"
	"github.com/proviso/proviso/cmd/internal/output/review"
	"github.com/proviso/proviso/reasoner"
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
				"fail only on violations that `REF`, a git revision or a folder, does not have",
			)
			flags.BoolVar(&c.gate.Strict, "strict", false, "fail on warnings too")
			reviewFlags(flags, &c.gate.AllowUndecided, &c.all)
			return func(s *session, _ []string) error {
				if flags.Changed("base") && c.gate.Base == "" {
					return usagef("--base is empty; name a git revision or a folder")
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
	location, err := s.where().Checked(s.ctx, c.staged, c.gate.Base)
	if err != nil {
		return err
	}
	defer location.Close()
	r, report, err := c.check(s, location)
	if err != nil {
		return err
	}
	if err := s.repair(r, report.Findings); err != nil {
		return err
	}
	result := review.OfCheck(report, c.gate)
	result.New = side(r, location.Location)
	result.Workspace = s.workspace
	return s.present(result, c.all)
}

func (c *checkFlags) check(s *session, sides *locate.Checked) (*reasoner.Repository, reasoner.Report, error) {
	var waits []func() (*reasoner.Repository, error)
	for _, old := range sides.Bases {
		waits = append(waits, s.openInBackground(old))
	}
	r, err := s.open(sides.Location)
	var bases []*reasoner.Repository
	var labels []string
	for i, old := range sides.Bases {
		base, baseErr := waits[i]()
		switch {
		case err != nil:
		case baseErr != nil:
			// Else the commit that mends a broken workspace could never pass.
			s.notef("%s does not load, so every finding counts as new", old.Label)
		default:
			err = refuseOwnBase(old, sides.Location, base, r)
			s.noteAbsence(old, base, "every finding counts as new")
			bases = append(bases, base)
			labels = append(labels, old.Label)
		}
	}
	if err != nil {
		return nil, reasoner.Report{}, err
	}
	c.gate.Base = strings.Join(labels, " and ")
	if sides.NoCommit {
		s.notef("no commit is being made, so what HEAD has already fails too")
		c.gate.Base = ""
	}
	defer s.console.Working("checking")()
	report, err := r.Check(s.ctx, bases...)
	if err != nil {
		return nil, report, sides.LoadError(err)
	}
	if len(bases) == 0 {
		// What may bear on access is a finding.
		s.noteUnread(slices.DeleteFunc(r.PassedOver(), func(u reasoner.Unread) bool { return u.BearsOnAccess }))
	}
	return r, report, nil
}
