// Package gittest builds throwaway git repositories for tests.
package gittest

import (
	"os"
	"os/exec"
	"path/filepath"
	"strings"
	"testing"
)

// Folder returns an empty temporary folder, free of links, and makes it the current one.
// It shields the test from the git settings of whoever runs it.
func Folder(t *testing.T) string {
	t.Helper()
	for _, entry := range os.Environ() {
		if name, _, _ := strings.Cut(entry, "="); strings.HasPrefix(name, "GIT_") {
			t.Setenv(name, "") // registers the restoring
			check(t, os.Unsetenv(name))
		}
	}
	t.Setenv("GIT_CONFIG_GLOBAL", os.DevNull)
	t.Setenv("GIT_CONFIG_NOSYSTEM", "1")
	for _, who := range []string{"GIT_AUTHOR", "GIT_COMMITTER"} {
		t.Setenv(who+"_NAME", "test")
		t.Setenv(who+"_EMAIL", "test@example.com")
	}
	dir, err := filepath.EvalSymlinks(t.TempDir())
	check(t, err)
	t.Chdir(dir)
	return dir
}

// Init is [Folder] with an empty repository in it, on branch main.
func Init(t *testing.T, options ...string) string {
	t.Helper()
	dir := Folder(t)
	Git(t, append([]string{"init", "-b", "main"}, options...)...)
	return dir
}

// Git runs git in the current folder and returns what it printed.
func Git(t *testing.T, args ...string) string {
	t.Helper()
	out, err := exec.CommandContext(t.Context(), "git", args...).CombinedOutput()
	if err != nil {
		t.Fatalf("git %v: %v\n%s", args, err, out)
	}
	return strings.TrimSpace(string(out))
}

// Write takes names and contents in turn. The content "-> TARGET" makes a symbolic link.
func Write(t *testing.T, files ...string) {
	t.Helper()
	for ; len(files) > 0; files = files[2:] {
		name := files[0]
		content := files[1]
		check(t, os.MkdirAll(filepath.Dir(name), 0o750))
		check(t, os.RemoveAll(name))
		if target, ok := strings.CutPrefix(content, "-> "); ok {
			check(t, os.Symlink(target, name))
		} else {
			check(t, os.WriteFile(name, []byte(content), 0o600))
		}
	}
}

// Commit writes files as [Write] does and commits everything.
func Commit(t *testing.T, files ...string) {
	t.Helper()
	Write(t, files...)
	Git(t, "add", "-A")
	Git(t, "commit", "--allow-empty", "-m", "change")
}

// WantError fails the test unless the error says all the given things.
func WantError(t *testing.T, err error, parts ...string) {
	t.Helper()
	for _, part := range parts {
		if err == nil || !strings.Contains(err.Error(), part) {
			t.Errorf("got error %v, want one that says %q", err, part)
		}
	}
}

func check(t *testing.T, err error) {
	t.Helper()
	if err != nil {
		t.Fatal(err)
	}
}
