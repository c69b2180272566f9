//go:build !linux

package render

import "os/exec"

// runWithin runs a command. Only on Linux is its memory watched.
func runWithin(cmd *exec.Cmd, _ int64) error { return cmd.Run() }
