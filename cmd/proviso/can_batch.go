package main

import (
	"fmt"
	"os"
	"slices"

	"github.com/proviso/proviso/cmd/internal/advice"
	"github.com/proviso/proviso/cmd/internal/output"
	"github.com/proviso/proviso/cmd/internal/request"
	"github.com/proviso/proviso/reasoner"
)

func (c *canCommand) validateBatch(s *session, args []string) error {
	for _, flag := range append([]string{"input"}, requestFlags...) {
		if c.flags.Changed(flag) {
			return usagef("--%s does not go with --batch; write it into each request", flag)
		}
	}
	switch {
	case len(args) > 0:
		return usagef("--batch takes its requests from the file, so %q is one too many", args[0])
	case c.flags.Changed("format") && s.format != output.JSON:
		return usagef("--batch prints only JSON")
	case c.batch == "-" && slices.Contains(s.workspace, "-"):
		return usagef("standard input cannot be both the workspace and the requests")
	}
	return nil
}

func (c *canCommand) runBatch(s *session, args []string) error {
	if err := c.validateBatch(s, args); err != nil {
		return err
	}
	name := "stdin"
	in := s.stdin
	if c.batch != "-" {
		file, err := os.Open(c.batch)
		if err != nil {
			return fmt.Errorf("cannot read the requests: %w", err)
		}
		defer file.Close()
		name = c.batch
		in = file
	}
	deciders, err := c.deciders(s)
	if err != nil {
		return err
	}
	s.console.Quiet()
	stream := request.NewStream(name, in, s.stdout.Flush)
	err = stream.Answer(s.ctx, s.stdout, deciders, s.console.Closed)
	if err == nil && stream.Source().Line == 0 {
		s.warnf("%s holds no requests", name)
	}
	if stream.Guessed() {
		s.notef("%s is not UTF-8, and was read as Windows-1252", name)
	}
	return err
}

// deciders loads the targets that take requests about users, and those that take an input.
func (c *canCommand) deciders(s *session) (deciders request.Deciders, err error) {
	flagged, err := c.surroundings(s, c.batch)
	if err != nil {
		return deciders, err
	}
	location, err := s.where().WorkTree()
	if err != nil {
		return deciders, err
	}
	defer location.Close()
	repository, err := s.open(location)
	if err != nil {
		return deciders, err
	}
	entries, noEntries := repository.Entries()
	if noEntries == nil {
		deciders.Input = c.inputDecider(entries, flagged)
	}
	targets, err := repository.Reasoners()
	switch {
	case err != nil && noEntries == nil:
		s.noteEntryFaults(repository)
		return deciders, nil
	case noEntries != nil && (c.isAboutInput() || err != nil && slices.ContainsFunc(repository.Targets(), isEntry)):
		return deciders, location.LoadError(noEntries)
	case err != nil:
		return deciders, location.LoadError(err)
	}
	for _, r := range targets {
		s.passOnNotices(r)
	}
	s.noteLeftOut(repository)
	deciders.Request = unanimous(targets, func(r *reasoner.Reasoner) request.Decider {
		if c.proof || c.all {
			return advice.NewSpelling(r).Hinting(c.prover(r))
		}
		return advice.NewSpelling(r).Hinting(r.Decide)
	})
	return deciders, nil
}
