// Package git shows a commit or the index of a git repository as an [io/fs.FS],
// so that a workspace loads from history as it does from a folder.
//
// It runs the git command, and only commands that read: the work tree and the
// index stay as they are.
package git

import (
	"bytes"
	"context"
	"errors"
	"fmt"
	"os"
	"os/exec"
	"path/filepath"
	"slices"
	"strings"
)

// Repository is a git repository with a work tree.
type Repository struct {
	root string
	env  []string
}

// Find returns the repository that holds an existing folder, or nil. It does not
// start git, so it is quick and works where git is not installed.
func Find(dir string) *Repository {
	root := findRoot(dir)
	if root == "" {
		return nil
	}
	env := os.Environ()
	if root != findRoot(".") {
		// A hook's variables describe the repository that it runs in, and no other.
		env = slices.DeleteFunc(env, func(entry string) bool {
			name, _, _ := strings.Cut(entry, "=")
			return slices.Contains(localVariables, name)
		})
	} else if tree := realPath(os.Getenv("GIT_WORK_TREE")); tree != "" {
		// Git will run in the root, where relative values would mean other folders.
		env = append(env, "GIT_WORK_TREE="+tree)
		if gitDir := realPath(os.Getenv("GIT_DIR")); gitDir != "" {
			env = append(env, "GIT_DIR="+gitDir)
		}
	}
	return &Repository{root: root, env: append(env, "GIT_OPTIONAL_LOCKS=0", "GIT_TERMINAL_PROMPT=0")}
}

// Root returns the top folder of the work tree: absolute, and free of symbolic links.
func (r *Repository) Root() string { return r.root }

var localVariables = []string{
	"GIT_DIR", "GIT_WORK_TREE", "GIT_INDEX_FILE", "GIT_COMMON_DIR", "GIT_PREFIX",
	"GIT_OBJECT_DIRECTORY", "GIT_ALTERNATE_OBJECT_DIRECTORIES", "GIT_SHALLOW_FILE",
}

func findRoot(dir string) string {
	declared := realPath(os.Getenv("GIT_WORK_TREE"))
	for dir = realPath(dir); dir != ""; dir = filepath.Dir(dir) {
		if dir == declared || hasGitDir(dir) {
			return dir
		}
		if dir == filepath.Dir(dir) {
			break
		}
	}
	return ""
}

// hasGitDir accepts a folder .git, and the file that stands for it in a linked
// work tree or a submodule.
func hasGitDir(dir string) bool {
	if info, err := os.Stat(filepath.Join(dir, ".git")); err != nil || !info.IsDir() {
		return err == nil
	}
	_, err := os.Lstat(filepath.Join(dir, ".git", "HEAD"))
	return err == nil
}

// realPath returns "" for a path that does not exist.
func realPath(name string) string {
	if name == "" {
		return ""
	}
	absolute, err := filepath.Abs(name)
	if err != nil {
		return ""
	}
	resolved, _ := filepath.EvalSymlinks(absolute)
	return resolved
}

// command runs in the root, which is also what a relative GIT_INDEX_FILE is relative to.
func (r *Repository) command(ctx context.Context, args ...string) *exec.Cmd {
	cmd := exec.CommandContext(ctx, "git", append([]string{"-c", "core.fsmonitor=false"}, args...)...)
	cmd.Dir = r.root
	cmd.Env = r.env
	return cmd
}

func (r *Repository) output(ctx context.Context, args ...string) (string, error) {
	out, err := r.command(ctx, args...).Output()
	var exit *exec.ExitError
	switch {
	case errors.Is(err, exec.ErrNotFound):
		return "", fmt.Errorf("reading a revision needs git; install it: %w", err)
	case errors.As(err, &exit):
		return "", fmt.Errorf("git %s: %s (%w)", args[0], bytes.TrimSpace(exit.Stderr), err)
	}
	return strings.TrimSuffix(string(out), "\n"), err
}

// isNotFound tells git's answer "there is none" from its failures.
func isNotFound(err error) bool {
	var exit *exec.ExitError
	return errors.As(err, &exit) && exit.ExitCode() == 1
}
