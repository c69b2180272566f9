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

// Answer writes a line of JSON for each request, until they end or nobody reads. It answers
// a bad line too, so that the answers stay in step, and returns the first such fault at the end.
func (s *Stream) Answer(ctx context.Context, w io.Writer, decide Decider, closed func() bool) error {
	var first error
	failed := 0
	for !closed() {
		asked, err := s.Next()
		if errors.Is(err, io.EOF) {
			break
		} else if _, badLine := errors.AsType[*facts.Error](err); err != nil && !badLine {
			return err
		}
		decision := reasoner.Decision{
			Effect:      reasoner.Deny,
			Reason:      reasoner.Error,
			Obligations: []string{},
			Policies:    []string{},
		}
		if err == nil {
			if decision, err = decide(ctx, asked); err != nil {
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
