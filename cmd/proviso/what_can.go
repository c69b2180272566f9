package main

import "github.com/spf13/pflag"

func init() {
	register(&command{
		name: "what-can", section: sectionAsk, usage: "USER [OBJECT]", minArgs: 1, maxArgs: 2,
		summary: "List what a user may do, through which role and on which condition",
		about: `
USER may also be group:NAME, or * for anyone whom the workspace does not name.
Without -n, every namespace is listed. Exits 1 if the user may do nothing.`,
		examples: []string{
			"proviso what-can bob",
			"proviso what-can bob records",
			"proviso -w manifests what-can jane --group developers -n web",
		},
		formats: listingFormats,
		setup: func(flags *pflag.FlagSet) action {
			l := newListingFlags(flags)
			subresource := subresourceFlag(flags)
			flags.StringArrayVar(&l.query.Groups, "group", nil, "take the user to be in `GROUP` too; repeatable")
			return func(s *session, args []string) error {
				l.query.User = args[0]
				if len(args) > 1 {
					l.query.Object = args[1]
					l.subresource = *subresource
				} else if *subresource != "" {
					return usagef("--subresource needs an OBJECT")
				}
				return l.list(s, args)
			}
		},
	})
}
