package edit

import (
	"crypto/sha256"
	"encoding/binary"
	"io/fs"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"
	"testing/fstest"
	"unicode/utf16"

	"github.com/google/go-cmp/cmp"
	"github.com/rogpeppe/go-internal/txtar"

	"github.com/proviso/proviso/reasoner/facts"
)

// Each archive in testdata holds cases. A section "case NAME" has the steps; the
// files follow, and then either "want FILE" for each that changes, or "error".
func TestCases(t *testing.T) {
	archives, _ := filepath.Glob("testdata/*.txtar")
	for _, name := range archives {
		archive, err := txtar.ParseFile(name)
		if err != nil {
			t.Fatal(err)
		}
		for sections := archive.Files; len(sections) > 0; {
			end := 1
			for end < len(sections) && !strings.HasPrefix(sections[end].Name, "case ") {
				end++
			}
			for form, save := range forms {
				t.Run(sections[0].Name+"/"+form, func(t *testing.T) { runCase(t, sections[:end], save) })
			}
			sections = sections[end:]
		}
	}
}

// forms are ways to save a file, each of which an edit must keep.
var forms = map[string]func(string) string{
	"plain":    func(s string) string { return s },
	"cr":       func(s string) string { return strings.ReplaceAll(s, "\n", "\r") },
	"windows":  func(s string) string { return "\ufeff" + strings.ReplaceAll(s, "\n", "\r\n") },
	"unended":  func(s string) string { return strings.TrimSuffix(s, "\n") },
	"utf-16le": utf16LE,
}

func utf16LE(s string) string {
	out := []byte{0xff, 0xfe}
	for _, unit := range utf16.Encode([]rune(s)) {
		out = binary.LittleEndian.AppendUint16(out, unit)
	}
	return string(out)
}

func runCase(t *testing.T, sections []txtar.File, save func(string) string) {
	before := files{}
	want := files{}
	wantError := ""
	for _, section := range sections[1:] {
		name, after := strings.CutPrefix(section.Name, "want ")
		switch content := string(section.Data); {
		case name == "error":
			wantError = strings.TrimSpace(content)
		case !after:
			before[name] = save(content)
		case before[name] == "":
			want[name] = content
		default:
			want[name] = save(content)
		}
	}
	plan, err := Prepare(
		load(t, before),
		steps(t, strings.ReplaceAll(strings.TrimSpace(string(sections[0].Data)), "\n", "; ")),
	)
	if err != nil || wantError != "" {
		if err == nil || wantError == "" || !strings.HasPrefix(err.Error(), wantError) {
			t.Fatalf("got error %v, want %q", err, wantError)
		}
		return
	}
	if diff := cmp.Diff(want, changed(plan)); diff != "" {
		t.Errorf("files (-want +got):\n%s", diff)
	}
}

func TestLegacyEncodingIsKept(t *testing.T) {
	w := load(t, files{"a.csv": "user;role\nRen\xe9e;clerk\n"})
	plan, err := Prepare(w, steps(t, "+ holds(Zoë, clerk)"))
	if err != nil || changed(plan)["a.csv"] != "user;role\nRen\xe9e;clerk\nZo\xeb;clerk\n" {
		t.Errorf("got %v, %v", plan, err)
	}
	_, err = Prepare(w, steps(t, "+ holds(李, clerk)"))
	if err == nil || !strings.Contains(err.Error(), "a.csv: the new text cannot be written") {
		t.Errorf("got %v", err)
	}
}

func TestPolicyFiles(t *testing.T) {
	w := load(t, files{"p.rego": "package policies.p", "q.rego": "package policies.q", "notes": ""})
	fresh := []byte("package policies.r")
	plan, err := Prepare(
		w,
		Edit{Delete: []string{"p.rego", "q.rego"}, Create: map[string][]byte{"p.rego": fresh, "new/r.rego": fresh}},
	)
	if err != nil {
		t.Fatal(err)
	}
	if diff := cmp.Diff(
		files{"new/r.rego": string(fresh), "p.rego": string(fresh), "q.rego": ""},
		changed(plan),
	); diff != "" {
		t.Error(diff)
	}
	refusals := map[string]string{
		"p.rego":       "exists already",
		"notes":        "exists already",
		"../r.rego":    "outside the workspace",
		"notes/r.rego": "cannot create",
	}
	for name, want := range refusals {
		if _, err := Prepare(
			w,
			Edit{Create: map[string][]byte{name: fresh}},
		); err == nil ||
			!strings.Contains(err.Error(), want) {
			t.Errorf("creating %s: got %v, want %q", name, err, want)
		}
	}
}

func TestRefusesAFileThatWouldNotBeLoaded(t *testing.T) {
	w := load(t, files{"a.csv": "user,role\nlisa,admin\n"})
	w.Load = func(fs.FS) (*facts.State, error) { return w.State, nil } // as with -w a.csv
	if _, err := Prepare(
		w,
		steps(t, "+ inherits(a, b)"),
	); err == nil ||
		!strings.Contains(err.Error(), "no file that the workspace loads") {
		t.Errorf("got %v", err)
	}
}

func TestRefusesAFileThatChangedAfterLoading(t *testing.T) {
	w := load(t, files{"a.csv": "user,role\nlisa,admin\n"})
	w.Files[0].Sum = sha256.Sum256([]byte("user,role\n"))
	if _, err := Prepare(
		w,
		steps(t, "+ holds(a, b)"),
	); err == nil ||
		!strings.Contains(err.Error(), "a.csv has changed") {
		t.Errorf("got %v", err)
	}
}

// The loader names a file by the way it was reached, and reads it by its real name.
func TestEditsShowBehindALinkedFolder(t *testing.T) {
	w := load(t, files{"shared/a.csv": "user,role\nlisa,admin\n"})
	w.FS.(fstest.MapFS)["access/tables"] = &fstest.MapFile{Mode: fs.ModeSymlink, Data: []byte("../shared")}
	w.Dir = "access"
	w.Files[0].Name = "tables/a.csv"
	plan, err := Prepare(w, steps(t, "+ holds(tom, admin)"))
	if err != nil || changed(plan)["access/tables/a.csv"] != "user,role\nlisa,admin\ntom,admin\n" {
		t.Errorf("got %v, %v", plan, err)
	}
}

func TestOneRowOfALargeTable(t *testing.T) {
	corpus := os.Getenv("PROVISO_CORPUS")
	if corpus == "" {
		t.Skip("set PROVISO_CORPUS to the folder of public data")
	}
	w, err := read(os.DirFS(filepath.Join(corpus, "tables/americas_large/workspace")))
	if err != nil {
		t.Fatal(err)
	}
	role := w.State.Names(facts.Roles)[7]
	gone := *w.State.About(facts.Roles, role)[0]
	plan, err := Prepare(w, Edit{Remove: []facts.Fact{gone}})
	if err != nil || len(plan.Files) != 1 {
		t.Fatal(err)
	}
	lines := slices.Delete(strings.SplitAfter(string(plan.Files[0].Old), "\n"), gone.Source.Line-1, gone.Source.Line)
	if string(plan.Files[0].New) != strings.Join(lines, "") {
		t.Errorf("more than line %d changed", gone.Source.Line)
	}
}
