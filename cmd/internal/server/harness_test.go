package server

import (
	"bytes"
	"cmp"
	"context"
	"encoding/json"
	"fmt"
	"io"
	"log/slog"
	"net/http"
	"os"
	"path/filepath"
	"strings"
	"sync"
	"syscall"
	"testing"
	"time"
)

const certification = "../../../testdata/authzen/certification"

// running is a server on loopback, with a client for it.
type running struct {
	*Server
	t       *testing.T
	client  *http.Client
	hangups chan os.Signal
	stop    func() error

	mu     sync.Mutex
	logged bytes.Buffer
}

func (s *running) Write(p []byte) (int, error) {
	s.mu.Lock()
	defer s.mu.Unlock()
	return s.logged.Write(p)
}

func (s *running) logs(text string) int {
	s.mu.Lock()
	defer s.mu.Unlock()
	return strings.Count(s.logged.String(), text)
}

func start(t *testing.T, workspace string, adjust ...func(*Config)) *running {
	t.Helper()
	config := Defaults()
	config.Addr, config.Where.Paths, config.Interval = "127.0.0.1:0", []string{workspace}, 10*time.Millisecond
	for _, change := range adjust {
		change(&config)
	}
	s := &running{t: t, client: &http.Client{Transport: &http.Transport{}}, hangups: make(chan os.Signal)}
	var err error
	s.Server, err = Listen(t.Context(), config, slog.New(slog.NewJSONHandler(s, nil)))
	must(t, err)
	ctx, cancel := context.WithCancel(context.Background())
	ended := make(chan error)
	go func() { ended <- s.Serve(ctx, s.hangups) }()
	s.stop = sync.OnceValue(func() error { cancel(); return <-ended })
	t.Cleanup(func() {
		s.client.CloseIdleConnections()
		must(t, s.stop())
	})
	return s
}

func (s *running) hangUp() { s.hangups <- syscall.SIGHUP }

func must(t *testing.T, err error) {
	t.Helper()
	if err != nil {
		t.Fatal(err)
	}
}

// reply has the keys of every response.
type reply struct {
	status int
	header http.Header
	text   string

	Decision    *bool
	Evaluations []reply
	Results     []struct{ Type, ID, Name string }
	Page        struct {
		NextToken string `json:"next_token"`
	}
	Context struct {
		Reason                 string
		Obligations, Fulfilled []string
		Proof                  *struct{ Claim string }
		OpenEnded              bool `json:"open_ended"`
	}
}

// summary spells a response: "400", "true", "[true false]" or "{user:alice user:bob}".
func (r reply) summary() string {
	var parts []string
	switch {
	case r.status > http.StatusOK:
		_, code, _ := strings.Cut(r.text, `"status":`)
		return fmt.Sprintf("%.3s", code)
	case r.Decision != nil && r.Evaluations == nil:
		return fmt.Sprint(*r.Decision)
	case r.Decision == nil && r.Evaluations != nil:
		for _, item := range r.Evaluations {
			parts = append(parts, item.summary())
		}
		return "[" + strings.Join(parts, " ") + "]"
	case r.Results == nil:
		return r.text
	}
	for _, found := range r.Results {
		parts = append(parts, cmp.Or(found.Name, found.Type+":"+found.ID))
	}
	return "{" + strings.Join(parts, " ") + "}"
}

// send may be called from any goroutine. Headers come as name and value in turn.
func (s *running) send(method, path, body string, headers ...string) (r reply) {
	request, _ := http.NewRequest(method, s.URL()+path, strings.NewReader(body))
	request.Header.Set("Content-Type", "application/json")
	for i := 0; i < len(headers); i += 2 {
		request.Header.Set(headers[i], headers[i+1])
	}
	response, err := s.client.Do(request)
	if err != nil {
		s.t.Error(err)
		return r
	}
	defer response.Body.Close()
	text, err := io.ReadAll(response.Body)
	if path != "/metrics" &&
		(err != nil || json.Unmarshal(text, &r) != nil || response.Header.Get("Content-Type") != "application/json") {
		s.t.Errorf("%s did not answer in JSON: %s", path, text)
	}
	r.status = response.StatusCode
	r.header = response.Header
	r.text = string(text)
	if r.status != http.StatusOK && r.summary() != response.Status[:3] {
		s.t.Errorf("%s came with the body %s", response.Status, text)
	}
	return r
}

func (s *running) get(path string, headers ...string) reply {
	return s.send(http.MethodGet, path, "", headers...)
}

func (s *running) post(endpoint, body string, headers ...string) reply {
	return s.send(http.MethodPost, "/access/v1/"+endpoint, body, headers...)
}

func (s *running) expect(endpoint, body, want string, headers ...string) reply {
	s.t.Helper()
	r := s.post(endpoint, body, headers...)
	if r.summary() != want {
		s.t.Errorf("%s %s\ngot  %s\nwant %s", endpoint, body, r.text, want)
	}
	return r
}

// await waits for what a reload brings about. The bound is only there to end a failing test.
func await(t *testing.T, what string, done func() bool) {
	t.Helper()
	for deadline := time.Now().Add(time.Minute); !done(); time.Sleep(2 * time.Millisecond) {
		if time.Now().After(deadline) {
			t.Fatal("never happened: " + what)
		}
	}
}

// put writes a file as editors do, by renaming.
func put(t *testing.T, dir, name, content string) {
	t.Helper()
	name = filepath.Join(dir, name)
	must(t, os.MkdirAll(filepath.Dir(name), 0o755))
	must(t, os.WriteFile(name+".tmp", []byte(content), 0o600))
	must(t, os.Rename(name+".tmp", name))
}

func object(members ...string) string { return "{" + strings.Join(members, ",") + "}" }

func who(id string, more ...string) string {
	return `"subject":` + object(append(more, `"type":"user"`, `"id":"`+id+`"`)...)
}

func does(name string, more ...string) string {
	return `"action":` + object(append(more, `"name":"`+name+`"`)...)
}

func on(id string, more ...string) string {
	return `"resource":` + object(append(more, `"type":"record"`, `"id":"`+id+`"`)...)
}

func each(items ...string) string { return `"evaluations":[` + strings.Join(items, ",") + "]" }

const (
	anyUser   = `"subject":{"type":"user"}`
	anyRecord = `"resource":{"type":"record"}`
)

var aliceReads = object(who("alice"), does("read"), on("record-1"))
