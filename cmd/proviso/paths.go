package main

import (
	"github.com/spf13/pflag"

	"github.com/proviso/proviso/cmd/internal/output"
	"github.com/proviso/proviso/cmd/internal/output/text"
	"github.com/proviso/proviso/reasoner"
)

func init() {
	register(&command{
		name: "paths", section: sectionAsk, usage: "[USER]", maxArgs: 1,
		summary: "List how Kubernetes identities can come to act as stronger ones",
		about: `
Gives the shortest path to each identity that may do something that the user may not: through
workloads, exec, tokens, secrets, impersonation, bind and escalate. Each step is a request that
can permits. Admission control is not modelled. USER may also be group:NAME.
Exits 1 if USER is given and has no path. JSON is never folded.`,
		examples: []string{"proviso paths", "proviso paths jane --group developers", "proviso paths --format json"},
		formats:  []output.Format{output.Text, output.JSON},
		setup: func(flags *pflag.FlagSet) action {
			var query reasoner.PathQuery
			flags.StringArrayVar(&query.Groups, "group", nil, "take the user to be in `GROUP` too; repeatable")
			all := flags.Bool("all", false, "fold nothing")
			return func(s *session, args []string) error {
				if len(args) > 0 {
					query.User = args[0]
				}
				switch {
				case len(args) > 0 && query.User == "":
					return usagef("a name is empty")
				case len(args) == 0 && len(query.Groups) > 0:
					return usagef("--group needs a USER")
				}
				return runPaths(s, query, *all)
			}
		},
	})
}

func runPaths(s *session, query reasoner.PathQuery, all bool) error {
	repository, err := s.openToAsk()
	if err != nil {
		return err
	}
	if s.format == output.Text && !all && query.User == "" {
		query.Limit = text.PathsOfEach
	}
	listing, err := repository.Paths(s.ctx, query)
	if err != nil {
		return err
	}
	view := text.Paths{PathListing: listing, User: query.User, Whole: all}
	if err := s.print(listing, func() { view.Write(s.stdout, s.style) }); err != nil {
		return err
	}
	// Without a user nothing was asked, so an empty list is not a no.
	return answer(query.User == "" || len(listing.Paths) > 0)
}
