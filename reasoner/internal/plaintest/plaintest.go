// Package plaintest decides requests from facts by brute force, so that readers
// can be tested against recorded decisions without the engine.
package plaintest

import (
	"encoding/json"
	"io/fs"
	"os"
	"path/filepath"
	"regexp"
	"slices"
	"strings"
	"sync"
	"testing"

	"github.com/proviso/proviso/reasoner/facts"
)

// Request is a line of a batch.
type Request struct {
	User, Action, Object, Namespace string
	Groups                          []string
}

var compiled sync.Map

// Matches goes by a pattern's expression alone.
func Matches(p facts.Pattern, name string) bool {
	re, ok := compiled.Load(p)
	if !ok {
		re = regexp.MustCompile(p.Expr())
		compiled.Store(p, re)
	}
	return re.(*regexp.Regexp).MatchString(name)
}

// Permits reports whether some fact grants the request and none forbids it.
func Permits(all []facts.Fact, q Request) bool {
	if strings.HasPrefix(q.Object, "/") &&
		slices.ContainsFunc(all, func(f facts.Fact) bool { return f.ObjectSyntax == facts.KubernetesURL }) {
		q.Namespace = ""
	}
	roles := rolesOf(all, q)
	granted := false
	for i := range all {
		f := &all[i]
		mine := (f.Kind == facts.Granted || f.Kind == facts.Denied) && f.Subject == q.User ||
			(f.Kind == facts.Possesses || f.Kind == facts.Forbidden) && roles[f.Subject]
		if !mine || !applies(f, q) || !Matches(f.Permission().Action, q.Action) ||
			!Matches(f.Permission().Object, q.Object) {
			continue
		}
		if f.Kind == facts.Denied || f.Kind == facts.Forbidden {
			return false
		}
		granted = true
	}
	return granted
}

func applies(f *facts.Fact, q Request) bool { return f.Namespace == "" || f.Namespace == q.Namespace }

func rolesOf(all []facts.Fact, q Request) map[string]bool {
	roles := map[string]bool{}
	groups := map[string]bool{}
	for _, group := range q.Groups {
		groups[group] = true
	}
	for known := -1; known < len(roles)+len(groups); {
		known = len(roles) + len(groups)
		for i := range all {
			switch f := &all[i]; {
			case !applies(f, q):
			case f.Kind == facts.Includes && Matches(f.Permission().Object, q.User):
				groups[f.Subject] = true
			case f.Kind == facts.Holds && f.Subject == q.User, f.Kind == facts.GroupHolds &&
				groups[f.Subject], f.Kind == facts.Inherits && roles[f.Subject]:
				roles[f.Name] = true
			}
		}
	}
	return roles
}

// Corpus returns a folder of the public data, or skips the test.
func Corpus(t *testing.T, folder string) string {
	t.Helper()
	root := os.Getenv("PROVISO_CORPUS")
	if root == "" {
		t.Skip("set PROVISO_CORPUS to run the tests on public data")
	}
	return filepath.Join(root, folder)
}

// File is a file with its text.
type File = struct{ Name, Text string }

// Files returns the files below a folder, in order.
func Files[F ~File](t *testing.T, folder string) []F {
	t.Helper()
	var files []F
	root := os.DirFS(folder)
	err := fs.WalkDir(root, ".", func(name string, entry fs.DirEntry, err error) error {
		if err != nil || entry.IsDir() {
			return err
		}
		files = append(files, F{name, read(t, root, name)})
		return nil
	})
	if err != nil {
		t.Fatal(err)
	}
	return files
}

// Replay compares the decisions on a folder's requests.jsonl with its decisions.txt.
func Replay(t *testing.T, folder string, all []facts.Fact) {
	t.Helper()
	root := os.DirFS(folder)
	requests := strings.Split(strings.TrimSpace(read(t, root, "requests.jsonl")), "\n")
	decisions := strings.Fields(read(t, root, "decisions.txt"))
	if len(requests) != len(decisions) {
		t.Fatalf("%d requests, %d decisions", len(requests), len(decisions))
	}
	for i, line := range requests {
		var q Request
		if err := json.Unmarshal([]byte(line), &q); err != nil {
			t.Fatal(err)
		}
		if Permits(all, q) != (decisions[i] == "permit") {
			t.Errorf("%s: want %s", line, decisions[i])
		}
	}
}

func read(t *testing.T, root fs.FS, name string) string {
	t.Helper()
	raw, err := fs.ReadFile(root, name)
	if err != nil {
		t.Fatal(err)
	}
	return string(raw)
}

// Check decides lines of the form "permit USER ACTION OBJECT [NAMESPACE]" or "deny ...".
func Check(t *testing.T, all []facts.Fact, lines ...string) {
	t.Helper()
	for _, line := range lines {
		w := append(strings.Fields(line), "")
		if Permits(all, Request{User: w[1], Action: w[2], Object: w[3], Namespace: w[4]}) != (w[0] == "permit") {
			t.Errorf("want: %s", line)
		}
	}
}
