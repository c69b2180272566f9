package main

import (
	"github.com/spf13/pflag"

	"github.com/proviso/proviso/cmd/internal/output"
	"github.com/proviso/proviso/cmd/internal/output/text"
)

func init() {
	register(&command{
		name: "targets", section: sectionAsk,
		summary: "List what is deployed and decides on its own, and what was not read",
		about: "Targets never share roles. Every command takes --target NAME to look at one alone.\n" +
			"A change to a file that was not read and may bear on access is undecided, and fails every gate.",
		examples: []string{"proviso targets", "proviso targets --format json", "proviso --target deploy/aws access"},
		formats:  []output.Format{output.Text, output.JSON},
		setup: func(flags *pflag.FlagSet) action {
			all := flags.Bool("all", false, "list each file, and the files of other tools too")
			return func(s *session, _ []string) error { return runTargets(s, *all) }
		},
	})
}

func runTargets(s *session, all bool) error {
	location, err := s.where().WorkTree()
	if err != nil {
		return err
	}
	defer location.Close()
	// That nothing could be read is an answer too.
	location.MayBeAbsent = s.target == "" && s.entry == ""
	repository, err := s.open(location)
	if err != nil {
		return err
	}
	view := text.NewTargets(repository)
	return s.print(view, func() { view.Write(s.stdout, s.style, all) })
}
