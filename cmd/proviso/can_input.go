package main

import (
	"context"
	"fmt"
	"io"
	"os"
	"slices"
	"strings"
	"time"

	"github.com/proviso/proviso/cmd/internal/output/text"
	"github.com/proviso/proviso/cmd/internal/request"
	"github.com/proviso/proviso/internal/wording"
	"github.com/proviso/proviso/reasoner"
)

// This file is can for ordinary OPA policies.

// requestFlags make up a request about a user, which an input and a line of a batch take the place of.
var requestFlags = []string{"context", "namespace", "group", "as", "delegate-to", "subresource"}

func (c *canCommand) runInput(s *session, args []string) error {
	if i := slices.IndexFunc(requestFlags, c.flags.Changed); i >= 0 {
		return usagef("--%s does not go with --input; write it into the input", requestFlags[i])
	}
	if len(args) > 0 {
		return usagef("--input takes the whole request from the file, so %q is one too many", args[0])
	}
	asked, err := c.surroundings(s, c.input)
	if err != nil {
		return err
	}
	if asked.Input, err = s.readInput(c.input); err != nil {
		return err
	}
	if asked.At.IsZero() {
		asked.At = time.Now()
	}
	entries, err := s.openEntries()
	if err != nil {
		return err
	}
	entry, err := agreeingEntry(s.ctx, entries, asked)
	if err != nil {
		return err
	}
	if len(entries) > 1 {
		s.notef("all %d entries agree; the proof is that of %s", len(entries), entry.Target())
	}
	decision, failure := c.entryProver(entry)(s.ctx, asked)
	result := text.InputAnswer{Decision: decision}
	if err := s.print(result, func() { result.Write(s.stdout, s.style, c.all) }); err != nil {
		return err
	}
	if failure != nil {
		return failure
	}
	return answer(decision.Permitted())
}

// surroundings returns a request with what --assume and --at say. The requests come from the named file.
func (c *canCommand) surroundings(s *session, requests string) (asked reasoner.InputRequest, err error) {
	readers := slices.Concat(s.workspace, []string{requests, c.assume})
	if i := slices.Index(readers, "-"); i >= 0 && slices.Contains(readers[i+1:], "-") {
		return asked, usagef("standard input can be only one of the workspace, the input and the assumptions")
	}
	if c.flags.Changed("at") {
		if asked.At, err = request.Time(c.at); err != nil {
			return asked, usagef("--at: %w", err)
		}
	}
	if !c.flags.Changed("assume") {
		return asked, nil
	}
	name, content, err := s.readFile("the assumptions", c.assume)
	if err != nil {
		return asked, err
	}
	asked.Assume, err = reasoner.ParseAssumptions(name, content)
	return asked, err
}

// readInput reads the input of an OPA policy, or a part of one, and returns it as JSON.
func (s *session) readInput(path string) ([]byte, error) {
	name, content, err := s.readFile("the input", path)
	if err != nil {
		return nil, err
	}
	return reasoner.ParseInput(name, content)
}

// readFile reads a file that a flag names, where - is standard input, and returns what to call it.
func (s *session) readFile(what, path string) (name string, content []byte, err error) {
	name = "stdin"
	in := s.stdin
	if path != "-" {
		file, err := os.Open(path)
		if err != nil {
			return "", nil, fmt.Errorf("cannot read %s: %w", what, err)
		}
		defer file.Close()
		name = path
		in = file
	}
	content, err = io.ReadAll(io.LimitReader(in, max(s.limits.FileBytes, s.limits.FileBytes+1)))
	if err != nil {
		return "", nil, fmt.Errorf("cannot read %s: %w", what, err)
	}
	if int64(len(content)) > s.limits.FileBytes {
		return "", nil, fmt.Errorf("%s is larger than %d bytes; raise the limit on file size", name, s.limits.FileBytes)
	}
	return name, content, nil
}

// openEntries loads the OPA policies on disk, and says what the answers will leave out.
func (s *session) openEntries() ([]*reasoner.Entry, error) {
	location, err := s.where().WorkTree()
	if err != nil {
		return nil, err
	}
	defer location.Close()
	repository, err := s.open(location)
	if err != nil {
		return nil, err
	}
	entries, err := repository.Entries()
	if err != nil {
		return nil, location.LoadError(err)
	}
	s.noteEntryFaults(repository)
	return entries, nil
}

func (s *session) noteEntryFaults(repository *reasoner.Repository) {
	shown, hidden := wording.Truncate(repository.EntryFaults(), 3)
	for _, fault := range shown {
		first, _, _ := strings.Cut(fault.Error(), "\n")
		s.warnf("%s", first)
	}
	if hidden > 0 {
		s.warnf("%s; `proviso targets` lists all", wording.More(hidden))
	}
}

// isAboutInput reports whether a flag is given that only an OPA policy can use.
func (c *canCommand) isAboutInput() bool { return c.flags.Changed("assume") || c.flags.Changed("at") }

type inputProver = func(context.Context, reasoner.InputRequest) (reasoner.Decision, error)

func (c *canCommand) entryProver(e *reasoner.Entry) inputProver {
	if c.all {
		return e.ProveAll
	}
	return e.Prove
}

// agreeingEntry returns an entry whose answer stands for all, or an error if they disagree.
func agreeingEntry(
	ctx context.Context,
	entries []*reasoner.Entry,
	asked reasoner.InputRequest,
) (*reasoner.Entry, error) {
	if len(entries) == 1 {
		return entries[0], nil
	}
	var outcomes []string
	names := map[string][]string{}
	for _, entry := range entries {
		d, _ := entry.Decide(ctx, asked) // The reason says that it failed.
		outcome := text.Outcome(d)
		if names[outcome] == nil {
			outcomes = append(outcomes, outcome)
		}
		names[outcome] = append(names[outcome], entry.Target())
	}
	if len(outcomes) == 1 {
		return entries[0], nil
	}
	flag := "--entry"
	if slices.ContainsFunc(entries, func(e *reasoner.Entry) bool { return e.Target() != e.Ref() }) {
		flag = "--target"
	}
	for i, outcome := range outcomes {
		outcomes[i] = outcome + " in " + wording.List(names[outcome], 20)
	}
	return nil, fmt.Errorf("the entries disagree: %s; choose one with %s", strings.Join(outcomes, "; "), flag)
}

// inputDecider returns what answers a line of a batch. The flags count before what a decision log says.
func (c *canCommand) inputDecider(
	entries []*reasoner.Entry, flagged reasoner.InputRequest,
) func(context.Context, reasoner.LoggedRequest) (reasoner.Decision, error) {
	return func(ctx context.Context, logged reasoner.LoggedRequest) (reasoner.Decision, error) {
		asked := logged.InputRequest
		asked.Assume = flagged.Assume.With(asked.Assume)
		if !flagged.At.IsZero() {
			asked.At = flagged.At
		}
		named := slices.DeleteFunc(
			slices.Clone(entries),
			func(e *reasoner.Entry) bool { return !e.Answers(logged.Path) },
		)
		if len(named) == 0 {
			named = entries
		}
		entry, err := agreeingEntry(ctx, named, asked)
		switch {
		case err != nil:
			return request.Failed(), err
		case c.proof || c.all:
			return c.entryProver(entry)(ctx, asked)
		}
		return entry.Decide(ctx, asked)
	}
}
