package main

import (
	"slices"

	"github.com/spf13/pflag"

	"github.com/proviso/proviso/cmd/internal/output"
	"github.com/proviso/proviso/cmd/internal/output/text"
	"github.com/proviso/proviso/internal/wording"
)

func init() {
	register(&command{
		name: "score", section: sectionRisk, usage: "[permissions|roles|users]", maxArgs: 1, words: text.ScoreKinds,
		summary: "Rank permissions by severity, and roles and users by damage",
		about: `
Severity is how likely a permission is to leak, and is highest for common ones. Damage is what
the capture of a role or user costs, and is highest for those with rare permissions.
Both compare within one workspace only, and change no decision.`,
		examples: []string{
			"proviso score",
			"proviso score roles --top 5",
			"proviso score --explain admin",
			"proviso score --explain 'modify records'",
			"proviso score users --format csv",
		},
		formats: []output.Format{output.Text, output.JSON, output.CSV},
		setup: func(flags *pflag.FlagSet) action {
			c := &scoreCommand{flags: flags}
			flags.IntVar(&c.top, "top", 0, "show the first `N` of each list; 0 is all (default 20 in text, else all)")
			flags.StringVar(
				&c.explain,
				"explain",
				"",
				"show where the figures of `NAME` come from: a role, a user or 'ACTION OBJECT'",
			)
			return c.run
		},
	})
}

type scoreCommand struct {
	flags   *pflag.FlagSet
	top     int
	explain string
}

func (c *scoreCommand) run(s *session, args []string) error {
	explains := c.flags.Changed("explain")
	switch {
	case len(args) > 0 && !slices.Contains(text.ScoreKinds, args[0]):
		const format = "score ranks permissions, roles or users, not %q%s"
		return usagef(format, args[0], wording.Hint(args[0], text.ScoreKinds))
	case c.top < 0:
		return usagef("--top must not be negative")
	case explains && s.format == output.CSV:
		return usagef("--explain prints text or json")
	case s.format == output.Text && !c.flags.Changed("top"):
		c.top = 20
	}
	r, err := s.load()
	if err != nil {
		return err
	}
	view := text.Ranking{Kinds: text.ScoreKinds, Top: c.top}
	if len(args) > 0 {
		view.Kinds = args
	}
	if explains {
		all, err := r.ExplainScore(c.explain)
		if err != nil {
			return err
		}
		explained, err := view.Explained(all)
		if err != nil {
			return err
		}
		return s.print(explained, func() { explained.Write(s.stdout, s.style, c.top) })
	}
	view.Scores = r.Scores()
	if s.format == output.CSV {
		return view.CSV(s.stdout)
	}
	return s.print(view.Shown(), func() { view.Write(s.stdout, s.style) })
}
