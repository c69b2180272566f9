package enforce

import (
	"errors"
	"os"
	"path/filepath"
	"runtime"
	"strings"
	"sync"
	"testing"
)

// disk is a file whose writes and syncs a test controls.
type disk struct {
	file
	write func([]byte) (int, error)
	sync  func() error
}

func (d disk) Write(p []byte) (int, error) { return d.write(p) }
func (d disk) Sync() error                 { return d.sync() }

func TestPermitsWaitForOneSharedFsync(t *testing.T) {
	const permits = 20
	log := newLog(t)
	syncs := 0
	e := New(obliging(t, "record"), WithLog(log))
	log.file = disk{log.file, log.file.Write, func() error {
		for syncs++; syncs == 1 && log.count() < permits; {
			runtime.Gosched()
		}
		return nil
	}}
	var callers sync.WaitGroup
	for range permits {
		callers.Go(func() {
			if d, err := e.Enforce(t.Context(), asks("ann")); !d.Permitted() || log.count() < permits {
				t.Errorf("answered before the fsync ended, or denied: %v", err)
			}
		})
	}
	if callers.Wait(); syncs < 1 || syncs > 2 || strings.Count(contents(t, log.path), "permit") != permits {
		t.Errorf("%d fsyncs for %s", syncs, contents(t, log.path))
	}
}

func TestAPermitThatIsNotOnDiskIsDenied(t *testing.T) {
	full := errors.New("no space left")
	for _, want := range []string{"permit then deny permit", "torn then deny permit"} {
		log := newLog(t)
		e := New(obliging(t, "record"), WithLog(log))
		sound := log.file
		faulty := disk{sound, sound.Write, func() error { log.file = sound; return full }}
		if strings.HasPrefix(want, "torn") {
			faulty.write = func(p []byte) (int, error) {
				log.file = sound
				n, _ := sound.Write(p[:len(p)/2])
				return n, full
			}
		}
		log.file = faulty
		if d, err := e.Enforce(t.Context(), asks("ann")); d.Permitted() || !errors.Is(err, full) {
			t.Errorf("%+v: %v", d, err)
		}
		if _, err := e.Enforce(t.Context(), asks("ann")); err != nil || contents(t, log.path) != want {
			t.Errorf("the log is %q, want %q: %v", contents(t, log.path), want, err)
		}
	}
}

func TestACrashAtAnyByteLosesOnlyItsLine(t *testing.T) {
	log := newLog(t)
	e := New(obliging(t, "record"), WithLog(log))
	request := asks("bob")
	request.Context = map[string]any{"é\n": []any{-1.5e30, true, nil}}
	_, err := e.Enforce(t.Context(), request)
	must(t, err)
	line, err := os.ReadFile(log.path)
	must(t, err)
	for cut := 1; cut < len(line); cut++ {
		tail := string(line[:cut]) + strings.Repeat("\x00", cut%2*9)
		want := "deny torn deny"
		if cut == len(line)-1 {
			// Only the line end is missing. Another id tells the entry from the first.
			tail = strings.Replace(string(line[:cut]), `"id":"`, `"id":"x`, 1)
			want = "deny deny deny"
		}
		must(t, os.WriteFile(log.path, []byte(string(line)+tail), 0o600))
		must(t, log.Reopen())
		_, err = e.Enforce(t.Context(), request)
		if err != nil || contents(t, log.path) != want {
			t.Fatalf("cut after %q: %s, %v", tail, contents(t, log.path), err)
		}
	}
}

func TestRotation(t *testing.T) {
	if runtime.GOOS == "windows" {
		t.Skip("an open file cannot be renamed")
	}
	log := newLog(t)
	e := New(obliging(t, "record"), WithLog(log))
	must(t, os.Rename(log.path, log.path+".1"))
	_, before := e.Enforce(t.Context(), asks("ann"))
	must(t, log.Reopen())
	_, after := e.Enforce(t.Context(), asks("bob"))
	if must(t, errors.Join(before, after)); contents(t, log.path+".1") != "permit" || contents(t, log.path) != "deny" {
		t.Errorf("the old file has %q and the new %q", contents(t, log.path+".1"), contents(t, log.path))
	}
}

func TestOtherFilesAreNotLogs(t *testing.T) {
	for text, want := range map[string]string{
		"users: {}":                            "log:1: this is not an entry",
		`{"user": "ann"}`:                      "lacks a version",
		`{"version":2,"decision":7}`:           "has version 2",
		`{"version":1,"decision":"deny"} true`: "text follows",
	} {
		var got error
		for _, got = range Entries("log", strings.NewReader(text)) {
			continue
		}
		if got == nil || !strings.Contains(got.Error(), want) {
			t.Errorf("%s: %v, want %q", text, got, want)
		}
	}
	dir := t.TempDir()
	must(t, os.WriteFile(filepath.Join(dir, "facts.yaml"), []byte("users: {}"), 0o600))
	for _, name := range []string{"facts.yaml", ".", "no/such"} {
		if _, err := OpenLog(filepath.Join(dir, name)); err == nil {
			t.Errorf("%s was opened as a log", name)
		}
	}
}
