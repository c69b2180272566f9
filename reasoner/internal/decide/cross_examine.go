package decide

import (
	"context"
	"errors"
	"fmt"
	"testing"

	"github.com/proviso/proviso/reasoner/facts"
)

// AtFault ends every message about a verdict that OPA contradicts.
const AtFault = "Proviso is at fault, so please report this"

// PanicOnFault turns a disagreement with OPA into a panic. It is set in tests, where a verdict
// that quietly became undecided would hide the fault.
var PanicOnFault = testing.Testing()

// Examination holds a verdict that was reached through formulas to what OPA says of whole requests.
// It is a net under the analysis: passing it proves nothing.
type Examination struct {
	// Like has the parts that all the requests share. The others are drawn from the constants of the policies.
	Like Request
	// KeepDefaults leaves out the keys of the context that have a default.
	KeepDefaults bool
	Requests     int
	// Refutes reports whether the decisions on a request, one for each decider, contradict the verdict.
	Refutes func(*Request, []*Decision) bool
}

// Run returns a request that contradicts the verdict, or nil. Without written policies it does nothing.
func (x Examination) Run(ctx context.Context, deciders ...*Decider) *Request {
	s := newSampler(deciders)
	if len(s.policies) == 0 {
		return nil
	}
	for range x.Requests {
		request := s.complete(x.Like, x.KeepDefaults)
		decisions := make([]*Decision, len(deciders))
		for i, d := range deciders {
			decisions[i] = new(Decision)
			d.Decide(ctx, &request, Options{AllRoles: true, examining: true}, decisions[i])
		}
		if ctx.Err() != nil {
			return nil
		}
		if x.Refutes(&request, decisions) {
			if PanicOnFault {
				panic(fmt.Sprintf("OPA contradicts the analysis on %+v", request))
			}
			return &request
		}
	}
	return nil
}

// completions is how many ways of filling in missing context a permit is held to.
const completions = 8

// examinePermit returns an error if a request that is permitted whatever its missing context is, is not for some.
func (e *evaluation) examinePermit(request Request) error {
	var failure error
	denied := func(_ *Request, decisions []*Decision) bool {
		failure = decisions[0].Err
		return decisions[0].Reason != Granted
	}
	x := Examination{Like: request, KeepDefaults: true, Requests: completions, Refutes: denied}
	whole := x.Run(e.ctx, e.Decider)
	if whole == nil {
		return e.ctx.Err()
	}
	const message = "the missing context seemed not to matter, yet OPA denies the request with %s; %s"
	return errors.Join(fmt.Errorf(message, facts.Encode(whole.Context), AtFault), failure)
}
