//go:build unix

package main

import (
	"bufio"
	"os"
	"os/exec"
	"path/filepath"
	"strings"
	"syscall"
	"testing"
)

func TestServeOutlivesAWorkspaceThatPassesItsLimits(t *testing.T) {
	dir := t.TempDir()
	write := func(name, content string) {
		if err := os.WriteFile(filepath.Join(dir, name), []byte(content), 0o600); err != nil {
			t.Fatal(err)
		}
	}
	write("facts.yaml", "users: {ann: {permissions: {doc: [read]}}}")
	cmd := exec.CommandContext(
		t.Context(),
		"proviso",
		"serve",
		"-w",
		dir,
		"--addr",
		"127.0.0.1:0",
		"--max-memory",
		"256MiB",
		"--reload-interval",
		"100ms",
		"--timeout",
		"2m",
	)
	log, err := cmd.StderrPipe()
	if err != nil || cmd.Start() != nil {
		t.Fatal("cannot start the server", err)
	}
	lines := bufio.NewScanner(log)
	next := func(want string) {
		t.Helper()
		if lines.Scan(); !strings.Contains(lines.Text(), want) {
			t.Fatalf("the log says %q, want %q", lines.Text(), want)
		}
	}
	next("listening")
	// The file is new, so the server learns of it only from the process that it ended.
	write("more.rego", "package facts\nusers.bo.attributes.size := bits.lsh(1, 100000000000)\n")
	next("a trial load failed")
	write("more.rego", "package facts\nusers.bo.attributes.size := 1\n")
	next(`"changed":true`)
	_ = cmd.Process.Signal(syscall.SIGTERM)
	next("shutting down")
	if err := cmd.Wait(); err != nil {
		t.Errorf("the exit is %v, want 0", err)
	}
}
