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
	whereabouts probeKind = iota // where the -w list leads
	status
	linkStatus
	listing
	target
)

func (p probe) ask(place *locate.Place) string {
	switch p.kind {
	case status:
		return describe(fs.Stat(place.FS, p.name))
	case linkStatus:
		return describe(fs.Lstat(place.FS, p.name))
	case listing:
		entries, err := fs.ReadDir(place.FS, p.name)
		var names strings.Builder
		for _, entry := range entries {
			fmt.Fprintln(&names, entry.Name(), entry.Type())
		}
		return fmt.Sprint(names.String(), err)
	case target:
		return fmt.Sprint(fs.ReadLink(place.FS, p.name))
	default:
		return fmt.Sprintf("%q %q", place.Root, place.Paths)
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

// again asks the questions of a trace anew.
func (t trace) again(where locate.Request) trace {
	place, err := where.WorkTree()
	if err != nil {
		return unreachable(err)
	}
	defer place.Close()
	now := make(trace, len(t))
	for p := range t {
		now[p] = p.ask(place)
	}
	return now
}

func (t trace) holds(where locate.Request) bool { return maps.Equal(t, t.again(where)) }

func unreachable(err error) trace { return trace{{kind: whereabouts}: err.Error()} }

// tracer is a file system that keeps a trace. It looks before it reads, so a write in between shows later.
type tracer struct {
	place *locate.Place
	mu    sync.Mutex
	trace trace
	noted func(probe, string)
}

func newTracer(place *locate.Place, noted func(probe, string)) *tracer {
	t := &tracer{place: place, trace: trace{}, noted: noted}
	t.note(whereabouts, "")
	return t
}

func (t *tracer) note(kind probeKind, name string) {
	t.mu.Lock()
	defer t.mu.Unlock()
	p := probe{kind, name}
	if _, asked := t.trace[p]; asked {
		return
	}
	t.trace[p] = p.ask(t.place)
	if t.noted != nil {
		t.noted(p, t.trace[p])
	}
}

func (t *tracer) Open(name string) (fs.File, error) {
	t.note(status, name)
	return t.place.FS.Open(name)
}

func (t *tracer) Lstat(name string) (fs.FileInfo, error) {
	t.note(linkStatus, name)
	return fs.Lstat(t.place.FS, name)
}

func (t *tracer) ReadDir(name string) ([]fs.DirEntry, error) {
	t.note(listing, name)
	return fs.ReadDir(t.place.FS, name)
}

func (t *tracer) ReadLink(name string) (string, error) {
	t.note(target, name)
	return fs.ReadLink(t.place.FS, name)
}
