// Package contender sets up Proviso and its peers to decide in this process.
// Each is handed a request as strings, so turning it into its own types is timed.
package contender

import (
	"context"
	"errors"

	"github.com/proviso/proviso/bench/internal/workload"
	"github.com/proviso/proviso/reasoner"
)

// Decider reports whether a request is permitted.
type Decider func(context.Context, *workload.Request) (bool, error)

// Proviso decides without proofs.
func Proviso(files workload.Files) (Decider, error) {
	r, err := reasoner.Load(files.FS())
	return func(ctx context.Context, q *workload.Request) (bool, error) {
		decision, err := r.Decide(ctx, reasoner.Request{User: q.User, Action: q.Action, Object: q.Object})
		return decision.Permitted(), err
	}, err
}

// ProvisoProving decides with a full proof.
func ProvisoProving(files workload.Files) (Decider, error) {
	r, err := reasoner.Load(files.FS())
	return func(ctx context.Context, q *workload.Request) (bool, error) {
		decision, err := r.Prove(ctx, reasoner.Request{User: q.User, Action: q.Action, Object: q.Object})
		proof := decision.Proof
		if err == nil && (proof == nil || len(proof.Premises) == 0 || proof.Holds != decision.Permitted()) {
			err = errors.New("the proof does not bear out the decision")
		}
		return decision.Permitted(), err
	}, err
}
