package main

import (
	"context"
	"fmt"

	"github.com/proviso/proviso/bench/internal/measure"
	"github.com/proviso/proviso/bench/internal/report"
	"github.com/proviso/proviso/bench/internal/workload"
)

func (b *bench) analysis(ctx context.Context) ([]report.Row, error) {
	const steps = 50
	s := b.large()
	var rows []report.Row
	for _, variant := range []struct {
		name, title string
		permit      workload.Files
	}{
		{"policies", "Forbid and permit", workload.Auditors()},
		{"exclusive", "Forbid and exclusive permit", workload.Exclusive()},
	} {
		scenario := s.Scenario(variant.permit)
		dir := named(variant.name, s)
		plain := b.canCommand(b.place(named("roles", s), s.CSV()), scenario.Request)
		can, check, diff := b.scenarioCommands(dir, scenario)
		revise := b.reviseCommand(dir, s, steps)
		if err := b.execute(ctx, b.runs, b.timeout, plain, can, check, diff, revise); err != nil {
			return nil, err
		}
		const base = "`can` without policies"
		rows = append(rows,
			timeRow(variant.title+": `can`", can, base, plain, noTarget),
			timeRow(variant.title+": `check`", check, base, plain, 5),
			timeRow(variant.title+": `diff` of one line", diff, base, plain, 4),
			timeRow(fmt.Sprintf("%s: `revise` of %d steps", variant.title, steps), revise, "`check`", check, 3))
	}
	return rows, nil
}

func (b *bench) scale(ctx context.Context) ([]report.Row, error) {
	commands := func(s workload.Standard) (can, check *measure.Command) {
		scenario := s.Scenario(workload.Auditors())
		roles := b.place(named("roles", s), s.CSV())
		policies := b.place(named("policies", s), scenario.Before)
		return b.canCommand(roles, scenario.Request), b.checkCommand(policies)
	}
	large := b.large()
	huge := workload.Standard{Users: 10 * large.Users}
	can, check := commands(large)
	hugeCan, hugeCheck := commands(huge)
	if err := b.execute(ctx, b.slowRuns, longer*b.timeout, can, hugeCan, check, hugeCheck); err != nil {
		return nil, err
	}
	return []report.Row{
		timeRow("`can`, "+users(huge), hugeCan, users(large), can, 12),
		memoryRow("Its memory", hugeCan, users(large), can, 12),
		timeRow("`check`, "+users(huge), hugeCheck, users(large), check, 12),
		memoryRow("Its memory", hugeCheck, users(large), check, 12),
	}, nil
}

func (b *bench) unkind(ctx context.Context) ([]report.Row, error) {
	wideTitle := fmt.Sprintf("%s permissions, %s holders", report.Count(b.wide), report.Count(b.wideHolders))
	var rows []report.Row
	for _, shape := range []struct {
		name, title string
		scenario    workload.Scenario
	}{
		{"individuals", users(b.large()) + ", all different", workload.Individuals(b.large().Users)},
		{"diamonds", fmt.Sprintf("Diamonds, %d layers deep", b.layers), workload.Diamonds(b.layers, b.holders)},
		{"wide", wideTitle, workload.WideRole(b.wide, b.wideHolders)},
		{"namespaces", report.Count(b.namespaces) + " Kubernetes namespaces", workload.Namespaces(b.namespaces)},
	} {
		can, check, diff := b.scenarioCommands(shape.name, shape.scenario)
		if err := b.execute(ctx, b.slowRuns, b.timeout, can, check, diff); err != nil {
			return nil, err
		}
		for _, c := range []*measure.Command{can, check, diff} {
			rows = append(rows, report.Row{
				Measure: fmt.Sprintf("%s: `%s`", shape.title, c.Args[1]),
				Proviso: wall(c),
				Against: "the time limit",
				Peer:    report.Seconds(b.timeout.Seconds()),
				Target:  report.Target{AtMost: 1},
			})
			if c.Failure == "" {
				rows = append(rows, report.Row{Measure: "Its memory", Proviso: memory(c)})
			}
		}
	}
	return rows, nil
}
