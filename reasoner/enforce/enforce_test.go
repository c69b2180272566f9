package enforce

import (
	"context"
	"errors"
	"fmt"
	"net/http"
	"net/http/httptest"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"
	"testing/fstest"

	"github.com/google/go-cmp/cmp"

	"github.com/proviso/proviso/reasoner"
)

func must(t *testing.T, err error) {
	t.Helper()
	if err != nil {
		t.Fatal(err)
	}
}

// obliging returns a workspace in which only ann may act, and every decision has these obligations.
func obliging(t *testing.T, obligations string) *reasoner.Reasoner {
	r, err := reasoner.Load(fstest.MapFS{
		"facts.yaml":   {Data: []byte("users: {ann: {permissions: {x: [read]}}}")},
		"proviso.yaml": {Data: fmt.Appendf(nil, "on_permit: [%s]\non_deny: [%[1]s]", obligations)},
	})
	must(t, err)
	return r
}

func asks(user string) reasoner.Request {
	return reasoner.Request{User: user, Action: "read", Object: "x"}
}

func newLog(t *testing.T) *Log {
	log, err := OpenLog(filepath.Join(t.TempDir(), "audit.jsonl"))
	must(t, err)
	t.Cleanup(func() { _ = log.Close() })
	return log
}

// contents spells each line of a log.
func contents(t *testing.T, path string) string {
	text, err := os.ReadFile(path)
	must(t, err)
	var lines []string
	var last Entry
	for entry, err := range Entries("log", strings.NewReader(string(text))) {
		switch {
		case errors.Is(err, ErrTorn):
			lines = append(lines, "torn")
		case err != nil,
			last.ID != "" && entry.Corrects != (entry.ID == last.ID),
			entry.Time.IsZero(),
			!strings.HasPrefix(entry.Workspace, "sha256:"):
			t.Fatalf("%+v: %v", entry, err)
		case entry.Corrects:
			lines = append(lines, "then "+string(entry.Decision))
		default:
			lines = append(lines, string(entry.Decision))
		}
		last = entry
	}
	return strings.Join(lines, " ")
}

func TestObligations(t *testing.T) {
	type outcome struct {
		Reason      reasoner.Reason
		Ran, Logged string
		Unmet       string
	}
	for _, c := range []struct {
		user, obligations string
		want              outcome
	}{
		{"ann", "a, record, b", outcome{reasoner.Granted, "a() b(permit)", "permit", ""}},
		{"ann", "a", outcome{reasoner.Granted, "a()", "", ""}},
		{"ann", "record, fail, b", outcome{reasoner.Error, "fail(permit)", "permit then deny", "fail"}},
		{"ann", "record, panic", outcome{reasoner.Error, "panic(permit)", "permit then deny", "panic"}},
		{"ann", "fail, record", outcome{reasoner.Error, "fail()", "deny", "fail"}},
		{"ann", "a, record, unknown", outcome{reasoner.Error, "", "deny", "unknown"}},
		{"bob", "fail, unknown, record, b", outcome{reasoner.NoGrant, "fail() b(deny)", "deny", "fail"}},
	} {
		log := newLog(t)
		var ran []string
		options := []Option{WithLog(log)}
		for _, name := range []string{"a", "b", "fail", "panic"} {
			options = append(
				options,
				WithHandler(name, func(context.Context, reasoner.Request, reasoner.Decision) error {
					ran = append(ran, name+"("+contents(t, log.path)+")")
					if name == "panic" {
						panic("no")
					}
					return map[string]error{"fail": errors.New("no")}[name]
				}),
			)
		}
		d, err := New(obliging(t, c.obligations), options...).Enforce(t.Context(), asks(c.user))
		got := outcome{d.Reason, strings.Join(ran, " "), contents(t, log.path), ""}
		if unmet, ok := errors.AsType[*ObligationError](err); ok {
			got.Unmet = unmet.Obligation
		}
		if diff := cmp.Diff(c.want, got); diff != "" || d.Permitted() != (c.want.Reason == reasoner.Granted) {
			t.Errorf("%s with %s: %s\n%s", c.user, c.obligations, d.Effect, diff)
		}
	}
}

func TestRecordNeedsALog(t *testing.T) {
	e := New(obliging(t, "record"))
	if d, err := e.Enforce(t.Context(), asks("ann")); d.Permitted() || !errors.Is(err, ErrNoHandler) {
		t.Errorf("%+v: %v", d, err)
	}
	e.Swap(obliging(t, ""))
	if d, err := e.Enforce(t.Context(), asks("ann")); !d.Permitted() || err != nil {
		t.Errorf("after the swap, %+v: %v", d, err)
	}
}

func TestMiddlewareFailsClosed(t *testing.T) {
	var got []int
	for _, fault := range []error{errors.New("who?"), nil} {
		guard := New(
			obliging(t, "unknown"),
		).Middleware(
			func(*http.Request) (reasoner.Request, error) { return asks("ann"), fault },
			nil,
		)
		response := httptest.NewRecorder()
		guard(http.NotFoundHandler()).ServeHTTP(response, httptest.NewRequest(http.MethodGet, "/", nil))
		got = append(got, response.Code)
	}
	if !slices.Equal(got, []int{http.StatusUnauthorized, http.StatusInternalServerError}) {
		t.Error(got)
	}
}
