package process

import (
	"bytes"
	"fmt"
	"os"
	"runtime"
	"runtime/debug"
	"runtime/metrics"
	"time"

	"github.com/open-policy-agent/opa/v1/ast"

	"github.com/proviso/proviso/internal/sandbox"
)

// Watchdog ends the process at the limits that a library cannot keep: OPA
// neither interrupts a built-in nor bounds the memory that it takes.
type Watchdog struct {
	Memory int64 // bytes
	// Evaluation is how long Rego may stay inside one step. Other work may take any time.
	Evaluation time.Duration
	Total      time.Duration // for the whole process; zero means no limit
}

const (
	memoryInterval = 20 * time.Millisecond
	stepInterval   = 250 * time.Millisecond
	// grace lets an evaluation report its own deadline first, as it can name the rule.
	grace = time.Second
	// headroom is the garbage that may always gather. Most commands end before it has.
	headroom     = 48 << 20
	maxGCPercent = 800
)

// Start tunes the garbage collector and begins to watch. Past a limit it calls end,
// which must not return, with the cause.
func (w Watchdog) Start(end func(error)) {
	stop := func(err error) {
		exitLock.Lock()
		end(err)
	}
	// Garbage must not count, so the collector works harder before the limit is near.
	debug.SetMemoryLimit(min(debug.SetMemoryLimit(-1), w.Memory/5*4))
	tune := os.Getenv("GOGC") == ""
	if tune {
		debug.SetGCPercent(maxGCPercent)
	}
	guardBuiltins(w.Memory, func(at *ast.Location) { stop(fmt.Errorf("%v: %w", at, w.outOfMemory())) })
	go func() { stop(w.watchMemory(tune)) }()
	go func() { stop(w.watchSteps()) }()
	if w.Total > 0 {
		time.AfterFunc(
			w.Total,
			func() { stop(fmt.Errorf("stopped after %v; raise --timeout to wait longer", w.Total)) },
		)
	}
}

func (w Watchdog) outOfMemory() error {
	const format = "stopped on needing more than %v of memory; " +
		"look for Rego that builds a huge value, or raise --max-memory"
	return fmt.Errorf(format, Size(w.Memory))
}

func (w Watchdog) watchMemory(tune bool) error {
	samples := []metrics.Sample{
		{Name: "/memory/classes/total:bytes"}, {Name: "/memory/classes/heap/released:bytes"},
		{Name: "/memory/classes/heap/free:bytes"}, {Name: "/gc/heap/live:bytes"},
	}
	value := func(i int) int64 { return int64(samples[i].Value.Uint64()) }
	for percent := maxGCPercent; ; {
		time.Sleep(memoryInterval)
		metrics.Read(samples)
		if value(0)-value(1)-value(2) > w.Memory {
			return w.outOfMemory()
		}
		// The percentage only falls, since setting it stops the world.
		if fitting := max(100, int(100*headroom/max(value(3), 1))); tune && fitting < percent {
			percent = fitting
			debug.SetGCPercent(percent)
		}
	}
}

func (w Watchdog) watchSteps() error {
	stacks := make([]byte, 256<<10)
	// Counting ticks, not reading the clock, leaves out the time that a laptop slept.
	for stuck := time.Duration(0); stuck-grace <= w.Evaluation; {
		time.Sleep(stepInterval)
		stuck += stepInterval
		if sandbox.TakeHeartbeat() || !inRego(stacks[:runtime.Stack(stacks, true)]) {
			stuck = 0
		}
	}
	const format = "stopped as one step of Rego ran past the time limit of %v; " +
		"look for a rule that works on a huge value, or raise --max-eval-time"
	return fmt.Errorf(format, w.Evaluation)
}

// inRego reports whether a dump of all stacks shows a workspace's Rego being evaluated
// or its policies compiled. Asking the stacks costs an evaluation nothing, where announcing
// its start and end would. The escalation checks are Proviso's own Rego, and have no limit.
func inRego(stacks []byte) bool {
	for stack := range bytes.SplitSeq(stacks, []byte("\n\n")) {
		has := func(frame string) bool { return bytes.Contains(stack, []byte(frame)) }
		if has("opa/v1/topdown.(*") && !has("/internal/escalation.") || has("/internal/policy.Load(") {
			return true
		}
	}
	return false
}
