// Package meter measures one run of a command.
//
// Linux counts the memory of the process that starts a command toward the command's
// peak. The benchmark is large, so it leaves the starting to the small cmd/meter.
package meter

import (
	"context"
	"errors"
	"os"
	"os/exec"
	"time"
)

// Reading is what a run cost, and how it ended.
type Reading struct {
	Wall     time.Duration
	Peak     int64 // resident bytes; 0 where the system does not tell
	Exit     int   // -1 after a signal
	TimedOut bool
}

// Run runs a command, for at most the limit, with its output in a file and its errors passed on.
func Run(ctx context.Context, limit time.Duration, output string, args []string) (Reading, error) {
	file, err := os.Create(output)
	if err != nil {
		return Reading{}, err
	}
	defer file.Close()
	ctx, cancel := context.WithTimeout(ctx, limit)
	defer cancel()
	cmd := exec.CommandContext(ctx, args[0], args[1:]...)
	cmd.Stdout = file
	cmd.Stderr = os.Stderr
	start := time.Now()
	if err := cmd.Run(); cmd.ProcessState == nil {
		return Reading{}, err
	}
	return Reading{
		Wall: time.Since(start), Peak: peak(cmd.ProcessState), Exit: cmd.ProcessState.ExitCode(),
		TimedOut: errors.Is(ctx.Err(), context.DeadlineExceeded),
	}, nil
}
