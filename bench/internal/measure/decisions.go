// Package measure times contenders side by side. They take turns, so that a drift in
// the machine's speed meets all alike, and a figure is the median of a contender's turns.
// A wrong answer is an error.
package measure

import (
	"context"
	"fmt"
	"runtime"
	"runtime/pprof"
	"slices"
	"time"

	"github.com/proviso/proviso/bench/internal/contender"
	"github.com/proviso/proviso/bench/internal/workload"
)

// Plan says how long to measure.
type Plan struct {
	Rounds int
	Turn   time.Duration
}

// quantile returns the value that the given share of the values does not exceed.
func quantile(values []float64, share float64) float64 {
	if len(values) == 0 {
		return 0
	}
	return slices.Sorted(slices.Values(values))[int(share*float64(len(values)))]
}

func median(values []float64) float64 { return quantile(values, 0.5) }

func verify(q *workload.Request, permitted bool, err error) error {
	if err == nil && permitted != q.Permitted {
		err = fmt.Errorf("wrong answer: permitted is %t", permitted)
	}
	if err != nil {
		return fmt.Errorf("%s %s %s: %w", q.User, q.Action, q.Object, err)
	}
	return nil
}

// Decider is a contender in this process.
type Decider struct {
	Name   string
	Decide contender.Decider

	next  int // each turn goes on where the last stopped, so that all users get asked
	turns []float64
}

// Seconds returns the time for one decision.
func (d *Decider) Seconds() float64 { return median(d.turns) }

// Decisions has each contender answer the requests, on one goroutine, after a round to warm up.
func Decisions(ctx context.Context, plan Plan, requests []workload.Request, deciders ...*Decider) error {
	for round := range 1 + plan.Rounds {
		runtime.GC()
		for i := range deciders {
			// The order rotates, or the same contender would always meet the next collection.
			d := deciders[(i+round)%len(deciders)]
			var seconds float64
			var err error
			pprof.Do(ctx, pprof.Labels("contender", d.Name), func(context.Context) {
				seconds, err = d.turn(ctx, plan.Turn, requests)
			})
			if err != nil {
				return fmt.Errorf("%s: %w", d.Name, err)
			}
			if round > 0 {
				d.turns = append(d.turns, seconds)
			}
		}
	}
	return nil
}

// turn returns the seconds for one decision. It reads the clock only between batches. Each batch has an even
// size, so that it holds as many permits as denials.
func (d *Decider) turn(ctx context.Context, length time.Duration, requests []workload.Request) (float64, error) {
	start := time.Now()
	first := d.next
	for batch := 2; ctx.Err() == nil; batch = min(2*batch, 1024) {
		for range batch {
			q := &requests[d.next%len(requests)]
			d.next++
			// A context that can be cancelled would cost OPA a goroutine for each query.
			if permitted, err := d.Decide(context.Background(), q); err != nil || permitted != q.Permitted {
				return 0, verify(q, permitted, err)
			}
		}
		if elapsed := time.Since(start); elapsed >= length {
			return elapsed.Seconds() / float64(d.next-first), nil
		}
	}
	return 0, ctx.Err()
}
