package reasoner

import (
	"errors"
	"io/fs"
	"runtime"
	"slices"
	"sync"

	"golang.org/x/sync/errgroup"

	"github.com/proviso/proviso/reasoner/internal/workspace"
)

// Repository is a workspace with all its targets, and an account of what was not read. It loads a target when
// that is first needed, so its file system must stay open and be safe for concurrent use.
type Repository struct {
	survey  *workspace.Survey
	options workspace.Options
	targets []*Target
	// base is the workspace's own facts and policies. It stands in where no target has them on top.
	base     *Target
	surveyed func() []workspace.Unread
	// unknownTarget is set on a side of a comparison that lacks the chosen target.
	unknownTarget error
}

// WithTarget chooses one target by its name. It may also name any kustomization or chart.
func WithTarget(name string) Option {
	return func(o *workspace.Options) { o.Target = name }
}

// Open finds the targets of the workspace in a file system. It fails as [Load] does if there is one
// target, and otherwise only for a fault that all targets have.
func Open(fsys fs.FS, options ...Option) (*Repository, error) {
	o := applyOptions(options)
	survey, err := workspace.NewSurvey(fsys, o)
	if err != nil {
		return nil, err
	}
	r := &Repository{survey: survey, options: o, surveyed: sync.OnceValue(survey.Unread)}
	r.base = r.newTarget(survey.Base())
	if err := r.chooseTargets(); err != nil {
		return nil, err
	}
	// The workspace's own facts have no part in an entry that was asked for.
	if err := survey.SharedError(); err != nil && o.Entry == "" {
		return nil, err
	}
	if len(r.targets) != 1 {
		return r, nil
	}
	if _, err := r.targets[0].load(); failed(err) || err != nil && o.Target != "" && !o.AllowEmpty {
		return nil, err
	}
	if !o.AllowEmpty && r.Empty() && !r.HasUnreadAccess() {
		return nil, workspace.EmptyError(r.surveyed())
	}
	return r, nil
}

func (r *Repository) chooseTargets() error {
	found := r.survey.Targets()
	var err error
	switch {
	case r.options.Target != "":
		var named *workspace.Target
		named, err = r.survey.Find(r.options.Target)
		found = []*workspace.Target{named}
		if err == nil && r.options.Entry != "" {
			err = r.survey.CheckEntryOf(named)
		}
	case r.options.Entry != "":
		found, err = r.survey.Entries()
	}
	if err != nil && r.options.AllowEmpty {
		r.unknownTarget = err
		return nil
	} else if err != nil {
		return err
	}
	for _, t := range found {
		if t == r.survey.Base() {
			r.targets = append(r.targets, r.base)
		} else {
			r.targets = append(r.targets, r.newTarget(t))
		}
	}
	return nil
}

// Targets loads every target, and returns them sorted by name with "." first. Some may have an [Target.Err].
// It leaves out those that hold nothing about access, and those that cannot be rendered, whose files are unread.
func (r *Repository) Targets() []*Target {
	loadAll(r.targets)
	targets := slices.DeleteFunc(slices.Clone(r.targets), func(t *Target) bool {
		_, err := t.load()
		return err != nil && !failed(err)
	})
	covered := slices.ContainsFunc(targets, func(t *Target) bool { return !t.found.Standalone })
	if len(targets) == 0 || !covered && !r.chosen() && r.base.found.StatesAnything() {
		targets = slices.Insert(targets, 0, r.base)
	}
	return targets
}

// chosen reports whether the options pick some of the targets.
func (r *Repository) chosen() bool { return r.options.Target != "" || r.options.Entry != "" }

func loadAll(targets []*Target) {
	var pool errgroup.Group
	pool.SetLimit(runtime.GOMAXPROCS(0))
	for _, t := range targets {
		pool.Go(func() error {
			_, _ = t.load() // The target keeps its error.
			return nil
		})
	}
	_ = pool.Wait()
}

// working returns the targets that load. If there is none, it returns the faults of those that do not.
func (r *Repository) working() ([]*Target, error) { return workingOf(r.Targets()) }

func workingOf(all []*Target) ([]*Target, error) {
	working := slices.DeleteFunc(slices.Clone(all), func(t *Target) bool { return t.Err() != nil })
	if len(working) > 0 {
		return working, nil
	}
	var faults []error
	for _, t := range all {
		if !slices.ContainsFunc(faults, func(err error) bool { return err.Error() == t.Err().Error() }) {
			faults = append(faults, t.Err())
		}
	}
	return nil, errors.Join(faults...)
}

// Reasoners returns the targets that load and that take a [Request]. It fails if there is none.
func (r *Repository) Reasoners() ([]*Reasoner, error) {
	working, err := r.working()
	if err != nil {
		return nil, err
	}
	var all []*Reasoner
	for _, t := range working {
		if t.Reasoner() != nil {
			all = append(all, t.Reasoner())
		}
	}
	if len(all) == 0 && !r.options.AllowEmpty && working[0].Kind == TargetOPA {
		return nil, workspace.OnlyEntries(mapped(working, func(t *Target) string { return t.Name }))
	}
	if !r.options.AllowEmpty && (len(all) == 0 || len(all) == 1 && all[0].empty) {
		return nil, workspace.EmptyError(r.unread(r.surveyed()))
	}
	return all, nil
}

// Reasoner returns the target that a finding, group or line of access names first in its Targets, or else the
// only target, or else the workspace's own facts and policies. It is nil if that does not load, or takes no [Request].
func (r *Repository) Reasoner(targets ...string) *Reasoner {
	for _, name := range targets {
		t := r.target(name)
		if t != nil && t.Reasoner() != nil {
			return t.Reasoner()
		}
	}
	if len(r.targets) == 1 && r.targets[0].Reasoner() != nil {
		return r.targets[0].Reasoner()
	}
	return r.base.Reasoner()
}

func (r *Repository) target(name string) *Target {
	i := slices.IndexFunc(r.targets, func(t *Target) bool { return t.Name == name })
	if i < 0 {
		return nil
	}
	return r.targets[i]
}

// Empty reports whether nothing that was read states a fact or a policy.
func (r *Repository) Empty() bool {
	if len(r.targets) != 1 {
		return len(r.targets) == 0
	}
	loaded, err := r.targets[0].load()
	if err != nil {
		loaded, _ = r.base.load()
	}
	reasoner, ok := loaded.(*Reasoner)
	return ok && reasoner.empty
}

// Dir returns the folder of the file system to which the names of files are relative.
func (r *Repository) Dir() string { return r.survey.Dir() }

// Files returns the names of the files that feed some target.
func (r *Repository) Files() []string {
	var names []string
	for _, t := range r.targets {
		names = append(names, t.Files...)
	}
	slices.Sort(names)
	return slices.Compact(names)
}
