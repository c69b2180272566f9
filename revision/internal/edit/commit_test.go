package edit

import (
	"errors"
	"fmt"
	"io/fs"
	"maps"
	"os"
	"strings"
	"testing"

	"github.com/google/go-cmp/cmp"

	"github.com/proviso/proviso/internal/atomicfile"
	"github.com/proviso/proviso/internal/testkit/gittest"
	"github.com/proviso/proviso/reasoner"
)

// planOnDisk makes a workspace in the current folder, and a plan that edits,
// creates and deletes, one file being there under two names.
func planOnDisk(t *testing.T) (*Plan, string) {
	root := gittest.Folder(t)
	gittest.Write(
		t,
		"a.csv",
		"user,role\nlisa,admin\n",
		"link.yaml",
		"-> real/b.yaml",
		"real/b.yaml",
		"roles: {admin: {}}\n",
		"old.rego",
		"package policies.old",
		"other.rego",
		"package policies.other",
	)
	if err := os.Chmod("a.csv", 0o666); err != nil {
		t.Fatal(err)
	}
	folder, err := os.OpenRoot(".")
	if err != nil {
		t.Fatal(err)
	}
	t.Cleanup(func() { _ = folder.Close() })
	w, err := read(folder.FS())
	if err != nil {
		t.Fatal(err)
	}
	e := steps(t, "+ holds(tom, admin); + inherits(admin, clerk)")
	e.Delete = []string{"old.rego"}
	e.Create = map[string][]byte{"new/deep/p.rego": []byte("package policies.p")}
	plan, err := Prepare(w, e)
	if err != nil {
		t.Fatal(err)
	}
	return plan, root
}

// snapshot describes everything below the current folder.
func snapshot(t *testing.T) files {
	all := files{}
	err := fs.WalkDir(os.DirFS("."), ".", func(name string, entry fs.DirEntry, err error) error {
		if err != nil {
			return err
		}
		info, err := entry.Info()
		content, _ := os.ReadFile(name)
		all[name] = fmt.Sprintf("%v %s", info.Mode(), content)
		return err
	})
	if err != nil {
		t.Fatal(err)
	}
	return all
}

func TestCommit(t *testing.T) {
	plan, root := planOnDisk(t)
	want := snapshot(t)
	if err := plan.Commit(root); err != nil {
		t.Fatal(err)
	}
	got := snapshot(t)
	want["a.csv"] += "tom,admin\n"
	for _, name := range []string{"link.yaml", "real/b.yaml"} {
		want[name] = strings.Replace(want[name], "{}", "{inherits: [clerk]}", 1)
	}
	if !strings.HasSuffix(got["new/deep/p.rego"], "package policies.p") {
		t.Error("the policy was not created")
	}
	delete(want, "old.rego")
	maps.DeleteFunc(
		got,
		func(name, _ string) bool { return name == "new" || name == "new/deep" || name == "new/deep/p.rego" },
	)
	if diff := cmp.Diff(want, got); diff != "" {
		t.Errorf("files (-want +got):\n%s", diff)
	}
}

func TestCommitIsAllOrNothing(t *testing.T) {
	plan, root := planOnDisk(t)
	want := snapshot(t)
	failed := map[string]bool{}
	for failAt := 1; ; failAt++ {
		count := 0
		err := plan.commit(root, func(step string) error {
			count++
			if count == failAt {
				failed[step] = true
				return errors.New("disk full")
			}
			return nil
		})
		if count < failAt {
			break
		}
		gittest.WantError(t, err, "disk full", "no file was changed")
		if diff := cmp.Diff(want, snapshot(t)); diff != "" {
			t.Fatalf("failing step %d left (-want +got):\n%s", failAt, diff)
		}
	}
	if len(failed) != 5 {
		t.Errorf("only these steps were failed: %v", failed)
	}
}

func TestCommitKeepsWhatItCannotRestore(t *testing.T) {
	plan, root := planOnDisk(t)
	old := snapshot(t)["a.csv"]
	renames := 0
	err := plan.commit(root, func(step string) error {
		if step == "rename" {
			renames++
		}
		if renames > 1 {
			return errors.New("disk gone")
		}
		return nil
	})
	gittest.WantError(t, err, "restore a.csv from")
	for name, content := range snapshot(t) {
		if content == old && strings.Contains(err.Error(), name) {
			return
		}
	}
	t.Error("no copy of a.csv is left")
}

// A panic stands in for a kill: nothing after it runs.
func TestAKilledCommitIsNoticedAndCanBeUndone(t *testing.T) {
	for killAt := 1; killAt <= 4; killAt++ {
		plan, root := planOnDisk(t)
		want := snapshot(t)
		renames := 0
		func() {
			defer func() { _ = recover() }()
			_ = plan.commit(root, func(step string) error {
				if step == "rename" {
					renames++
					if renames == killAt {
						panic("killed")
					}
				}
				return nil
			})
		}()
		for _, paths := range [][]string{{"."}, {"a.csv"}, {"real"}} {
			_, err := reasoner.Load(os.DirFS("."), reasoner.WithPaths(paths...))
			gittest.WantError(t, err, ".proviso-journal: a change is half written")
		}
		steps, _ := os.ReadFile(atomicfile.JournalName)
		for line := range strings.Lines(string(steps)) {
			var from, to string
			if n, _ := fmt.Sscanf(line, "rename %q to %q", &from, &to); n == 2 {
				_ = os.Rename(from, to)
			} else if n, _ := fmt.Sscanf(line, "delete %q", &from); n == 1 {
				_ = os.Remove(from)
			}
		}
		if err := errors.Join(os.Remove(atomicfile.JournalName), os.Remove("new/deep"), os.Remove("new")); err != nil {
			t.Fatal(err)
		}
		if diff := cmp.Diff(want, snapshot(t)); diff != "" {
			t.Errorf("undoing a kill at rename %d left (-want +got):\n%s", killAt, diff)
		}
	}
}

func TestCommitGivesWayToAnotherWriter(t *testing.T) {
	plan, root := planOnDisk(t)
	gittest.Write(t, atomicfile.JournalName, "theirs")
	want := snapshot(t)
	gittest.WantError(t, plan.Commit(root), "half written", "no file was changed")
	if diff := cmp.Diff(want, snapshot(t)); diff != "" {
		t.Errorf("files (-want +got):\n%s", diff)
	}
}

func TestCommitRefusesWhatChangedMeanwhile(t *testing.T) {
	faults := map[string]string{
		"a.csv":           "a.csv has changed",
		"other.rego":      "other.rego has changed",
		"new/deep/p.rego": "exists already",
	}
	for name, fault := range faults {
		plan, root := planOnDisk(t)
		err := plan.commit(root, func(step string) error {
			if step == "sync" {
				gittest.Write(t, name, "theirs")
			}
			return nil
		})
		gittest.WantError(t, err, fault)
		if now := snapshot(
			t,
		); !strings.HasSuffix(now[name], "theirs") ||
			strings.Contains(now["real/b.yaml"], "clerk") {
			t.Errorf("got %v", now)
		}
	}
}

func TestCommitStaysInTheWorkspace(t *testing.T) {
	plan, root := planOnDisk(t)
	outside := t.TempDir()
	gittest.Write(t, "new", "-> "+outside)
	gittest.WantError(t, plan.Commit(root), "path escapes")
	if entries, _ := os.ReadDir(outside); len(entries) > 0 {
		t.Errorf("wrote %v", entries)
	}
}

func TestCommitRefusesAReadOnlyFile(t *testing.T) {
	plan, root := planOnDisk(t)
	if err := os.Chmod("a.csv", 0o444); err != nil {
		t.Fatal(err)
	}
	gittest.WantError(t, plan.Commit(root), "a.csv: the file is read-only")
}
