package main

import (
	"bytes"
	"context"
	"encoding/csv"
	"errors"
	"fmt"
	"os"
	"path/filepath"
	"strings"

	"github.com/proviso/proviso/bench/internal/measure"
	"github.com/proviso/proviso/bench/internal/report"
	"github.com/proviso/proviso/bench/internal/workload"
)

var errNoCorpus = errors.New("PROVISO_CORPUS does not name the folder of public data")

func (b *bench) access(ctx context.Context) ([]report.Row, error) {
	corpus := os.Getenv("PROVISO_CORPUS")
	if corpus == "" {
		return nil, errNoCorpus
	}
	mined, err := workload.ReadMined(filepath.Join(corpus, "tables", "americas_large"), b.minedRows)
	if err != nil {
		return nil, err
	}
	verify := func(output []byte) error { return lists(output, mined.Pairs) }
	tables := b.place("americas", mined.Tables)
	policy := b.place("americas-casbin", mined.Casbin)
	proviso := &measure.Command{
		Args:   []string{b.tools.proviso, "access", "--format", "csv", "-w", tables},
		Verify: verify,
	}
	casbin := &measure.Command{Args: []string{b.tools.casbin, policy}, Verify: verify}
	if err := b.execute(ctx, b.runs, longer*b.timeout, proviso, casbin); err != nil {
		return nil, err
	}
	return []report.Row{
		timeRow(report.Count(len(mined.Pairs))+" pairs", proviso, "Casbin's implicit permissions", casbin, 0.1),
		memoryRow("Its memory", proviso, "Casbin", casbin, noTarget),
	}, nil
}

// lists checks that a table of user, action and object has the published pairs and no others.
func lists(output []byte, published map[workload.Pair]bool) error {
	rows, err := csv.NewReader(bytes.NewReader(output)).ReadAll()
	if err != nil {
		return err
	}
	if len(rows) == 0 || len(rows[0]) < 3 {
		return errors.New("no table of user, action and object")
	}
	seen := map[workload.Pair]bool{}
	for _, row := range rows[1:] {
		pair := workload.Pair{User: row[0], Permission: row[2]}
		if !published[pair] || row[1] != "use" || strings.Join(row[3:], "") != "" {
			return fmt.Errorf("%q is not in the published table", row)
		}
		seen[pair] = true
	}
	if len(seen) != len(published) {
		return fmt.Errorf("%d pairs, want %d", len(seen), len(published))
	}
	return nil
}
