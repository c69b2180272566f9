// Package reload follows a workspace on disk, and offers each new state that is whole and has no new errors.
//
// It polls. Notifications are lost on network and container mounts, and watches do not
// survive renames and swapped links, where a missed change leaves revoked access in force.
package reload

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"maps"
	"os/exec"
	"time"

	"github.com/proviso/proviso/cmd/internal/locate"
	"github.com/proviso/proviso/reasoner"
)

// Source says where a workspace is and how to follow it.
type Source struct {
	Where  locate.Request
	Limits reasoner.Limits
	Target string // by name; empty for "." or the only one
	// Interval is the time between looks at the files; zero means never to look unasked.
	Interval       time.Duration
	AllowUndecided bool
	// TrialCommand, if set, returns a command that calls [TrialLoad] with its standard output.
	// Files that end that process are refused before this one reads them.
	TrialCommand func(context.Context) *exec.Cmd
}

// Watcher follows one workspace. One goroutine uses it at a time.
type Watcher struct {
	Source
	serving *reasoner.Reasoner
	// servingFiles are the files that the serving state rests on, and loadedFiles those of the last good load.
	servingFiles, loadedFiles contributors

	seen    trace // of the last load, good or not
	piped   bool
	onProbe func(probe, string) // if set, is told of each probe of a load
	// rest waits as long as files must lie still, and reports whether to go on.
	rest func(context.Context) bool
}

// Open loads the first state.
func Open(ctx context.Context, source Source) (*Watcher, *reasoner.Reasoner, error) {
	w := &Watcher{Source: source, rest: source.sleep}
	r, err := w.load()
	for err == nil && !w.piped && !w.seen.unchanged(w.Where) {
		if !w.rest(ctx) {
			return nil, nil, ctx.Err()
		}
		r, err = w.load()
	}
	w.serving = r
	w.servingFiles = w.loadedFiles
	return w, r, err
}

func (w *Watcher) load() (r *reasoner.Reasoner, err error) {
	location, err := w.Where.WorkTree()
	if err != nil {
		w.seen = unreachable(err)
		return nil, err
	}
	defer location.Close()
	defer recoverAsError(&err)
	files := newTracer(location, w.onProbe)
	w.seen = files.trace
	w.piped = location.Piped
	paths := reasoner.WithPaths(location.Paths...)
	r, err = reasoner.Load(files, paths, reasoner.WithLimits(w.Limits), reasoner.WithTarget(w.Target))
	if err != nil {
		return nil, err
	}
	if err := r.CheckSubmodules(); err != nil {
		return nil, err
	}
	w.loadedFiles = contributorsOf(r, files)
	return r, w.servingFiles.refuseEmptied(r, w.loadedFiles, files)
}

// recoverAsError keeps a bug that new files set off from ending the service of the old.
func recoverAsError(err *error) {
	if cause := recover(); cause != nil {
		*err = fmt.Errorf("internal error: %v", cause)
	}
}

// Run looks at the files at each interval and loads them whenever asked, until ctx ends.
// It reports each attempt: the state to serve from now on, or why the last one stays.
func (w *Watcher) Run(ctx context.Context, asked <-chan struct{}, report func(*reasoner.Reasoner, error)) {
	var ticks <-chan time.Time
	if w.Interval > 0 && !w.piped {
		ticks = time.Tick(w.Interval)
	}
	for {
		select {
		case <-ctx.Done():
			return
		case <-asked:
		case <-ticks:
			if w.seen.unchanged(w.Where) {
				continue
			}
		}
		r, err := w.next(ctx)
		if ctx.Err() != nil {
			return
		}
		if err == nil {
			w.serving = r
			w.servingFiles = w.loadedFiles
		}
		report(r, err)
	}
}

// next loads the files once they lie still, and trusts the result only if they go on doing so.
func (w *Watcher) next(ctx context.Context) (*reasoner.Reasoner, error) {
	if w.piped {
		return nil, errors.New("the workspace came through a pipe, and cannot be read again")
	}
	for before := w.seen.refresh(w.Where); w.rest(ctx); {
		if now := w.seen.refresh(w.Where); !maps.Equal(before, now) {
			before = now
			continue
		}
		traced, err := w.tryInChild(ctx)
		if traced && !w.seen.unchanged(w.Where) {
			before = w.seen
			continue
		}
		var r *reasoner.Reasoner
		if err == nil {
			r, err = w.load()
		}
		before = w.seen
		if !w.rest(ctx) || !w.seen.unchanged(w.Where) {
			continue
		}
		if err != nil {
			return nil, err
		}
		if r.Hash() == w.serving.Hash() {
			return w.serving, nil
		}
		return r, w.newErrors(ctx, r)
	}
	return nil, ctx.Err()
}

func (s Source) sleep(ctx context.Context) bool {
	select {
	case <-ctx.Done():
		return false
	case <-time.After(cmp.Or(s.Interval/2, 100*time.Millisecond)):
		return true
	}
}

// newErrors returns the errors that a state has and the serving one does not.
func (w *Watcher) newErrors(ctx context.Context, r *reasoner.Reasoner) (err error) {
	defer recoverAsError(&err)
	report, err := r.CheckSince(ctx, w.serving)
	if err != nil {
		return fmt.Errorf("cannot check the new state: %w", err)
	}
	var faults []error
	for _, f := range report.Findings {
		if f.Level == reasoner.LevelError && f.New > 0 && (f.Rule != reasoner.Undecided || !w.AllowUndecided) {
			faults = append(faults, fmt.Errorf("%s: new error (%s): %s", f.Source, f.Rule, f.Message))
		}
	}
	return errors.Join(faults...)
}
