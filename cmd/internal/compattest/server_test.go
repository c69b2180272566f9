package compattest

import (
	"bufio"
	"bytes"
	"encoding/json"
	"io"
	"net/http"
	"os"
	"os/exec"
	"path/filepath"
	"regexp"
	"slices"
	"strings"
	"testing"

	"github.com/proviso/proviso/reasoner/enforce"
)

const auditLog = "written/audit.jsonl"

// testRoutes repeats the recorded requests. The server appends to the release's audit log, so the
// new entries must follow the old ones and say the same.
func (r release) testRoutes(t *testing.T) {
	folder := r.copy(t)
	released, err := os.ReadFile(filepath.Join(folder, auditLog))
	check(t, err)
	address := r.serve(t, folder)
	for _, recorded := range r.archive(t, "routes.txtar") {
		wantStatus, want := splitAnswer(t, recorded)
		status, got := send(t, address, recorded.Name)
		if status != wantStatus {
			t.Errorf("%s: status %d, want %d\n%s", recorded.Name, status, wantStatus, got)
			continue
		}
		if recorded.Name == "GET /metrics" {
			for line := range bytes.Lines(want) {
				if !bytes.Contains(got, line) {
					t.Errorf("the metrics lack %s", line)
				}
			}
			continue
		}
		for _, broken := range brokenInOutput(t, want, got) {
			t.Errorf("%s: %s", recorded.Name, broken)
		}
	}

	log, err := os.ReadFile(filepath.Join(folder, auditLog))
	check(t, err)
	appended, kept := bytes.CutPrefix(log, released)
	if !kept {
		t.Fatal("the entries of the release were changed")
	}
	unique := regexp.MustCompile(`"(id|time)":"[^"]+"`)
	blank := func(log []byte) []byte {
		// The items of a batch are recorded at the same time, and so in any order.
		entries := bytes.Lines(unique.ReplaceAll(log, []byte(`"$1":""`)))
		return bytes.Join(slices.SortedFunc(entries, bytes.Compare), nil)
	}
	for _, broken := range brokenInOutput(t, blank(released), blank(appended)) {
		t.Errorf("the audit log: %s", broken)
	}
}

// serve starts the server on loopback, as record.sh did, and returns its address.
func (r release) serve(t *testing.T, folder string) string {
	t.Helper()
	cmd := exec.CommandContext(t.Context(), r.program, "-w", "accepted/formats", "serve",
		"--addr", "127.0.0.1:0", "--bare-type", "bare", "--audit-log", auditLog, "--record-all")
	cmd.Dir = folder
	cmd.Env = append(os.Environ(), "PROVISO_TOKEN=")
	log, err := cmd.StderrPipe()
	check(t, err)
	check(t, cmd.Start())
	t.Cleanup(func() { _ = cmd.Wait() }) // The end of the test's context has killed it.
	loopback := regexp.MustCompile(`127\.0\.0\.1:\d+`)
	for lines := bufio.NewScanner(log); lines.Scan(); {
		if address := loopback.FindString(lines.Text()); address != "" {
			return address
		}
		t.Log(lines.Text())
	}
	t.Fatal("the server ended before it listened")
	return ""
}

// send makes a request that is written as "METHOD PATH BODY".
func send(t *testing.T, address, line string) (status int, answer []byte) {
	t.Helper()
	method, rest, _ := strings.Cut(line, " ")
	path, body, _ := strings.Cut(rest, " ")
	request, err := http.NewRequestWithContext(t.Context(), method, "http://"+address+path, strings.NewReader(body))
	check(t, err)
	request.Host = "proviso.test" // Discovery repeats it.
	request.Header.Set("Content-Type", "application/json")
	response, err := http.DefaultClient.Do(request)
	check(t, err)
	defer response.Body.Close()
	answer, err = io.ReadAll(response.Body)
	check(t, err)
	return response.StatusCode, answer
}

// testAuditLog writes out again what was read from the log, which shows that nothing was dropped.
func (r release) testAuditLog(t *testing.T) {
	released, err := os.ReadFile(filepath.Join(r.folder, auditLog))
	check(t, err)
	var read bytes.Buffer
	for entry, err := range enforce.Entries(auditLog, bytes.NewReader(released)) {
		check(t, err)
		check(t, json.NewEncoder(&read).Encode(entry))
	}
	for _, broken := range brokenInOutput(t, released, read.Bytes()) {
		t.Error(broken)
	}
}
