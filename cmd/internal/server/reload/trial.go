package reload

import (
	"bytes"
	"cmp"
	"context"
	"encoding/gob"
	"fmt"
	"io"
	"strings"
)

// note is one probe of a trace, on its way between processes.
type note struct {
	Kind         probeKind
	Name, Answer string
}

// TrialLoad is the work of a [Source.TrialCommand]: it loads and checks the workspace, only to
// see whether the process survives that. It writes the trace to out as it goes, so that the
// server knows which files to watch even if it does not.
func TrialLoad(ctx context.Context, source Source, out io.Writer) {
	encoder := gob.NewEncoder(out)
	w := &Watcher{Source: source, onProbe: func(p probe, answer string) {
		_ = encoder.Encode(note{p.kind, p.name, answer}) // It fails only if the server has gone.
	}}
	// Ordinary faults are left for the server to meet and report.
	if r, err := w.load(); err == nil {
		defer recoverAsError(&err)
		_, _ = r.Check(ctx)
	}
}

// tryInChild has another process try the files first, since OPA cannot be stopped inside a
// built-in, nor made to give memory back, other than by ending the process that runs it.
// It reports whether that process read anything; if so, w.seen is what it read.
func (w *Watcher) tryInChild(ctx context.Context) (traced bool, err error) {
	if w.TrialCommand == nil {
		return false, nil
	}
	var notes, complaint bytes.Buffer
	cmd := w.TrialCommand(ctx)
	cmd.Stdout = &notes
	cmd.Stderr = &complaint
	err = cmd.Run()
	seen := trace{}
	for decoder := gob.NewDecoder(&notes); ; {
		var n note
		if decoder.Decode(&n) != nil {
			break
		}
		seen[probe{n.Kind, n.Name}] = n.Answer
	}
	if len(seen) == 0 {
		// It could not run, which is no fault of the files, and they may revoke something.
		return false, nil
	}
	w.seen = seen
	if err != nil {
		cause, _, _ := strings.Cut(strings.TrimPrefix(complaint.String(), "error: "), "\n")
		return true, fmt.Errorf("a trial load failed: %s", cmp.Or(cause, err.Error()))
	}
	return true, nil
}
