package reload

import (
	"fmt"
	"io/fs"
	"maps"
	"reflect"
	"strings"
	"sync"

	"github.com/proviso/proviso/cmd/internal/locate"
)

// A trace is what a load asked of the file system and what it was told. If the same
// questions get the same answers, another load would read the same files. So it follows
// settings, links and new folders exactly as loading does, and a failed load has one too.
type trace map[probe]string

type probe struct {
	kind probeKind
	name string
}

type probeKind uint8

const (
	probeLocation probeKind = iota // where the -w list leads
	probeStat
	probeLstat
	probeReadDir
	probeReadLink
)

func (p probe) ask(location *locate.Location) string {
	switch p.kind {
	case probeStat:
		return describe(fs.Stat(location.FS, p.name))
	case probeLstat:
		return describe(fs.Lstat(location.FS, p.name))
	case probeReadDir:
		entries, err := fs.ReadDir(location.FS, p.name)
		var names strings.Builder
		for _, entry := range entries {
			fmt.Fprintln(&names, entry.Name(), entry.Type())
		}
		return fmt.Sprint(names.String(), err)
	case probeReadLink:
		return fmt.Sprint(fs.ReadLink(location.FS, p.name))
	default:
		return fmt.Sprintf("%q %q", location.Root, location.Paths)
	}
}

func describe(info fs.FileInfo, err error) string {
	switch {
	case err != nil:
		return err.Error()
	case info.IsDir():
		return info.Mode().String()
	}
	parts := []any{info.Mode(), info.Size(), info.ModTime().UnixNano()}
	// A copy can keep size and time, but not the inode and the time of its last change. Systems name these differently.
	if system := reflect.Indirect(reflect.ValueOf(info.Sys())); system.Kind() == reflect.Struct {
		for _, name := range []string{"Ino", "Ctim", "Ctimespec"} {
			if field := system.FieldByName(name); field.IsValid() {
				parts = append(parts, field.Interface())
			}
		}
	}
	return fmt.Sprintln(parts...)
}

// refresh asks the questions of a trace anew.
func (t trace) refresh(where locate.Request) trace {
	location, err := where.WorkTree()
	if err != nil {
		return unreachable(err)
	}
	defer location.Close()
	now := make(trace, len(t))
	for p := range t {
		now[p] = p.ask(location)
	}
	return now
}

func (t trace) unchanged(where locate.Request) bool { return maps.Equal(t, t.refresh(where)) }

func unreachable(err error) trace { return trace{{kind: probeLocation}: err.Error()} }

// tracer is a file system that keeps a trace. It looks before it reads, so a write in between shows later.
type tracer struct {
	location *locate.Location
	mu       sync.Mutex
	trace    trace
	onProbe  func(probe, string)
}

func newTracer(location *locate.Location, onProbe func(probe, string)) *tracer {
	t := &tracer{location: location, trace: trace{}, onProbe: onProbe}
	t.note(probeLocation, "")
	return t
}

func (t *tracer) note(kind probeKind, name string) {
	t.mu.Lock()
	defer t.mu.Unlock()
	p := probe{kind, name}
	if _, asked := t.trace[p]; asked {
		return
	}
	t.trace[p] = p.ask(t.location)
	if t.onProbe != nil {
		t.onProbe(p, t.trace[p])
	}
}

func (t *tracer) Open(name string) (fs.File, error) {
	t.note(probeStat, name)
	return t.location.FS.Open(name)
}

func (t *tracer) Lstat(name string) (fs.FileInfo, error) {
	t.note(probeLstat, name)
	return fs.Lstat(t.location.FS, name)
}

func (t *tracer) ReadDir(name string) ([]fs.DirEntry, error) {
	t.note(probeReadDir, name)
	return fs.ReadDir(t.location.FS, name)
}

func (t *tracer) ReadLink(name string) (string, error) {
	t.note(probeReadLink, name)
	return fs.ReadLink(t.location.FS, name)
}
