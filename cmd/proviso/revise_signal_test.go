//go:build unix

package main

import (
	"fmt"
	"os"
	"os/exec"
	"path/filepath"
	"strings"
	"syscall"
	"testing"
)

func TestASignalWaitsUntilEveryFileIsWritten(t *testing.T) {
	const users = 100
	for _, signal := range []syscall.Signal{syscall.SIGINT, syscall.SIGTERM} {
		dir := t.TempDir()
		var change strings.Builder
		for i := range users {
			content := fmt.Appendf(nil, "users: {u%d: {roles: [clerk]}}\n", i)
			if err := os.WriteFile(filepath.Join(dir, fmt.Sprintf("u%d.yaml", i)), content, 0o600); err != nil {
				t.Fatal(err)
			}
			fmt.Fprintf(&change, "+ holds(u%d, admin)\n", i)
		}
		cmd := exec.CommandContext(t.Context(), "proviso", "-w", dir, "revise", "-", "--write")
		cmd.Stdin = strings.NewReader(change.String())
		if err := cmd.Start(); err != nil {
			t.Fatal(err)
		}
		ended := make(chan error, 1)
		go func() { ended <- cmd.Wait() }()
		// The first temporary file shows that the writing has begun.
		for len(ended) == 0 {
			if entries, _ := os.ReadDir(dir); len(entries) > users {
				_ = cmd.Process.Signal(signal) // The process may have ended.
				break
			}
		}
		<-ended //nolint:errcheck // Whether the signal came in time, the files must be whole.

		entries, err := os.ReadDir(dir)
		if err != nil || len(entries) != users {
			t.Fatalf("after %v there are %d files, want %d: %v", signal, len(entries), users, err)
		}
		for _, entry := range entries {
			content, err := os.ReadFile(filepath.Join(dir, entry.Name()))
			if err != nil || !strings.Contains(string(content), "admin") {
				t.Fatalf("after %v, %s is not changed", signal, entry.Name())
			}
		}
	}
}
