package revision

import (
	"context"
	"runtime"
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
	v := &Revision{Steps: make([]Outcome, len(change)), before: r}
	course := newCourse(r, options.ReadPolicy)
	work, ctx := errgroup.WithContext(ctx)
	work.SetLimit(runtime.GOMAXPROCS(0))
	// Constraints and expectations bear on neither consistency nor completeness.
	inert := func(i int) bool { return i > 0 && change[i].Policy == "" && change[i].Fact.Kind.About() == facts.Rules }
	for i, step := range change {
		v.Steps[i] = Outcome{Step: step.String(), Source: step.Source}
		if err := course.take(step); err != nil {
			_ = work.Wait() // The faulty step is what the user must hear of.
			return nil, err
		}
		if state := course.now; !inert(i) {
			work.Go(func() (err error) {
				v.Steps[i].Soundness, err = state.Soundness(ctx)
				return err
			})
		}
	}
	v.after, v.policies = course.now, course.policies
	work.Go(func() (err error) {
		v.Diff, err = reasoner.Compare(ctx, r, v.after)
		return err
	})
	if err := work.Wait(); err != nil {
		return nil, err
	}
	for i := range change {
		if inert(i) {
			v.Steps[i].Soundness = v.Steps[i-1].Soundness
		}
	}
	v.Accepted = acceptable(v.Diff, options.AllowUndecided)
	return v, nil
}

func acceptable(d reasoner.Diff, allowUndecided bool) bool {
	return (allowUndecided || len(d.Undecided) == 0) && !slices.ContainsFunc(d.Findings, func(f reasoner.Finding) bool {
		return f.Level == reasoner.LevelError && (!allowUndecided || f.Rule != reasoner.Undecided)
	})
}
