package main

import (
	"context"
	"fmt"

	"github.com/proviso/proviso/bench/internal/contender"
	"github.com/proviso/proviso/bench/internal/measure"
	"github.com/proviso/proviso/bench/internal/report"
	"github.com/proviso/proviso/bench/internal/workload"
)

// noSlower leaves room for noise, without which two equal things would miss every other run.
var noSlower = report.Target{AtMost: 1.05}

func (b *bench) roles(ctx context.Context) ([]report.Row, error) {
	var rows []report.Row
	for _, s := range b.standards {
		proviso := b.proviso("roles", s, s.CSV(), contender.Proviso)
		sets := b.peer("cedar-go, one policy, roles in a set", s, contender.CedarSets)
		groups := b.peer("cedar-go, one policy, roles in a group", s, contender.CedarGroups)
		bare, _ := b.opa(ctx, s, workload.Unguarded)
		others := []*measure.Decider{
			b.peer("cedar-go, a policy per grant", s, contender.CedarPolicies),
			bare,
			b.peer("Casbin", s, contender.Casbin),
		}
		if err := b.decide(ctx, s.Requests(), append(others, proviso, sets, groups)...); err != nil {
			return nil, err
		}
		best := sets
		if groups.Seconds() < sets.Seconds() {
			best = groups
		}
		rows = append(rows, perDecision(users(s), proviso, best, report.Target{AtMost: 0.5}))
		for _, other := range others {
			rows = append(rows, perDecision(users(s), proviso, other, report.Target{}))
		}
	}
	return rows, nil
}

func (b *bench) policy(ctx context.Context) ([]report.Row, error) {
	var rows []report.Row
	target := report.Target{AtMost: 1.5}
	for _, s := range b.standards {
		tables := s.CSV()
		granted := b.proviso("granted", s, tables.With(workload.Granted()), contender.Proviso)
		eachRole := b.proviso("each-role", s, tables.With(workload.EachRole()), contender.Proviso)
		withBystanders := tables.With(workload.Granted(), workload.Bystanders(b.bystanders))
		crowded := b.proviso("crowded", s, withBystanders, contender.Proviso)
		bare, _ := b.opa(ctx, s, workload.Unguarded)
		if err := b.decide(ctx, s.Requests(), granted, eachRole, crowded, bare); err != nil {
			return nil, err
		}
		forbid := b.proviso("forbid", s, tables.With(s.Suspension()), contender.Proviso)
		guarded, _ := b.opa(ctx, s, workload.Guarded)
		if err := b.decide(ctx, s.RequestsUnderSuspension(), forbid, guarded); err != nil {
			return nil, err
		}
		title := fmt.Sprintf("%s, `granted` among %d other policies", users(s), b.bystanders)
		crowd := perDecision(title, crowded, granted, noSlower)
		crowd.Against = "Proviso without them"
		rows = append(rows,
			perDecision(users(s)+", permit by `granted`", granted, bare, target),
			perDecision(users(s)+", permit by `roles_of` and `possesses`", eachRole, bare, target),
			perDecision(users(s)+", forbid on an attribute", forbid, guarded, target),
			crowd)
	}
	return rows, nil
}

func (b *bench) proof(ctx context.Context) ([]report.Row, error) {
	var rows []report.Row
	target := report.Target{AtMost: 8}
	for _, s := range b.standards {
		roles := b.proviso("proof-roles", s, s.CSV(), contender.ProvisoProving)
		written := b.proviso("proof-granted", s, s.CSV().With(workload.Granted()), contender.ProvisoProving)
		bare, traced := b.opa(ctx, s, workload.Unguarded)
		if err := b.decide(ctx, s.Requests(), roles, written, bare, traced); err != nil {
			return nil, err
		}
		rows = append(rows,
			perDecision(users(s)+", roles alone", roles, bare, target),
			perDecision(users(s)+", roles alone", roles, traced, report.Target{}),
			perDecision(users(s)+", permit by `granted`", written, bare, target))
	}
	return rows, nil
}

func (b *bench) decide(ctx context.Context, requests []workload.Request, deciders ...*measure.Decider) error {
	if err := b.ready(); err != nil {
		return err
	}
	return measure.Decisions(ctx, b.decisions, requests, deciders...)
}

func (b *bench) proviso(
	kind string,
	s workload.Standard,
	files workload.Files,
	load func(workload.Files) (contender.Decider, error),
) *measure.Decider {
	if b.keep != "" {
		b.place(named(kind, s), files)
	}
	decide, err := load(files)
	b.faults = append(b.faults, err)
	return &measure.Decider{Name: "proviso-" + named(kind, s), Decide: decide}
}

func (b *bench) peer(
	name string,
	s workload.Standard,
	load func(workload.Standard) (contender.Decider, error),
) *measure.Decider {
	decide, err := load(s)
	b.faults = append(b.faults, err)
	return &measure.Decider{Name: name, Decide: decide}
}

func (b *bench) opa(ctx context.Context, s workload.Standard, rule string) (bare, traced *measure.Decider) {
	opa, err := contender.NewOPA(ctx, s, rule)
	b.faults = append(b.faults, err)
	bare = &measure.Decider{Name: "OPA, prepared", Decide: opa.Decide}
	traced = &measure.Decider{Name: "OPA with a buffer tracer", Decide: opa.Trace}
	return bare, traced
}

func perDecision(what string, proviso, peer *measure.Decider, target report.Target) report.Row {
	return report.Row{
		Measure: what,
		Proviso: report.Seconds(proviso.Seconds()),
		Against: peer.Name,
		Peer:    report.Seconds(peer.Seconds()),
		Target:  target,
	}
}

func users(s workload.Standard) string { return report.Count(s.Users) + " users" }
