package installtest

import (
	"crypto/sha256"
	"fmt"
	"os"
	"os/exec"
	"path/filepath"
	"runtime"
	"strings"
	"testing"
)

const module = "github.com/proviso/proviso"

func TestGoInstall(t *testing.T) {
	checkout := clone(t)
	bin := t.TempDir()
	t.Setenv("GOBIN", bin)
	run(t, checkout, 0, "go", "install", "./cmd/proviso")
	check(t, os.RemoveAll(checkout))
	wantMainJob(t, filepath.Join(bin, "proviso"))
}

func TestReleaseArchive(t *testing.T) {
	checkout := clone(t)
	dist := t.TempDir()
	if runtime.GOOS == "windows" {
		t.Skip("scripts/release needs a Unix shell")
	}
	script := filepath.Join(checkout, "scripts", "release")
	wantAll(t, run(t, dist, 2, script, "-o", ".", "1.2"), "must look like v1.2.3")
	wantAll(t, run(t, dist, 2, script, "-o", ".", "v1.2.3", "plan9/386"), "unknown target")
	run(t, dist, 0, script, "-o", ".", "v1.2.3", runtime.GOOS+"/"+runtime.GOARCH)
	check(t, os.RemoveAll(checkout))

	name := "proviso_1.2.3_" + runtime.GOOS + "_" + runtime.GOARCH
	want := fmt.Sprintf("%x  %s.tar.gz\n", sha256.Sum256(read(t, dist, name+".tar.gz")), name)
	if got := string(read(t, dist, "proviso_1.2.3_checksums.txt")); got != want {
		t.Errorf("checksums are %q, want %q", got, want)
	}
	run(t, dist, 0, "tar", "xzf", name+".tar.gz")
	program := filepath.Join(dist, name, "proviso")
	wantAll(t, run(t, dist, 0, program, "--version"), "v1.2.3")
	wantMainJob(t, program)
}

func TestLibraryFromAnotherModule(t *testing.T) {
	checkout := clone(t)
	client := t.TempDir()
	check(t, os.CopyFS(client, os.DirFS("testdata/client")))
	// Offline, the go command cannot look versions up, so the client starts from Proviso's own.
	for _, name := range []string{"go.mod", "go.sum"} {
		check(t, os.WriteFile(filepath.Join(client, name), read(t, checkout, name), 0o600))
	}
	run(
		t,
		client,
		0,
		"go",
		"mod",
		"edit",
		"-module=example.com/client",
		"-require="+module+"@v0.0.0",
		"-replace="+module+"="+checkout,
	)
	run(t, client, 0, "go", "build", "-o", client+string(filepath.Separator), ".")
	wantAll(t, run(t, company(t), 0, filepath.Join(client, "client")),
		"before: deny\nafter: permit\n",
		"holds(bea, payment-approver) people.yaml:3\npossesses(payment-approver, approve, invoices) roles.yaml:13\n",
		"13 gained, 1 lost\n")
}

// wantMainJob asks, checks, compares and reports, where there is no checkout to read from.
func wantMainJob(t *testing.T, program string) {
	t.Helper()
	dir := company(t)
	run(t, dir, 0, program, "init", "finance")
	wantAll(
		t,
		run(t, dir, 0, program, "-w", "finance", "can", "lisa", "modify", "records"),
		"permit",
		"holds(lisa, admin)",
	)
	run(t, dir, 0, program, "-w", "old", "check")
	wantAll(t, run(t, dir, 1, program, "-w", "new", "check"), "pay-cycle")
	wantAll(t, run(t, dir, 1, program, "diff", "old", "new", "--fail-on", "gain"), "holds(bea, payment-approver)")
	wantAll(
		t,
		run(t, filepath.Join(dir, "new"), 0, program, "report", "--base", "../old", "-o", "-"),
		"13 gained, 1 lost",
		"function layOut",
	)
}

// clone returns a checkout of the last commit, and keeps the go command off the network.
func clone(t *testing.T) string {
	t.Helper()
	if os.Getenv("PROVISO_INSTALL_TEST") != "1" {
		t.Skip("set PROVISO_INSTALL_TEST=1 to build and install Proviso, which takes minutes")
	}
	t.Setenv("GOPROXY", "off")
	t.Setenv("GOWORK", "off")
	root, err := filepath.Abs("../../..")
	check(t, err)
	dir := t.TempDir()
	run(
		t,
		dir,
		0,
		"git",
		"clone",
		"--quiet",
		"--depth=1",
		"file:///"+strings.TrimPrefix(filepath.ToSlash(root), "/"),
		"proviso",
	)
	return filepath.Join(dir, "proviso")
}

func company(t *testing.T) string {
	t.Helper()
	dir := t.TempDir()
	check(t, os.CopyFS(dir, os.DirFS("../../../testdata/company")))
	return dir
}

func run(t *testing.T, dir string, code int, program string, args ...string) string {
	t.Helper()
	cmd := exec.CommandContext(t.Context(), program, args...)
	cmd.Dir = dir
	out, err := cmd.CombinedOutput()
	if cmd.ProcessState.ExitCode() != code {
		t.Fatalf("%s: %v, want exit code %d\n%s", cmd, err, code, out)
	}
	return string(out)
}

func wantAll(t *testing.T, got string, parts ...string) {
	t.Helper()
	for _, part := range parts {
		if !strings.Contains(got, part) {
			t.Errorf("the output lacks %q:\n%.2000s", part, got)
		}
	}
}

func read(t *testing.T, dir, name string) []byte {
	t.Helper()
	content, err := os.ReadFile(filepath.Join(dir, name))
	check(t, err)
	return content
}

func check(t *testing.T, err error) {
	t.Helper()
	if err != nil {
		t.Fatal(err)
	}
}
