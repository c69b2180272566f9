package main

import (
	"fmt"
	"os"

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
	old, next, err := soleTargets(before, after, "--replay")
	if err != nil {
		return err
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
	result, err := revision.Replay(s.ctx, old, next, name, log)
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
