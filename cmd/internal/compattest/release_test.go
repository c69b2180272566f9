package compattest

import (
	"bytes"
	"os"
	"os/exec"
	"path/filepath"
	"regexp"
	"strconv"
	"strings"
	"testing"

	"github.com/rogpeppe/go-internal/txtar"
)

// release is the fixtures of one release, and the command that is held to them.
type release struct {
	folder  string
	program string
}

func TestReleases(t *testing.T) {
	program := filepath.Join(t.TempDir(), "proviso.exe")
	build := exec.Command("go", "build", "-buildvcs=false", "-ldflags=-s -w", "-o", program, "../../proviso")
	if out, err := build.CombinedOutput(); err != nil {
		t.Fatalf("%v\n%s", err, out)
	}
	dependOnSources(t)
	list, err := os.ReadFile("../../../.ci/releases")
	check(t, err)
	names := regexp.MustCompile(`(?m)^[^#\s]+`).FindAllString(string(list), -1)
	if len(names) == 0 {
		t.Fatal(".ci/releases names no release")
	}
	for _, name := range names {
		r := release{folder: filepath.Join("testdata", name), program: program}
		t.Run(name+"/commands", r.testCommands)
		t.Run(name+"/flags", r.testFlags)
		t.Run(name+"/routes", r.testRoutes)
		t.Run(name+"/audit log", r.testAuditLog)
	}
}

// dependOnSources looks at each file that the command is built from. Go reuses a test's result until a file
// that the test looked at changes, and it does not see what the build, which is another process, has read.
func dependOnSources(t *testing.T) {
	const format = `{{if and .Module .Module.Main}}
		{{range .GoFiles}}{{$.Dir}}/{{.}}{{"\n"}}{{end}}
		{{range .EmbedFiles}}{{$.Dir}}/{{.}}{{"\n"}}{{end}}
	{{end}}`
	out, err := exec.Command("go", "list", "-deps", "-f", format, "../../proviso").Output()
	check(t, err)
	for line := range strings.Lines(string(out)) {
		if name := strings.TrimSpace(line); name != "" {
			_, err := os.Stat(name)
			check(t, err)
		}
	}
}

func (r release) testCommands(t *testing.T) {
	for _, recorded := range r.archive(t, "commands.txtar") {
		t.Run(recorded.Name, func(t *testing.T) {
			t.Parallel()
			var stderr bytes.Buffer
			cmd := exec.Command(r.program, strings.Fields(recorded.Name)...)
			cmd.Dir = r.copy(t)
			cmd.Stderr = &stderr
			got, err := cmd.Output()
			wantExit, want := splitAnswer(t, recorded)
			if cmd.ProcessState.ExitCode() != wantExit {
				t.Fatalf("want exit status %d, got %v\n%s%s", wantExit, err, &stderr, got)
			}
			for _, broken := range brokenInOutput(t, want, got) {
				t.Error(broken)
			}
		})
	}
}

func (r release) testFlags(t *testing.T) {
	for _, recorded := range r.archive(t, "flags.txtar") {
		help, err := exec.Command(r.program, strings.Fields(recorded.Name)...).Output()
		if err != nil {
			t.Errorf("%s: %v", recorded.Name, err)
		}
		for line := range strings.Lines(string(recorded.Data)) {
			flag := strings.TrimSpace(line)
			if !regexp.MustCompile(`(?m)^ +(-\w, )?` + flag + `\s`).Match(help) {
				t.Errorf("%s no longer lists %s", recorded.Name, flag)
			}
		}
	}
}

func (r release) archive(t *testing.T, name string) []txtar.File {
	t.Helper()
	archive, err := txtar.ParseFile(filepath.Join(r.folder, name))
	check(t, err)
	if len(archive.Files) == 0 {
		t.Fatalf("%s is empty", name)
	}
	return archive.Files
}

// copy returns a copy of the fixtures, which a command may write to and which is in no git repository.
func (r release) copy(t *testing.T) string {
	t.Helper()
	folder := t.TempDir()
	check(t, os.CopyFS(folder, os.DirFS(r.folder)))
	return folder
}

// splitAnswer parts the first line of a recorded answer, which is its exit code or HTTP status, from the output.
func splitAnswer(t *testing.T, recorded txtar.File) (status int, output []byte) {
	t.Helper()
	first, output, _ := bytes.Cut(recorded.Data, []byte("\n"))
	status, err := strconv.Atoi(string(first))
	check(t, err)
	return status, output
}

func check(t *testing.T, err error) {
	t.Helper()
	if err != nil {
		t.Fatal(err)
	}
}
