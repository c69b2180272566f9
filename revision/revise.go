package revision

import (
	"context"
	"slices"

	"golang.org/x/sync/errgroup"

	"github.com/proviso/proviso/reasoner"
	"github.com/proviso/proviso/reasoner/facts"
)

// Options adjusts [Revise].
type Options struct {
	// ReadPolicy returns the content of the file that a step adds, named as in the
	// step. Without it, a change can add no policy.
	ReadPolicy func(file string) ([]byte, error)
	// AllowUndecided accepts a change although some of its effects cannot be told.
	AllowUndecided bool
}

// Outcome is the state of the workspace after one step.
type Outcome struct {
	Step string `json:"step"`
	reasoner.Soundness
	Source facts.Source `json:"source,omitzero"`
}

// Revision is a change that has been tried out.
type Revision struct {
	// Accepted says that the last state has no error that the first lacked, and that no effect is undecided.
	Accepted bool          `json:"accepted"`
	Steps    []Outcome     `json:"steps"`
	Diff     reasoner.Diff `json:"diff"`

	before, after *reasoner.Reasoner
	policies      map[string][]byte // the files that were added and not retracted again
}

// Result returns the workspace as the change leaves it.
func (v *Revision) Result() *reasoner.Reasoner { return v.after }

// Revise applies a change step by step, in memory, and judges where it ends. A step
// that adds what is there, or retracts what is not, is a [*facts.Error] at its line.
func Revise(ctx context.Context, r *reasoner.Reasoner, change Change, options Options) (*Revision, error) {
	applier := newChangeApplier(r, options.ReadPolicy)
	for _, step := range change {
		if err := applier.apply(step); err != nil {
			return nil, err
		}
	}
	v := &Revision{Steps: make([]Outcome, len(change)), before: r, after: applier.current, policies: applier.policies}
	work, ctx := errgroup.WithContext(ctx)
	work.Go(func() (err error) {
		v.Diff, err = reasoner.Compare(ctx, r, v.after)
		return err
	})
	work.Go(func() error {
		states, err := r.SoundnessAlong(ctx, applier.edits)
		for i, soundness := range states {
			v.Steps[i] = Outcome{change[i].String(), soundness, change[i].Source}
		}
		return err
	})
	if err := work.Wait(); err != nil {
		return nil, err
	}
	v.Accepted = acceptable(v.Diff, options.AllowUndecided)
	return v, nil
}

func acceptable(d reasoner.Diff, allowUndecided bool) bool {
	if len(d.Undecided) > 0 && !allowUndecided {
		return false
	}
	return !slices.ContainsFunc(d.Findings, func(f reasoner.Finding) bool {
		waived := allowUndecided && f.Rule == reasoner.Undecided
		return f.Level == reasoner.LevelError && !waived
	})
}
