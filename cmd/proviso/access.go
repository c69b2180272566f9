package main

import (
	"errors"

	"github.com/spf13/pflag"
)

func init() {
	register(&command{
		name: "access", section: sectionAsk,
		summary:  "List all effective access",
		about:    "CSV has the columns user, action, object, namespace and condition. CSV and JSON are never folded.",
		examples: []string{"proviso access", "proviso access --format csv > access.csv"},
		formats:  listingFormats,
		setup: func(flags *pflag.FlagSet) action {
			l := newListingFlags(flags)
			return func(s *session, args []string) error {
				// Nothing was asked, so an empty list is not a no.
				if err := l.list(s, args); !errors.Is(err, errNo) {
					return err
				}
				return nil
			}
		},
	})
}
