package main

import (
	"bufio"
	"bytes"
	"fmt"
	"io"
	"os"
	"slices"

	"github.com/proviso/proviso/cmd/internal/gate"
	"github.com/proviso/proviso/cmd/internal/output"
	"github.com/proviso/proviso/cmd/internal/output/text"
	"github.com/proviso/proviso/internal/wording"
	"github.com/proviso/proviso/reasoner"
	"github.com/proviso/proviso/revision"
)

func replay(s *session, before, after *reasoner.Repository, g gate.Gate, name string) error {
	switch {
	case s.format != output.Text && s.format != output.JSON:
		return usagef("--replay prints text or json")
	case g.On(gate.OnFinding) || g.MaxDamageRise != nil:
		return usagef("--replay looks at neither findings nor damage; set those gates in a diff without it")
	}
	log := s.stdin
	if name != "-" {
		file, err := os.Open(name)
		if err != nil {
			return fmt.Errorf("cannot read the audit log: %w", err)
		}
		defer file.Close()
		log = file
	}
	result, err := replayLog(s, before, after, name, log)
	if err != nil {
		return err
	}
	if len(result.Torn) > 0 {
		s.notef(
			"%s:%d: passed over %s that a crash cut short",
			name,
			result.Torn[0],
			wording.Plural(len(result.Torn), "line"),
		)
	}
	if result.Others > 0 {
		s.notef("%s: passed over %s of other rules", name, wording.Plural(result.Others, "decision"))
	}
	view := text.Replay{Replayed: result, Log: name, Failures: g.OnReplay(result)}
	unread := after.ChangedUnread(before)
	for _, u := range unread {
		s.warnf("%s changed and may bear on access, but was not read: %s", u.File, u.Why)
	}
	if err := s.print(result, func() { view.Write(s.stdout, s.style) }); err != nil {
		return err
	}
	if len(unread) > 0 && g.FailsUndecided() {
		s.notef("failed: what is undecided fails; --allow-undecided lets it pass")
		return errNo
	}
	return answer(len(view.Failures) == 0)
}

// replayLog takes the log for OPA's where the targets are OPA policies. Where only some are, the log's start tells.
func replayLog(s *session, before, after *reasoner.Repository, name string, log io.Reader) (revision.Replayed, error) {
	const headBytes = 64 << 10
	buffered := bufio.NewReaderSize(log, headBytes)
	head, _ := buffered.Peek(headBytes) // A log may be shorter.
	fromOPA := !bytes.Contains(head, []byte(`"request"`)) || bytes.Contains(head, []byte(`"input"`))
	targets := slices.Concat(before.Targets(), after.Targets())
	hasFacts := slices.ContainsFunc(targets, func(t *reasoner.Target) bool { return !isEntry(t) && len(t.Files) > 0 })
	if s.entry != "" || slices.ContainsFunc(targets, isEntry) && (fromOPA || !hasFacts) {
		return revision.ReplayDecisions(s.ctx, before, after, name, buffered)
	}
	old, next, err := soleTargets(before, after, "--replay")
	if err != nil {
		return revision.Replayed{}, err
	}
	return revision.Replay(s.ctx, old, next, name, buffered)
}

func isEntry(t *reasoner.Target) bool { return t.Kind == reasoner.TargetOPA }
