package revision

import (
	"bytes"
	"context"
	"crypto/sha256"
	"errors"
	"fmt"
	"io"

	"github.com/proviso/proviso/reasoner"
	"github.com/proviso/proviso/reasoner/facts"
)

// ReplayDecisions is [Replay] for the decision log of OPA and the ordinary OPA policies of two repositories.
// The log is JSON Lines or one JSON array, and may be compressed with gzip. The other lines that OPA
// writes to its console are passed over. Each record is decided at its own time, with the results of built-ins
// that it holds.
func ReplayDecisions(
	ctx context.Context, before, after *reasoner.Repository, name string, log io.Reader,
) (Replayed, error) {
	r := decisionReplay{
		Replayed: Replayed{Gained: []Divergence{}, Lost: []Divergence{}, Altered: []Divergence{}},
		before:   before,
		after:    after,
		pairs:    map[string][]reasoner.EntryPair{},
		seen:     map[[sha256.Size]byte]*replayedInput{},
	}
	err := eachRecord(name, log, func(line int, record []byte) error {
		logged, err := reasoner.ParseLoggedRequest(record)
		switch {
		case errors.Is(err, reasoner.ErrNoInput) && bytes.Contains(record, []byte(`"msg"`)):
			return nil
		case err != nil:
			return facts.Errorf(facts.Source{File: name, Line: line}, "%v", err)
		}
		return r.replay(ctx, logged, line)
	})
	switch {
	case err != nil:
		return Replayed{}, err
	case r.Recorded == 0 && r.Others > 0:
		return Replayed{}, fmt.Errorf("%s records only decisions of other rules, such as %s, so replaying it "+
			"can show nothing; name the rule with --entry", name, r.otherPath)
	case r.Recorded == 0:
		return Replayed{}, fmt.Errorf("%s holds no recorded request, so replaying it can show nothing", name)
	}
	r.Distinct = len(r.seen)
	for _, one := range r.found {
		if one.known {
			r.add(one.Divergence)
		} else {
			r.Undecided = append(r.Undecided, one.Divergence)
		}
	}
	return r.Replayed, nil
}

type decisionReplay struct {
	Replayed
	before, after *reasoner.Repository
	pairs         map[string][]reasoner.EntryPair      // by the path in the log
	seen          map[[sha256.Size]byte]*replayedInput // nil where the sides agree
	found         []*replayedInput
	otherPath     string
}

type replayedInput struct {
	Divergence
	known bool
}

func (r *decisionReplay) replay(ctx context.Context, logged reasoner.LoggedRequest, line int) (err error) {
	pairs, paired := r.pairs[logged.Path]
	if !paired {
		if pairs, err = reasoner.PairEntries(r.before, r.after, logged.Path); err != nil {
			return err
		}
		r.pairs[logged.Path] = pairs
	}
	if len(pairs) == 0 {
		r.Others++
		r.otherPath = logged.Path
		return nil
	}
	r.Recorded++
	for _, pair := range pairs {
		key := sha256.Sum256([]byte(pair.Key(logged)))
		one, seen := r.seen[key]
		if !seen {
			was, now, known := pair.Replay(ctx, logged)
			if !known || was.Reason != now.Reason || !sameResult(was, now) {
				d := Divergence{Target: pair.Target, Input: logged.Input, Line: line, Before: was, After: now}
				one = &replayedInput{d, known}
				r.found = append(r.found, one)
			}
			r.seen[key] = one
		}
		if one != nil {
			one.Count++
		}
	}
	return ctx.Err()
}

// sameResult takes false and undefined for the same, as both only deny.
func sameResult(a, b reasoner.Decision) bool {
	isBlank := func(d reasoner.Decision) bool { return d.Result == nil || string(d.Result) == "false" }
	return a.Permitted() && b.Permitted() || isBlank(a) && isBlank(b) || bytes.Equal(a.Result, b.Result)
}
