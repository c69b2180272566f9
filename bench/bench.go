package main

import (
	"errors"
	"fmt"
	"io"
	"os"
	"path/filepath"
	"time"

	"github.com/proviso/proviso/bench/internal/measure"
	"github.com/proviso/proviso/bench/internal/workload"
)

// sizes says how large the workloads are and how long they are measured.
type sizes struct {
	standards          []workload.Standard // the last is the large one
	decisions, traffic measure.Plan
	runs, slowRuns     int // of a command
	bystanders         int
	layers, holders    int // of the diamonds
	wide, wideHolders  int
	namespaces         int
	resourceKinds      int // of the larger ordinary policy
	minedRows          int // 0 for all
}

var fullSizes = sizes{
	standards:     []workload.Standard{{Users: 1_000}, {Users: 10_000}, {Users: 100_000}},
	decisions:     measure.Plan{Rounds: 9, Turn: 100 * time.Millisecond},
	traffic:       measure.Plan{Rounds: 5, Turn: 2 * time.Second},
	runs:          5,
	slowRuns:      3,
	bystanders:    500,
	layers:        100,
	holders:       30,
	wide:          13_000,
	wideHolders:   10_000,
	namespaces:    5_000,
	resourceKinds: 100,
}

var quickSizes = sizes{
	standards:     []workload.Standard{{Users: 1_000}},
	decisions:     measure.Plan{Rounds: 1, Turn: 20 * time.Millisecond},
	traffic:       measure.Plan{Rounds: 1, Turn: 100 * time.Millisecond},
	runs:          1,
	slowRuns:      1,
	bystanders:    20,
	layers:        16,
	holders:       2,
	wide:          130,
	wideHolders:   100,
	namespaces:    20,
	resourceKinds: 12,
	minedRows:     20,
}

// bench is the state of one run.
type bench struct {
	options
	sizes
	dir     string // holds the workspaces, and the commands in bin
	log     io.Writer
	tools   tools
	written map[string]bool
	// faults gathers what goes wrong in setting up, so that a section reads as a plain list.
	// Nothing is measured while it holds any.
	faults []error
}

func newBench(o options, log io.Writer) (b *bench, err error) {
	b = &bench{options: o, sizes: fullSizes, log: log, written: map[string]bool{}}
	if o.quick {
		b.sizes = quickSizes
	}
	if o.keep == "" {
		b.dir, err = os.MkdirTemp("", "proviso-bench-")
		return b, err
	}
	if b.dir, err = filepath.Abs(o.keep); err != nil {
		return nil, err
	}
	return b, os.MkdirAll(b.dir, 0o755)
}

func (b *bench) close() {
	if b.keep == "" {
		os.RemoveAll(b.dir)
	}
}

func (b *bench) large() workload.Standard { return b.standards[len(b.standards)-1] }

// ready returns, and forgets, what went wrong in setting up.
func (b *bench) ready() error {
	err := errors.Join(b.faults...)
	b.faults = nil
	return err
}

// place writes a workspace, once, and returns its path within the folder where commands run.
func (b *bench) place(name string, files workload.Files) string {
	if !b.written[name] {
		err := files.Write(filepath.Join(b.dir, name))
		b.faults = append(b.faults, err)
		b.written[name] = err == nil
	}
	return name
}

// named returns the name of a workspace of the standard shape.
func named(kind string, s workload.Standard) string { return fmt.Sprint(kind, "-", s.Users) }
