package main

import (
	"context"
	"encoding/json"
	"fmt"
	"path/filepath"
	"slices"
	"strconv"
	"strings"
	"time"

	"github.com/proviso/proviso/bench/internal/measure"
	"github.com/proviso/proviso/bench/internal/workload"
	"github.com/proviso/proviso/reasoner"
)

// longer is how many times the usual limit the largest workloads get.
const longer = 6

func (b *bench) execute(ctx context.Context, rounds int, limit time.Duration, commands ...*measure.Command) error {
	if err := b.ready(); err != nil {
		return err
	}
	runner := measure.Runner{
		Meter:  b.tools.meter,
		Dir:    b.dir,
		Output: filepath.Join(b.dir, "output"),
		Rounds: rounds,
		Limit:  limit,
		Log:    b.log,
	}
	return runner.Run(ctx, commands...)
}

// provisoCommand returns a command whose JSON must pass a test.
func provisoCommand[T any](b *bench, right func(T) bool, args ...string) *measure.Command {
	verify := func(output []byte) error {
		var answer T
		if err := json.Unmarshal(output, &answer); err != nil {
			return err
		}
		if !right(answer) {
			return fmt.Errorf("%.1500s", output)
		}
		return nil
	}
	args = slices.Concat([]string{b.tools.proviso}, args, []string{"--format", "json"})
	return &measure.Command{Args: args, Verify: verify}
}

func (b *bench) canCommand(dir string, q workload.Request) *measure.Command {
	args := []string{"can", q.User, q.Action, q.Object, "-w", dir}
	if q.Namespace != "" {
		args = append(args, "-n", q.Namespace)
	}
	right := func(d reasoner.Decision) bool { return d.Permitted() == q.Permitted && d.Proof != nil }
	c := provisoCommand(b, right, args...)
	if !q.Permitted {
		c.Exit = 1
	}
	return c
}

func sound(s reasoner.Soundness) bool { return s.Consistent != nil && *s.Consistent && s.Complete }

func (b *bench) checkCommand(dir string) *measure.Command {
	return provisoCommand(b, func(r reasoner.Report) bool { return sound(r.Soundness) }, "check", "-w", dir)
}

// diff is the part of a diff's JSON that a workload can foretell.
type diff struct {
	Summary   workload.Moves
	Undecided []json.RawMessage
}

func (d diff) shows(moves workload.Moves) bool { return d.Summary == moves && len(d.Undecided) == 0 }

func (b *bench) reviseCommand(dir string, s workload.Standard, steps int) *measure.Command {
	text, moves := s.Revision(steps)
	const file = "revision.change"
	type result struct {
		Accepted bool
		Steps    []reasoner.Soundness
		Diff     diff
	}
	return provisoCommand(b, func(r result) bool {
		unsound := func(s reasoner.Soundness) bool { return !sound(s) }
		return r.Accepted && len(r.Steps) == steps && !slices.ContainsFunc(r.Steps, unsound) && r.Diff.shows(moves)
	}, "revise", filepath.Join(b.place(named("changes", s), workload.Files{file: text}), file), "-w", dir)
}

// scenarioCommands writes a scenario's two sides, the first under the given name.
func (b *bench) scenarioCommands(name string, s workload.Scenario) (can, check, compare *measure.Command) {
	before := b.place(name, s.Before)
	after := b.place(name+"-changed", s.After)
	return b.canCommand(before, s.Request), b.checkCommand(before),
		provisoCommand(b, func(d diff) bool { return d.shows(s.Moves) }, "diff", before, after)
}

// peerCommand returns a command that must print whether a request is permitted.
func peerCommand(q workload.Request, args ...string) *measure.Command {
	return &measure.Command{Args: args, Verify: func(output []byte) error {
		if strings.TrimSpace(string(output)) != strconv.FormatBool(q.Permitted) {
			return fmt.Errorf("%.200q", output)
		}
		return nil
	}}
}
