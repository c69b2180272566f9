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

func replay(s *session, before, after *reasoner.Reasoner, g gate.Gate, name string) error {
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
	result, err := revision.Replay(s.ctx, before, after, name, log)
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
	if err := s.print(result, func() { view.Write(s.stdout, s.style) }); err != nil {
		return err
	}
	return answer(len(view.Failures) == 0)
}
