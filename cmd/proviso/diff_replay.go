package main

import (
	"fmt"
	"os"
	"slices"

	"github.com/proviso/proviso/cmd/internal/output/review"
	"github.com/proviso/proviso/internal/wording"
	"github.com/proviso/proviso/reasoner"
	"github.com/proviso/proviso/revision"
)

func replay(s *session, before, after *reasoner.Reasoner, gate review.Gate, name string) error {
	switch {
	case s.format != "text" && s.format != "json":
		return usagef("--replay prints text or json")
	case slices.Contains(gate.FailOn, review.OnFinding) || gate.MaxDamageRise != nil:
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
		s.notef("%s:%d: passed over %s that a crash cut short", name, result.Torn[0], wording.Plural(len(result.Torn), "line"))
	}
	failures := gate.OnReplay(result)
	if err := s.print(result, func() { review.WriteReplay(s.stdout, s.style, name, result, failures) }); err != nil {
		return err
	}
	return answer(len(failures) == 0)
}
