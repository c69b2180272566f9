package request

import (
	"context"
	"errors"
	"fmt"
	"io"

	"github.com/proviso/proviso/cmd/internal/output/encode"
	"github.com/proviso/proviso/internal/wording"
	"github.com/proviso/proviso/reasoner"
	"github.com/proviso/proviso/reasoner/facts"
)

// Decider answers a request, with or without a proof.
type Decider = func(context.Context, reasoner.Request) (reasoner.Decision, error)

// Deciders answer the lines of a batch. Either may be nil, if nothing takes such a line.
type Deciders struct {
	Request Decider
	// Input is for an ordinary OPA policy.
	Input func(context.Context, reasoner.LoggedRequest) (reasoner.Decision, error)
}

// Failed returns the answer to a request that could not be decided.
func Failed() reasoner.Decision {
	none := []string{}
	return reasoner.Decision{Effect: reasoner.Deny, Reason: reasoner.Error, Obligations: none, Policies: none}
}

// Answer writes a line of JSON for each request, until they end or nobody reads. It answers
// a bad line too, so that the answers stay in step, and returns the first such fault at the end.
func (s *Stream) Answer(ctx context.Context, w io.Writer, deciders Deciders, closed func() bool) error {
	var first error
	failed := 0
	for !closed() {
		line, err := s.nextLine()
		if errors.Is(err, io.EOF) {
			break
		} else if _, badLine := errors.AsType[*facts.Error](err); err != nil && !badLine {
			return err
		}
		decision := Failed()
		if err == nil {
			if decision, err = s.decide(ctx, line, deciders); err != nil {
				err = fmt.Errorf("%s: %w", s.Source(), err)
			}
		}
		if err != nil {
			decision.Error = err.Error()
			failed++
			if first == nil {
				first = err
			}
		}
		if err := encode.JSONLine(w, decision); err != nil {
			return err
		}
	}
	if failed > 1 {
		return fmt.Errorf("%w\n%s could not be decided; each answer says why", first, wording.Plural(failed, "request"))
	}
	return first
}

func (s *Stream) decide(ctx context.Context, line string, deciders Deciders) (reasoner.Decision, error) {
	if deciders.Input != nil {
		logged, err := reasoner.ParseLoggedRequest(s.lines.Verbatim())
		if err == nil {
			return deciders.Input(ctx, logged)
		} else if deciders.Request == nil {
			return Failed(), err
		}
	}
	asked, err := Parse(line)
	if err != nil {
		return Failed(), err
	}
	return deciders.Request(ctx, asked)
}
