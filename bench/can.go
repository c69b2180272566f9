package main

import (
	"context"
	"fmt"

	"github.com/proviso/proviso/bench/internal/measure"
	"github.com/proviso/proviso/bench/internal/report"
	"github.com/proviso/proviso/bench/internal/workload"
)

func (b *bench) can(ctx context.Context) ([]report.Row, error) {
	s := b.large()
	permit := s.Ask(s.Users/2, 0)
	denial := s.Ask(s.Users/2, 1)
	tables := b.place(named("roles", s), s.CSV())
	csv := b.canCommand(tables, permit)
	denied := b.canCommand(tables, denial)
	yaml := b.canCommand(b.place(named("yaml", s), s.YAML()), permit)
	rego := b.canCommand(b.place(named("rego", s), s.Rego()), permit)
	casbin := b.casbinCommand(s, permit)
	casbinDenied := b.casbinCommand(s, denial)
	opa := b.evalCommand(s, permit)
	if err := b.execute(ctx, b.runs, b.timeout, csv, casbin, opa, denied, casbinDenied, yaml, rego); err != nil {
		return nil, err
	}
	const eval = "`opa eval`"
	return []report.Row{
		timeRow(users(s)+" from CSV, a permit", csv, "Casbin", casbin, 1),
		timeRow("From CSV, a denial", denied, "Casbin", casbinDenied, 1),
		timeRow("From CSV", csv, eval, opa, noTarget),
		timeRow("From YAML", yaml, "Casbin", casbin, noTarget),
		timeRow("From Rego", rego, "Casbin", casbin, noTarget),
		memoryRow("Memory, from CSV", csv, eval, opa, 0.5),
		memoryRow("Memory, from CSV", csv, "Casbin", casbin, noTarget),
		memoryRow("Memory, from YAML", yaml, eval, opa, noTarget),
		memoryRow("Memory, from Rego", rego, eval, opa, noTarget),
	}, nil
}

func (b *bench) casbinCommand(s workload.Standard, q workload.Request) *measure.Command {
	return peerCommand(q, b.tools.casbin, b.place(named("casbin", s), s.Casbin()), q.User, q.Action, q.Object)
}

func (b *bench) evalCommand(s workload.Standard, q workload.Request) *measure.Command {
	return peerCommand(q, b.tools.opa, "eval", "--format", "raw", "--data", b.place(named("opa", s), s.OPA()),
		workload.Unguarded+" with input as "+opaInput(&q))
}

func opaInput(q *workload.Request) string {
	return fmt.Sprintf(`{"user":%q,"action":%q,"object":%q}`, q.User, q.Action, q.Object)
}
