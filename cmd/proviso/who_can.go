package main

import "github.com/spf13/pflag"

func init() {
	register(&command{
		name: "who-can", section: sectionAsk, usage: "ACTION OBJECT", minArgs: 2, maxArgs: 2,
		summary: "List who may do something, through which role and on which condition",
		about:   "Without -n, every namespace is listed. Exits 1 if nobody may.",
		examples: []string{
			"proviso who-can read records",
			"proviso -w manifests who-can get secrets -n kube-system",
			"proviso -w manifests who-can create pods --subresource exec --format csv",
		},
		formats: listingFormats,
		setup: func(flags *pflag.FlagSet) action {
			l := newListingFlags(flags)
			subresource := subresourceFlag(flags)
			return func(s *session, args []string) error {
				l.query.Action = args[0]
				l.query.Object = args[1]
				l.subresource = *subresource
				return l.list(s, args)
			}
		},
	})
}
