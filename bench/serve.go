package main

import (
	"context"
	"encoding/json"
	"fmt"
	"path/filepath"
	"strings"

	"github.com/proviso/proviso/bench/internal/measure"
	"github.com/proviso/proviso/bench/internal/report"
	"github.com/proviso/proviso/bench/internal/workload"
)

func (b *bench) serve(ctx context.Context) ([]report.Row, error) {
	s := b.large()
	written := b.provisoServer(b.place(named("granted", s), s.CSV().With(workload.Granted())))
	roles := b.provisoServer(b.place(named("roles", s), s.CSV()))
	opa := b.opaServer(b.place(named("opa", s), s.OPA()))
	if err := b.ready(); err != nil {
		return nil, err
	}
	servers := []*measure.Server{written, opa, roles}
	for _, server := range servers {
		stop, err := server.Start(ctx, b.dir, filepath.Join(b.dir, server.Name+".log"), longer*b.timeout)
		if err != nil {
			return nil, err
		}
		defer stop()
	}
	if err := measure.Traffic(ctx, b.traffic, s.Requests(), servers...); err != nil {
		return nil, err
	}
	return append(served("Permit by `granted`", written, opa), served("Roles alone", roles, opa)...), nil
}

func served(what string, proviso, opa *measure.Server) []report.Row {
	const against = "`opa run --server`"
	return []report.Row{
		{
			Measure: what + ": requests",
			Proviso: report.Rate(proviso.Rate()),
			Against: against,
			Peer:    report.Rate(opa.Rate()),
			Target:  report.Target{AtLeast: 1},
		},
		{
			Measure: what + ": p99",
			Proviso: report.Seconds(proviso.P99()),
			Against: against,
			Peer:    report.Seconds(opa.P99()),
			Target:  report.Target{AtMost: 1},
		},
	}
}

func (b *bench) provisoServer(dir string) *measure.Server {
	return &measure.Server{
		Name: "serve-" + dir, Args: []string{b.tools.proviso, "serve", "-w", dir}, Path: "/access/v1/evaluation",
		Body: func(q *workload.Request) string {
			kind, id, _ := strings.Cut(q.Object, "/")
			const body = `{"subject":{"type":"user","id":%q},"action":{"name":%q},"resource":{"type":%q,"id":%q}}`
			return fmt.Sprintf(body, q.User, q.Action, kind, id)
		},
		Permitted: func(body []byte) (bool, error) {
			var answer struct{ Decision bool }
			err := json.Unmarshal(body, &answer)
			return answer.Decision, err
		},
	}
}

// opaServer logs no requests, and skips the version check, which is all that it would report to anyone.
func (b *bench) opaServer(dir string) *measure.Server {
	return &measure.Server{
		Name: "serve-" + dir,
		Args: []string{
			b.tools.opa, "run", "--server", "--skip-version-check", "--log-level", "error",
			"--optimize-store-for-read-speed", dir,
		},
		Path: "/v1/" + strings.ReplaceAll(workload.Unguarded, ".", "/"),
		Body: func(q *workload.Request) string { return `{"input":` + opaInput(q) + "}" },
		Permitted: func(body []byte) (bool, error) {
			var answer struct{ Result bool }
			err := json.Unmarshal(body, &answer)
			return answer.Result, err
		},
	}
}
