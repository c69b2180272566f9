package process

import (
	"context"
	"os"
	"os/exec"
	"runtime/metrics"
	"slices"
)

// Rerun returns the command line of this process once more, with a variable set, and
// limited by --max-memory to what this process has left of the watchdog's limit.
func (w Watchdog) Rerun(ctx context.Context, variable string) *exec.Cmd {
	const mebibyte = 1 << 20
	live := []metrics.Sample{{Name: "/gc/heap/live:bytes"}}
	metrics.Read(live)
	left := Size(max((w.Memory-int64(live[0].Value.Uint64()))/mebibyte, 1) * mebibyte)
	args := os.Args[1:]
	if len(args) > 0 && args[len(args)-1] == "--" {
		args = args[:len(args)-1]
	}
	self, _ := os.Executable() // Without it, the command fails to start.
	cmd := exec.CommandContext(ctx, self, slices.Concat(args, []string{"--max-memory", left.String()})...)
	cmd.Env = append(os.Environ(), variable+"=1")
	return cmd
}
