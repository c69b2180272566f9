package revision

import (
	"context"
	"crypto/sha256"
	"encoding/json"
	"errors"
	"fmt"
	"io"
	"slices"

	"github.com/proviso/proviso/reasoner"
	"github.com/proviso/proviso/reasoner/enforce"
)

// Replayed is what a change does to the requests of an audit log.
type Replayed struct {
	// Recorded counts the decisions in the log, and Distinct the different requests among them.
	Recorded int `json:"recorded"`
	Distinct int `json:"distinct"`
	// Gained holds the requests that come to be permitted, and Lost those that cease to be.
	// Altered holds those that keep their answer, with another reason, condition or obligations.
	// Each is in the order of the log.
	Gained  []Divergence `json:"gained"`
	Lost    []Divergence `json:"lost"`
	Altered []Divergence `json:"altered"`
	// Undecided holds the inputs of OPA's log for which a side needs something that the log does not have.
	Undecided []Divergence `json:"undecided,omitempty"`
	// Others counts the decisions in OPA's log that are about other rules, which were passed over.
	Others int `json:"others,omitempty"`
	// Torn holds the lines that a crash cut short, which were passed over.
	Torn []int `json:"torn,omitempty"`
}

// Divergence is a recorded request that two workspaces decide differently.
type Divergence struct {
	Request reasoner.Request `json:"request,omitzero"`
	// Target and Input take the place of Request for an ordinary OPA policy.
	Target string          `json:"target,omitempty"`
	Input  json.RawMessage `json:"input,omitempty"`
	// Line is where the log first has the request, and Count how often.
	Line   int               `json:"line"`
	Count  int               `json:"count"`
	Before reasoner.Decision `json:"before"`
	After  reasoner.Decision `json:"after"`
}

// Replay decides each request of an audit log on both sides, and runs no obligation. It
// compares the two sides, not the recorded answers, which earlier changes may have moved.
// A log without entries is an error, since it can show nothing.
func Replay(ctx context.Context, before, after *reasoner.Reasoner, name string, log io.Reader) (Replayed, error) {
	result := Replayed{Gained: []Divergence{}, Lost: []Divergence{}, Altered: []Divergence{}}
	seen := map[[sha256.Size]byte]*Divergence{} // nil where the sides agree
	var found []*Divergence
	for entry, err := range enforce.Entries(name, log) {
		if errors.Is(err, enforce.ErrTorn) {
			result.Torn = append(result.Torn, entry.Line)
			continue
		} else if err != nil {
			return Replayed{}, err
		}
		encoded, _ := json.Marshal(entry.Request) // It came from JSON.
		key := sha256.Sum256(encoded)
		d, known := seen[key]
		if known && entry.Corrects {
			continue
		}
		if !known {
			d = diverge(ctx, before, after, entry)
			if d != nil {
				found = append(found, d)
			}
			seen[key] = d
		}
		result.Recorded++
		if d != nil {
			d.Count++
		}
		if err := ctx.Err(); err != nil {
			return Replayed{}, err
		}
	}
	result.Distinct = len(seen)
	if result.Distinct == 0 {
		return Replayed{}, fmt.Errorf("%s holds no recorded request, so replaying it can show nothing", name)
	}
	for _, d := range found {
		result.add(*d)
	}
	return result, nil
}

// diverge returns nil if the sides agree. An error is a denial that carries its cause.
func diverge(ctx context.Context, before, after *reasoner.Reasoner, entry enforce.Entry) *Divergence {
	was, _ := before.Decide(ctx, entry.Request)
	now, _ := after.Decide(ctx, entry.Request)
	if was.Reason == now.Reason && was.Condition == now.Condition && slices.Equal(was.Obligations, now.Obligations) {
		return nil
	}
	return &Divergence{Request: entry.Request, Line: entry.Line, Before: was, After: now}
}

func (r *Replayed) add(d Divergence) {
	switch {
	case d.Before.Effect == d.After.Effect:
		r.Altered = append(r.Altered, d)
	case d.After.Permitted():
		r.Gained = append(r.Gained, d)
	default:
		r.Lost = append(r.Lost, d)
	}
}
