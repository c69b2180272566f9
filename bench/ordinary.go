package main

import (
	"context"
	"fmt"
	"path/filepath"

	"github.com/proviso/proviso/bench/internal/report"
	"github.com/proviso/proviso/bench/internal/workload"
)

func (b *bench) ordinary(ctx context.Context) ([]report.Row, error) {
	folder := b.place("ordinary-input", workload.Files{"input.json": workload.OrdinaryInput})
	input := filepath.Join(folder, "input.json")
	var rows []report.Row
	for _, size := range []struct {
		kinds  int
		atMost float64
	}{{10, 10}, {b.resourceKinds, 100}} {
		before, after := workload.Ordinary{Kinds: size.kinds}.Sides()
		old := b.place(fmt.Sprint("ordinary-", size.kinds), before)
		next := b.place(old+"-changed", after)
		compare := provisoCommand(b, func(d diff) bool { return d.shows(workload.Moves{Lost: 1}) }, "diff", old, next)
		eval := peerCommand(workload.Request{Permitted: true},
			b.tools.opa, "eval", "--format", "raw", "--data", old, "--input", input, workload.OrdinaryEntry)
		if err := b.execute(ctx, b.runs, b.timeout, compare, eval); err != nil {
			return nil, err
		}
		title := fmt.Sprintf("One edit among %s bodies of `allow`", report.Count(4*size.kinds))
		rows = append(rows, timeRow(title, compare, "`opa eval` of one input", eval, size.atMost))
	}
	return rows, nil
}
