package main

import "github.com/spf13/pflag"

func init() {
	register(&command{
		name: "who-can", section: sectionAsk, usage: "ACTION OBJECT", maxArgs: 2,
		summary: "List who may do something, through which role and on which condition",
		about: "Without -n, every namespace is listed. Exits 1 if nobody may.\n" +
			"For an OPA policy, name no action and no object: it lists the cases in which an input is permitted.",
		examples: []string{
			"proviso who-can read records",
			"proviso -w manifests who-can get secrets -n kube-system",
			"proviso -w manifests who-can create pods --subresource exec --format csv",
			"proviso who-can --input delete.json",
		},
		formats: listingFormats,
		setup: func(flags *pflag.FlagSet) action {
			l := newListingFlags(flags)
			subresource := subresourceFlag(flags)
			flags.String("input", "", "list only OPA inputs that have the part in `FILE`; - is standard input")
			return func(s *session, args []string) error {
				if len(args) < 2 || flags.Changed("input") {
					return listCases(s, args, flags, l.all)
				}
				l.query.Action = args[0]
				l.query.Object = args[1]
				l.subresource = *subresource
				return l.list(s, args)
			}
		},
	})
}
