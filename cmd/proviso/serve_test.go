//go:build unix

package main

import (
	"bufio"
	"encoding/json"
	"net/http"
	"os"
	"os/exec"
	"strings"
	"syscall"
	"testing"
)

func TestServeTakesItsTokenAndSignals(t *testing.T) {
	cmd := exec.CommandContext(
		t.Context(),
		"proviso",
		"serve",
		"-w",
		repositoryRoot+"/testdata/authzen/certification",
		"--addr",
		"127.0.0.1:0",
	)
	cmd.Env = append(os.Environ(), "PROVISO_TOKEN=sesame")
	log, err := cmd.StderrPipe()
	if err != nil || cmd.Start() != nil {
		t.Fatal("cannot start the server", err)
	}
	lines := bufio.NewScanner(log)
	next := func(want string) (url string) {
		var line struct{ Msg, URL string }
		if lines.Scan(); json.Unmarshal(lines.Bytes(), &line) != nil || line.Msg != want {
			t.Fatalf("the log says %q, want %q", lines.Text(), want)
		}
		return line.URL
	}
	url := next("listening")
	for token, want := range map[string]int{"sesame": http.StatusOK, "barley": http.StatusUnauthorized} {
		request, _ := http.NewRequest(http.MethodPost, url+"/access/v1/evaluation", strings.NewReader(
			`{"subject": {"type": "user", "id": "bob"}, "action": {"name": "read"}, "resource": {"type": "record", `+
				`"id": "1"}}`,
		))
		request.Header = http.Header{"Content-Type": {"application/json"}, "Authorization": {"Bearer " + token}}
		response, err := http.DefaultClient.Do(request)
		if err != nil {
			t.Fatal(err)
		}
		if response.Body.Close(); response.StatusCode != want {
			t.Errorf("%s: %s", token, response.Status)
		}
	}
	_ = cmd.Process.Signal(syscall.SIGHUP)
	next("reloaded")
	_ = cmd.Process.Signal(syscall.SIGTERM)
	next("shutting down")
	if err := cmd.Wait(); err != nil {
		t.Errorf("the exit is %v, want 0", err)
	}
}
