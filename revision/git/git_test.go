package git_test

import (
	"context"
	"errors"
	"fmt"
	"io/fs"
	"os"
	"os/exec"
	"path/filepath"
	"strings"
	"testing"
	"testing/fstest"

	"github.com/google/go-cmp/cmp"

	"github.com/proviso/proviso/internal/testkit/gittest"
	"github.com/proviso/proviso/revision/git"
)

// TestMain lets the test binary serve as a pre-commit hook that prints the staged f.
func TestMain(m *testing.M) {
	if os.Getenv("PROVISO_TEST_HOOK") == "" {
		os.Exit(m.Run())
	}
	staged := must(git.Find(".").Index(context.Background()))
	fmt.Printf("<%s>\n", must(fs.ReadFile(staged, "sub/f")))
}

func must[T any](value T, err error) T {
	if err != nil {
		panic(err)
	}
	return value
}

func tree(t *testing.T, revision string) *git.FS {
	repo := git.Find(".")
	fsys := must(repo.Tree(t.Context(), must(repo.Resolve(t.Context(), revision))))
	t.Cleanup(func() { _ = fsys.Close() })
	return fsys
}

func index(t *testing.T) *git.FS {
	fsys := must(git.Find(".").Index(t.Context()))
	t.Cleanup(func() { _ = fsys.Close() })
	return fsys
}

func wantFiles(t *testing.T, fsys fs.FS, want map[string]string) {
	t.Helper()
	got := map[string]string{}
	err := fs.WalkDir(fsys, ".", func(name string, entry fs.DirEntry, err error) error {
		if err == nil && !entry.IsDir() {
			got[name] = string(must(fs.ReadFile(fsys, name)))
		}
		return err
	})
	if diff := cmp.Diff(want, got); err != nil || diff != "" {
		t.Errorf("error %v; files (-want +got):\n%s", err, diff)
	}
}

func TestIsAFileSystem(t *testing.T) {
	gittest.Init(t)
	gittest.Commit(
		t,
		"a.yaml",
		"1",
		"d/e/tab\tand\nbreak é",
		"2\x00\n",
		"d.txt",
		"",
		"-x",
		"3",
		"link",
		"-> d/../a.yaml",
	)
	for _, fsys := range []fs.FS{tree(t, "HEAD"), index(t)} {
		if err := fstest.TestFS(fsys, "a.yaml", "d/e/tab\tand\nbreak é", "d.txt", "-x", "link"); err != nil {
			t.Error(err)
		}
	}
}

func TestCommitIndexAndWorkTreeAreApart(t *testing.T) {
	for _, format := range []string{"sha1", "sha256"} {
		gittest.Init(t, "--object-format="+format)
		gittest.Commit(t, "sub/f", "committed", "top", "")
		gittest.Write(t, "sub/f", "staged", "empty", "")
		gittest.Git(t, "add", ".")
		gittest.Write(t, "sub/f", "edited", "intended", "not yet")
		gittest.Git(t, "add", "-N", "intended")
		before := must(os.ReadFile(".git/index"))
		t.Chdir("sub")
		wantFiles(t, tree(t, "main"), map[string]string{"sub/f": "committed", "top": ""})
		wantFiles(t, index(t), map[string]string{"sub/f": "staged", "top": "", "empty": ""})
		if string(must(os.ReadFile("../.git/index"))) != string(before) || string(must(os.ReadFile("f"))) != "edited" {
			t.Error("reading changed the index or the work tree")
		}
	}
}

func TestBeforeTheFirstCommit(t *testing.T) {
	gittest.Init(t)
	wantFiles(t, index(t), map[string]string{})
	gittest.Write(t, "f", "1")
	gittest.Git(t, "add", "f")
	wantFiles(t, tree(t, "HEAD"), map[string]string{})
	wantFiles(t, index(t), map[string]string{"f": "1"})
}

func TestHookSeesWhatIsCommitted(t *testing.T) {
	root := gittest.Init(t)
	gittest.Commit(t, "sub/f", "0")
	linked := filepath.Join(t.TempDir(), "linked")
	gittest.Git(t, "worktree", "add", linked)
	hook := fmt.Sprintf("#!/bin/sh\ncd sub && PROVISO_TEST_HOOK=1 exec '%s'\n", must(os.Executable()))
	if err := os.WriteFile(".git/hooks/pre-commit", []byte(hook), 0o700); err != nil {
		t.Fatal(err)
	}
	for _, dir := range []string{root, linked} {
		t.Chdir(dir)
		for option, want := range map[string]string{"-q": "<staged>", "-a": "<edited>", "sub/f": "<edited>"} {
			gittest.Write(t, "sub/f", "staged")
			gittest.Git(t, "add", ".")
			gittest.Write(t, "sub/f", "edited")
			if got := gittest.Git(t, "commit", "--allow-empty", "-m", "m", option); !strings.Contains(got, want) {
				t.Errorf("git commit %s in %s: the hook saw %q, want %s", option, dir, got, want)
			}
		}
	}
}

func TestHookVariablesStayWithTheirRepository(t *testing.T) {
	other := gittest.Init(t)
	gittest.Commit(t, "other", "1")
	here := gittest.Init(t)
	gittest.Commit(t, "here", "2")
	t.Setenv("GIT_DIR", filepath.Join(here, ".git"))
	t.Setenv("GIT_INDEX_FILE", filepath.Join(here, ".git", "index"))
	staged := must(git.Find(other).Index(t.Context()))
	wantFiles(t, staged, map[string]string{"other": "1"})
	if _, err := fs.ReadFile(staged, "other"); staged.Close() != nil || err != nil {
		t.Error(err)
	}
}

func TestLinksStayInTheTree(t *testing.T) {
	gittest.Init(t)
	gittest.Commit(t, "d/e/f", "1", "deep", "-> d/e", "back", "-> deep/../e/f",
		"up", "-> ../x", "absolute", "-> "+t.TempDir(), "loop", "-> loop", "dangling", "-> nothing")
	fsys := tree(t, "HEAD")
	for _, name := range []string{"deep/f", "back"} {
		if got := string(must(fs.ReadFile(fsys, name))); got != "1" {
			t.Errorf("%s holds %q", name, got)
		}
	}
	faults := map[string]string{
		"up":         "out of the repository",
		"absolute/x": "out of the repository",
		"loop":       "too many",
		"dangling":   "does not exist",
	}
	for name, want := range faults {
		_, err := fs.ReadFile(fsys, name)
		gittest.WantError(t, err, name, want)
	}
}

func TestNothingIsSkippedSilently(t *testing.T) {
	gittest.Init(t)
	gittest.Commit(t, "f", "0", "fine", "1", "lost", "gone")
	gittest.Git(t, "checkout", "-b", "topic")
	gittest.Commit(t, "f", "theirs")
	gittest.Git(t, "checkout", "main")
	gittest.Write(t, "f", "ours")
	gittest.Git(t, "update-index", "--add", "--cacheinfo", "160000,"+gittest.Git(t, "rev-parse", "HEAD")+",vendor")
	gittest.Git(t, "add", "f")
	gittest.Git(t, "commit", "-m", "m")
	if exec.CommandContext(t.Context(), "git", "merge", "topic").Run() == nil {
		t.Fatal("the merge should conflict")
	}
	_, err := fs.ReadFile(index(t), "f")
	gittest.WantError(t, err, "merge conflict")
	for _, fsys := range []fs.FS{tree(t, "HEAD"), index(t)} {
		_, err = fs.ReadDir(fsys, "vendor")
		gittest.WantError(t, err, "vendor", "submodule")
		_, err = fs.Stat(fsys, "vendor/policy")
		gittest.WantError(t, err, "submodule")
		must(fs.ReadFile(fsys, "fine"))
	}
	id := gittest.Git(t, "rev-parse", "HEAD:lost")
	if err := os.Remove(filepath.Join(".git/objects", id[:2], id[2:])); err != nil {
		t.Fatal(err)
	}
	_, err = fs.ReadFile(tree(t, "HEAD"), "lost")
	gittest.WantError(t, err, "missing or damaged")
}

func TestOnlyCommitsResolve(t *testing.T) {
	gittest.Init(t)
	gittest.Commit(t, "f", "0")
	gittest.Commit(t, "f", "1")
	unknown := []string{
		"", "--all", "--output=x", "-h", "^HEAD", "HEAD\nHEAD", "HEAD:f",
		"HEAD~1..HEAD", "HEAD~2", "nope", strings.Repeat("a", 40),
	}
	for _, name := range unknown {
		if got, err := git.Find(".").Resolve(t.Context(), name); !errors.Is(err, git.ErrUnknownRevision) {
			t.Errorf("Resolve(%q) = %v, %v", name, got, err)
		}
	}
}

func TestShallowCloneSaysHowToFetch(t *testing.T) {
	origin := gittest.Init(t)
	gittest.Commit(t, "f", "base")
	base := gittest.Git(t, "rev-parse", "HEAD")
	gittest.Git(t, "branch", "topic")
	gittest.Commit(t, "f", "main")
	gittest.Git(t, "checkout", "topic")
	gittest.Commit(t, "f", "topic")

	gittest.Folder(t)
	gittest.Git(t, "clone", "--depth=1", "--no-single-branch", "file://"+origin, ".")
	_, err := git.Find(".").MergeBase(t.Context(), "origin/main", "HEAD")
	gittest.WantError(t, err, "git fetch --unshallow")
	_, err = git.Find(".").Resolve(t.Context(), "main")
	gittest.WantError(t, err, `did you mean "origin/main"`)

	gittest.Folder(t)
	gittest.Git(t, "clone", "--depth=1", "file://"+origin, ".")
	_, err = git.Find(".").Resolve(t.Context(), "HEAD~1")
	gittest.WantError(t, err, "git fetch --unshallow")
	_, err = git.Find(".").MergeBase(t.Context(), "origin/main", "HEAD")
	gittest.Git(t, strings.Fields(strings.Split(err.Error(), "`")[1])[1:]...) // follow the advice
	if got := must(git.Find(".").MergeBase(t.Context(), "origin/main", "HEAD")); got.String() != base {
		t.Errorf("merge base %s, want %s", got, base)
	}
}
