package main

import (
	"context"
	"errors"
	"fmt"
	"io"
	"os"
	"slices"

	"github.com/proviso/proviso/internal/render"
	"github.com/proviso/proviso/internal/request"
	"github.com/proviso/proviso/reasoner"
	"github.com/proviso/proviso/reasoner/facts"
)

type decider func(context.Context, reasoner.Request) (reasoner.Decision, error)

func (c *canCommand) validateBatch(s *session, args []string) error {
	for _, flag := range []string{"context", "namespace", "group", "as", "delegate-to", "subresource"} {
		if c.flags.Changed(flag) {
			return usagef("--%s does not go with --batch; write it into each request", flag)
		}
	}
	switch {
	case len(args) > 0:
		return usagef("--batch takes its requests from the file, so %q is one too many", args[0])
	case c.flags.Changed("format") && s.format != "json":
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
	name, in := "stdin", s.stdin
	if c.batch != "-" {
		file, err := os.Open(c.batch)
		if err != nil {
			return fmt.Errorf("cannot read the requests: %w", err)
		}
		defer file.Close()
		name, in = c.batch, file
	}
	r, err := s.load()
	if err != nil {
		return err
	}
	s.console.Quiet()
	decide := r.Decide
	if c.proof || c.all {
		decide = c.prover(r)
	}
	stream := request.NewStream(name, in, s.stdout.Flush)
	err = answerAll(s, stream, decide)
	if err == nil && stream.Source().Line == 0 {
		s.warnf("%s holds no requests", name)
	}
	if stream.Guessed() {
		s.notef("%s is not UTF-8, and was read as Windows-1252", name)
	}
	return err
}

// answerAll answers a bad line too, so that the answers stay in step with the requests.
func answerAll(s *session, stream *request.Stream, decide decider) error {
	var first error
	failed := 0
	for !s.console.Closed() {
		asked, err := stream.Next()
		if errors.Is(err, io.EOF) {
			break
		} else if _, badLine := errors.AsType[*facts.Error](err); err != nil && !badLine {
			return err
		}
		decision := reasoner.Decision{Effect: reasoner.Deny, Reason: reasoner.Error, Obligations: []string{}, Policies: []string{}}
		if err == nil {
			if decision, err = decide(s.ctx, asked); err != nil {
				err = fmt.Errorf("%s: %w", stream.Source(), err)
			}
		}
		if err != nil {
			decision.Error = err.Error()
			if failed++; first == nil {
				first = err
			}
		}
		if err := render.JSONLine(s.stdout, decision); err != nil {
			return err
		}
	}
	if failed > 1 {
		return fmt.Errorf("%w\n%s could not be decided; each answer says why", first, render.Plural(failed, "request"))
	}
	return first
}
