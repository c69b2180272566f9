package locate_test

import (
	"io/fs"
	"os"
	"path/filepath"
	"strings"
	"testing"
	"testing/fstest"

	"github.com/proviso/proviso/cmd/internal/locate"
	"github.com/proviso/proviso/internal/testkit/gittest"
)

func request(paths string) locate.Request {
	return locate.Request{Paths: strings.Fields(paths), Stdin: strings.NewReader("piped"), MaxBytes: 5}
}

func workTree(t *testing.T, paths string) *locate.Location {
	t.Helper()
	p, err := request(paths).WorkTree()
	if err != nil {
		t.Fatal(err)
	}
	t.Cleanup(func() { _ = p.Close() })
	return p
}

// show lists what a loader would find, as name=content.
func show(p *locate.Location) string {
	var found []string
	for _, top := range p.Paths {
		_ = fs.WalkDir(p.FS, top, func(name string, entry fs.DirEntry, err error) error {
			if content, unread := fs.ReadFile(p.FS, name); err == nil && unread == nil && !entry.IsDir() {
				found = append(found, name+"="+string(content))
			}
			return nil
		})
	}
	return strings.Join(found, " ")
}

func want[T comparable](t *testing.T, got, want T) {
	t.Helper()
	if got != want {
		t.Errorf("got %v, want %v", got, want)
	}
}

func TestWorkTreeIsRootedAtTheRepositoryWithoutGit(t *testing.T) {
	root := gittest.Init(t)
	gittest.Write(t, "access/a/f", "1", "access/b/g", "2", "shared/h", "3", "access/secret", "-> ../.git/config")
	t.Setenv("PATH", "")
	t.Chdir("access")
	p := workTree(t, "a b/g -")
	want(t, show(p), "access/a/f=1 access/b/g=2 access/stdin.yaml=piped")
	want(t, p.Root, root)
	want(t, p.Repo, root)
	want(t, p.RepoPath("a/f"), "access/a/f")
	want(t, workTree(t, "b/g").RepoPath("g"), "access/b/g")
	_, err := fs.ReadFile(p.FS, "shared/h")
	want(t, err, nil)
	_, err = fs.ReadFile(p.FS, "access/secret")
	gittest.WantError(t, err, "leads out of the workspace")
	_, _, err = request("").Sides(t.Context(), nil)
	gittest.WantError(t, err, "needs git")
}

func TestWorkTreeIsAFileSystem(t *testing.T) {
	gittest.Folder(t)
	gittest.Write(t, "a/f", "1", "g", "2", "link", "-> a/f")
	want(t, fstest.TestFS(workTree(t, "").FS, "a/f", "g", "link"), nil)
}

func TestOnlyNamedPlacesCanBeRead(t *testing.T) {
	root := gittest.Folder(t)
	gittest.Write(t, "a/f", "1", "b/g", "2", "between/h", "3", "top", "4",
		"a/across", "-> ../b/g", "a/out", "-> ../between/h", "a/dir", "-> "+filepath.Join(root, "between"))
	p := workTree(t, "a b")
	want(t, show(p), "a/across=2 a/f=1 b/g=2")
	for _, name := range []string{"a/out", "a/dir/h", "between/h", "top"} {
		_, err := fs.ReadFile(p.FS, name)
		gittest.WantError(t, err, name, "name it with -w")
	}
	_, err := fs.ReadDir(p.FS, ".")
	gittest.WantError(t, err, "outside the workspace")
	want(t, show(workTree(t, "a/out")), "out=3")
	want(t, show(workTree(t, "a/dir")), "h=3")
	want(t, show(workTree(t, "a/dir/../b")), "g=2")
	want(t, show(workTree(t, "- -")), "stdin.yaml=piped")
}

func TestWorkTreeErrors(t *testing.T) {
	gittest.Folder(t)
	gittest.Write(t, "stdin.yaml", "1")
	_, err := request("nope").WorkTree()
	gittest.WantError(t, err, "nope: no such file")
	_, err = request(". -").WorkTree()
	gittest.WantError(t, err, "rename the file")
	_, err = locate.Request{Paths: []string{"-"}, Stdin: strings.NewReader("123"), MaxBytes: 2}.WorkTree()
	gittest.WantError(t, err, "limit of 2 bytes")
	_, err = request("").Staged(t.Context())
	gittest.WantError(t, err, "not in a git repository")
}

func TestStaged(t *testing.T) {
	gittest.Init(t)
	gittest.Write(t, "w/f", "staged")
	gittest.Git(t, "add", ".")
	gittest.Write(t, "w/f", "edited", "new/g", "1")
	_, err := request("new").Staged(t.Context())
	gittest.WantError(t, err, "new is not in the index")
	t.Chdir("w")
	p, err := request("").Staged(t.Context())
	if err != nil {
		t.Fatal(err)
	}
	want(t, show(p), "w/f=staged")
	want(t, p.Close(), nil)
}

func TestSides(t *testing.T) {
	gittest.Init(t)
	gittest.Commit(t, "w/f", "base", "gone/f", "g", "v1/f", "1", "v2/f", "2", "current", "-> v1")
	gittest.Git(t, "branch", "topic")
	gittest.Git(t, "branch", "v1")
	gittest.Commit(t, "w/f", "main")
	gittest.Git(t, "checkout", "topic")
	gittest.Commit(t, "w/f", "topic")
	gittest.Write(t, "w/f", "edited", "new/f", "n", "current", "-> v2", "copy/w/f", "copy")
	want(t, os.RemoveAll("gone"), nil)

	for _, c := range []struct{ paths, args, before, after, fault string }{
		{"w", "", "w/f=topic?", "w/f=edited", ""},
		{"w", "main", "w/f=main?", "w/f=edited", ""},
		{"w", "HEAD~1 main", "w/f=base?", "w/f=main", ""},
		{"w", "main..topic", "w/f=main?", "w/f=topic", ""},
		{"w", "main...", "w/f=base?", "w/f=topic", ""},
		{"w", "...main", "w/f=base?", "w/f=main", ""},
		{"w", "copy main", "copy/w/f=copy", "w/f=main", ""},
		{"w", "v1^{commit} .", "w/f=base?", "w/f=edited", ""},
		{"", "./v1 v2", "v1/f=1", "v2/f=2", ""},
		{"", "w/../v1/f -", "v1/f=1", "stdin.yaml=piped", ""},
		{"current", "", "current/f=1?", "v2/f=2", ""},
		{"new", "", "?", "new/f=n", ""},
		{"gone", "", "gone/f=g", "?", ""},
		{"w", "v2 copy", "?", "copy/w/f=copy", ""},
		{"w typo", "", "", "", "typo is in neither HEAD nor work tree"},
		{"", "v1", "", "", "write ./v1 for the path or v1^{commit}"},
		{"", "mian", "", "", `no file or folder is named "mian", and unknown git revision`},
		{"", "../nope", "", "", "no such file"},
		{"", "main..topic main", "", "", "give it alone"},
		{"", "--output=x...main", "", "", "unknown git revision"},
		{"../w", "v2 copy", "", "", "cannot select within"},
		{"-", "", "", "", "give - as OLD or NEW"},
		{"", "a b c", "", "", "two sides"},
	} {
		t.Run(c.paths+" "+c.args, func(t *testing.T) {
			before, after, err := request(c.paths).Sides(t.Context(), strings.Fields(c.args))
			if c.fault != "" || err != nil {
				gittest.WantError(t, err, c.fault)
				want(t, err != nil, c.fault != "")
				return
			}
			mark := map[bool]string{true: "?"}
			want(t, show(before)+mark[before.MayBeAbsent], c.before)
			want(t, show(after)+mark[after.MayBeAbsent], c.after)
			want(t, before.Close(), nil)
			want(t, after.Close(), nil)
		})
	}
}
