package server

import (
	"fmt"
	"os"
	"path/filepath"
	"strings"
	"sync"
	"sync/atomic"
	"testing"
)

func readers(users ...string) string {
	return "roles: {r: {permissions: {record/x: [read]}}}\nusers: {" + strings.Join(
		users,
		": {roles: [r]}, ",
	) + ": {roles: [r]}}\n"
}

func (s *running) awaitReaders(want string) {
	s.t.Helper()
	await(
		s.t,
		"the readers are "+want,
		func() bool { return s.post("search/subject", object(anyUser, read, on("x"))).summary() == want },
	)
}

func (s *running) awaitHealth(text string) {
	s.t.Helper()
	await(s.t, "health says "+text, func() bool { return strings.Contains(s.get("/healthz").text, text) })
}

func relink(t *testing.T, target, link string) {
	t.Helper()
	if err := os.Symlink(target, link+".tmp"); err != nil {
		t.Skip("needs symbolic links:", err)
	}
	must(t, os.Rename(link+".tmp", link))
}

func TestReloadSeesEveryKindOfChange(t *testing.T) {
	dir := t.TempDir()
	file := filepath.Join(dir, "facts.yaml")
	put(t, dir, "facts.yaml", readers("a"))
	s := start(t, dir)

	put(t, dir, "facts.yaml", readers("b"))
	s.awaitReaders("{user:b}")

	old, err := os.Stat(file)
	must(t, err)
	must(t, os.WriteFile(file, []byte(readers("c")), 0o600))
	must(t, os.Chtimes(file, old.ModTime(), old.ModTime()))
	s.awaitReaders("{user:c}")

	put(t, dir, "new/deep/more.csv", "user,role\nd,r\n")
	s.awaitReaders("{user:c user:d}")
	must(t, os.RemoveAll(filepath.Join(dir, "new")))
	s.awaitReaders("{user:c}")

	must(t, os.RemoveAll(dir))
	s.awaitHealth("stale")
	put(t, dir, "facts.yaml", readers("e"))
	s.awaitReaders("{user:e}")
}

func TestReloadFollowsSwappedLinks(t *testing.T) {
	// A ConfigMap links each file through ..data, and git-sync links the whole folder.
	for _, workspace := range []string{".", "..data"} {
		dir := t.TempDir()
		put(t, dir, "..1/facts.yaml", readers("a"))
		put(t, dir, "..2/facts.yaml", readers("b"))
		relink(t, "..1", filepath.Join(dir, "..data"))
		relink(t, "..data/facts.yaml", filepath.Join(dir, "facts.yaml"))
		s := start(t, filepath.Join(dir, workspace))
		s.awaitReaders("{user:a}")
		relink(t, "..2", filepath.Join(dir, "..data"))
		s.awaitReaders("{user:b}")
	}
}

func TestReloadRefusesOnlyNewErrors(t *testing.T) {
	const broken = "constraints: [{id: apart, exclusive_roles: [r, s]}]\nusers: {a: {roles: [s]}}\n"
	dir := t.TempDir()
	put(t, dir, "facts.yaml", readers("a"))
	put(t, dir, "rules.yaml", broken)
	s := start(t, dir, func(c *Config) { c.Interval = 0 })

	put(t, dir, "facts.yaml", readers("a", "b"))
	s.hangUp()
	s.awaitReaders("{user:a user:b}")

	put(t, dir, "more.csv", "user,role\nc,r\nc,s\n")
	s.hangUp()
	s.awaitHealth("new error (separation-of-duty)")
	s.expect("evaluation", object(who("c"), read, on("x")), "false")
	await(t, "the log and the metrics tell", func() bool {
		return s.logs("reload refused") == 1 && strings.Contains(s.get("/metrics").text, "proviso_workspace_stale 1")
	})

	must(t, os.Remove(filepath.Join(dir, "more.csv")))
	s.hangUp()
	s.awaitHealth(`"status":"ok"`)
}

// Each good state lets exactly one user read, and each refused one would let both.
func TestReloadUnderLoad(t *testing.T) {
	dir := t.TempDir()
	put(t, dir, "facts.yaml", readers("a"))
	s := start(t, dir, func(c *Config) {
		c.AuditLog = filepath.Join(t.TempDir(), "audit.jsonl")
		c.RecordAll = true
	})
	a := object(who("a"))
	b := object(who("b"))
	batch := object(read, on("x"), each(a, b, a, b, a, b))
	var byState sync.Map
	var done atomic.Bool
	var clients sync.WaitGroup
	defer clients.Wait()
	defer done.Store(true)
	for range 4 {
		clients.Go(func() {
			for !done.Load() && !t.Failed() {
				r := s.post("evaluations", batch)
				same, _ := byState.LoadOrStore(r.header.Get("Proviso-Workspace"), r.summary())
				if got := r.summary(); got != same ||
					got != "[true false true false true false]" && got != "[false true false true false true]" {
					t.Errorf("an answer from no one good state: %s", r.text)
				}
			}
		})
	}
	for round := range 6 {
		user := []string{"b", "a"}[round%2]
		put(
			t,
			dir,
			"facts.yaml",
			readers(
				"a",
				"b",
			)+[]string{"oops: [", "expect: [{user: a, action: read, object: record/x, decision: deny}]"}[round%2],
		)
		s.awaitHealth("stale")
		put(t, dir, "facts.yaml", readers(user))
		s.hangUp()
		s.awaitReaders(fmt.Sprintf("{user:%s}", user))
	}
}

func TestReloadRefusesAFileThatIsEmptiedOrNoLongerRead(t *testing.T) {
	const header = "user,action,object,effect\n"
	const denial = "users: {a: {forbidden: {record/x: [read]}}}\n"
	for _, c := range []struct{ file, content, damaged, why string }{
		{"deny.csv", header + "a,read,record/x,deny\n", "", "empty"},
		{"deny.csv", header + "a,read,record/x,deny\n", "the export failed\n", "not read"},
		{"deny.yaml", denial, "# generated\n---\n", "empty"},
		{"deny.yaml", denial, "message: the export failed\n", "not read"},
		{"proviso.yaml", "require_active_roles: true\n", "\n", "empty"},
	} {
		dir := t.TempDir()
		put(t, dir, "facts.yaml", readers("a"))
		put(t, dir, c.file, c.content)
		s := start(t, dir)
		request := object(who("a"), read, on("x"))
		s.expect("evaluation", request, "false")

		put(t, dir, c.file, c.damaged)
		s.awaitHealth(c.file + ": the serving state was read from this file, which is now " + c.why)
		s.expect("evaluation", request, "false")

		must(t, os.Remove(filepath.Join(dir, c.file)))
		s.awaitReaders("{user:a}")
	}
}

func TestReloadTakesATableWhoseLastRowIsRemoved(t *testing.T) {
	const header = "user,action,object,effect\n"
	dir := t.TempDir()
	put(t, dir, "facts.yaml", readers("a"))
	put(t, dir, "deny.csv", header+"a,read,record/x,deny\n")
	s := start(t, dir)
	put(t, dir, "deny.csv", header)
	s.awaitReaders("{user:a}")
}
