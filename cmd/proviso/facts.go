package main

import (
	"github.com/spf13/pflag"

	"github.com/proviso/proviso/cmd/internal/output"
	"github.com/proviso/proviso/cmd/internal/output/text"
)

func init() {
	register(&command{
		name: "facts", section: sectionAsk,
		summary:  "List the facts that were read, and from where",
		about:    "Each line is a fact as a change file spells it. JSON also lists the policies and the files.",
		examples: []string{"proviso facts", "proviso facts | grep lisa", "proviso facts --format json"},
		formats:  []output.Format{output.Text, output.JSON},
		setup:    func(*pflag.FlagSet) action { return runFacts },
	})
}

func runFacts(s *session, _ []string) error {
	r, err := s.load()
	if err != nil {
		return err
	}
	if s.format == output.JSON {
		return text.FactsJSON(s.stdout, r)
	}
	text.Facts(s.stdout, s.style, r.Facts())
	return nil
}
