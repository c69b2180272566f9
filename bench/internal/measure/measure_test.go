package measure

import (
	"context"
	"errors"
	"io"
	"net/http"
	"net/http/httptest"
	"os"
	"os/exec"
	"path/filepath"
	"strings"
	"testing"
	"time"

	"github.com/proviso/proviso/bench/internal/workload"
)

var requests = workload.Standard{Users: 1000}.Requests()

func wantWrong(t *testing.T, err error) {
	t.Helper()
	if err == nil || !strings.Contains(err.Error(), "wrong answer") {
		t.Errorf("got %v, want a wrong answer", err)
	}
}

func TestDeciderThatAlwaysPermitsIsCaught(t *testing.T) {
	lax := &Decider{Decide: func(context.Context, *workload.Request) (bool, error) { return true, nil }}
	wantWrong(t, Decisions(t.Context(), Plan{Rounds: 1}, requests, lax))
}

func TestServerThatAlwaysDeniesIsCaught(t *testing.T) {
	server := httptest.NewServer(
		http.HandlerFunc(func(w http.ResponseWriter, _ *http.Request) { _, _ = io.WriteString(w, "false") }),
	)
	defer server.Close()
	strict := &Server{
		Path: "/", addr: server.Listener.Addr().String(),
		Body:      func(*workload.Request) string { return "{}" },
		Permitted: func(body []byte) (bool, error) { return string(body) == "true", nil },
	}
	wantWrong(t, Traffic(t.Context(), Plan{Rounds: 1}, requests, strict))
}

func TestCommands(t *testing.T) {
	if _, err := exec.LookPath("sh"); err != nil {
		t.Skip(err)
	}
	dir := t.TempDir()
	r := Runner{
		Meter:  filepath.Join(dir, "meter"),
		Output: filepath.Join(dir, "output"),
		Rounds: 1,
		Limit:  time.Minute,
		Log:    io.Discard,
	}
	if said, err := exec.Command("go", "build", "-o", r.Meter, "../../cmd/meter").CombinedOutput(); err != nil {
		t.Fatalf("%v: %s", err, said)
	}
	shell := func(script string) *Command {
		return &Command{Args: []string{"sh", "-c", script}, Verify: func(output []byte) error {
			if string(output) != "yes\n" {
				return errors.New("not yes")
			}
			return nil
		}}
	}
	wantWrong(t, r.Run(t.Context(), shell("echo no")))
	wantWrong(t, r.Run(t.Context(), shell("echo yes; exit 1")))

	ballast := make([]byte, 128<<20)
	for i := 0; i < len(ballast); i += os.Getpagesize() {
		ballast[i] = 1
	}
	right := shell("echo yes")
	refusing := shell("exit 2")
	if err := r.Run(t.Context(), right, refusing); err != nil || right.Failure != "" || refusing.Failure != "exit 2" {
		t.Errorf("got %v and the failures %q and %q", err, right.Failure, refusing.Failure)
	}
	if right.Bytes() >= float64(len(ballast)) {
		t.Errorf("a shell is charged %.0f bytes, which are this test's", right.Bytes())
	}

	r.Limit = 100 * time.Millisecond
	endless := shell("exec sleep 600")
	if err := r.Run(t.Context(), endless); err != nil || endless.Failure != "over 100ms" {
		t.Errorf("got %v and the failure %q", err, endless.Failure)
	}
}
