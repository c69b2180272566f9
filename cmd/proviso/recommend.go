package main

import (
	"github.com/spf13/pflag"

	"github.com/proviso/proviso/cmd/internal/output"
	"github.com/proviso/proviso/cmd/internal/output/text"
	"github.com/proviso/proviso/reasoner"
)

func init() {
	register(&command{
		name: "recommend", section: sectionRisk, usage: "ACTION OBJECT [ACTION OBJECT]...", minArgs: 2, maxArgs: many,
		summary: "Find the least damaging roles that grant some permissions",
		about: `
The roles break no constraint. With --user, what the user has already costs nothing, and
--format change writes the result as a change for 'proviso revise'. Exits 1 if no set of roles does.`,
		examples: []string{
			"proviso recommend read records",
			"proviso recommend approve loans read records --user lisa",
			"proviso recommend approve loans --user tom --format change > promote-tom.change",
		},
		formats: []output.Format{output.Text, output.JSON, output.Change},
		setup: func(flags *pflag.FlagSet) action {
			c := new(recommendCommand)
			flags.StringVar(&c.wish.User, "user", "", "recommend for `USER` or group:NAME, not for a newcomer")
			flags.StringVarP(&c.wish.Namespace, "namespace", "n", "", "hold the roles within `NAMESPACE` only")
			c.subresource = subresourceFlag(flags)
			return c.run
		},
	})
}

type recommendCommand struct {
	wish        reasoner.Wish
	subresource *string
}

func (c *recommendCommand) run(s *session, args []string) error {
	switch {
	case len(args)%2 != 0:
		return usagef("recommend takes pairs of ACTION OBJECT, and %q has no object", args[len(args)-1])
	case s.format == output.Change && c.wish.User == "":
		return usagef("--format change needs --user, to say who gets the roles")
	}
	r, err := s.load()
	if err != nil {
		return err
	}
	for i := 0; i < len(args); i += 2 {
		c.wish.Wanted = append(
			c.wish.Wanted,
			reasoner.Pair{Action: args[i], Object: s.resolve(r, args[i+1], *c.subresource)},
		)
	}
	found, err := r.Recommend(s.ctx, c.wish)
	if err != nil {
		return err
	}
	view := text.Recommendation{Recommendation: found, Wish: c.wish}
	switch {
	case s.format != output.Change:
		err = s.print(found, func() { view.Write(s.stdout, s.style) })
	case found.Why != "":
		s.notef("%s", found.Why)
	default:
		view.Change(s.stdout)
	}
	if err != nil {
		return err
	}
	return answer(found.Why == "")
}
