package main

import (
	"slices"

	"github.com/spf13/pflag"

	"github.com/proviso/proviso/cmd/internal/output"
	"github.com/proviso/proviso/cmd/internal/output/text"
	"github.com/proviso/proviso/internal/wording"
	"github.com/proviso/proviso/reasoner"
)

// casesListed is how many cases of one entry who-can prints as text, unless it is asked for all.
const casesListed = 25

// listCases is who-can for ordinary OPA policies.
func listCases(s *session, args []string, flags *pflag.FlagSet, all bool) error {
	switch {
	case len(args) > 0 && !flags.Changed("input"):
		return usagef("who-can needs ACTION OBJECT")
	case len(args) > 0:
		return usagef("--input is for an OPA policy, which takes no action and no object; write them into the input")
	}
	var query reasoner.CaseQuery
	if s.format == output.Text && !all {
		query.Limit = casesListed
	}
	location, err := s.where().WorkTree()
	if err != nil {
		return err
	}
	defer location.Close()
	repository, err := s.open(location)
	if err != nil {
		return err
	}
	switch {
	case !flags.Changed("input") && !slices.ContainsFunc(repository.Targets(), isEntry):
		return usagef("who-can needs ACTION OBJECT")
	case flags.Changed("namespace") || flags.Changed("subresource"):
		return usagef("an OPA policy takes no namespace and no subresource; write them into the input")
	case flags.Changed("input"):
		if query.Input, err = s.readInput(flags.Lookup("input").Value.String()); err != nil {
			return err
		}
	}
	s.noteLeftOut(repository)
	stop := s.console.Working("listing cases")
	listing, err := repository.Permitted(s.ctx, query)
	stop()
	if err != nil {
		return location.LoadError(err)
	}
	return printCases(s, listing)
}

func printCases(s *session, listing reasoner.CaseListing) (err error) {
	if s.format == output.CSV {
		if len(listing.Undecided) > 0 {
			count := wording.Plural(len(listing.Undecided), "undecided case")
			s.notef("the table leaves out %s; the text lists them", count)
		}
		for _, place := range listing.Schemas {
			s.notef("only inputs that fit the schema at %s are listed", place)
		}
		err = text.WriteCasesCSV(s.stdout, listing)
	} else {
		err = s.print(listing, func() { text.WriteCases(s.stdout, s.style, listing) })
	}
	if err != nil {
		return err
	}
	// Exit 1 says that nobody may, which is not known while a case is undecided.
	return answer(len(listing.Cases)+len(listing.Undecided) > 0)
}
