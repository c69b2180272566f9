package edit

import (
	"errors"
	"io/fs"
	"slices"
	"strings"
	"testing/fstest"
)

// overlay shows a file system as it will be once some files are written or deleted.
type overlay struct {
	base    fs.FS
	written fstest.MapFS
	deleted map[string]bool
}

func newOverlay(base fs.FS, changes []FileChange) overlay {
	o := overlay{base, fstest.MapFS{}, map[string]bool{}}
	for _, change := range changes {
		if change.New == nil {
			o.deleted[change.Name] = true
			continue
		}
		for _, name := range append([]string{change.Name}, change.aliases...) {
			o.written[name] = &fstest.MapFile{Data: change.New, Mode: 0o644}
		}
	}
	return o
}

// layer returns the file system that answers for a name.
func (o overlay) layer(name string) fs.FS {
	if o.written[name] != nil || o.deleted[name] {
		return o.written
	}
	if _, err := o.written.Stat(name); err == nil { // a folder, which may be new
		if _, err := fs.Lstat(o.base, name); errors.Is(err, fs.ErrNotExist) {
			return o.written
		}
	}
	return o.base
}

func (o overlay) Open(name string) (fs.File, error)      { return o.layer(name).Open(name) }
func (o overlay) Stat(name string) (fs.FileInfo, error)  { return fs.Stat(o.layer(name), name) }
func (o overlay) Lstat(name string) (fs.FileInfo, error) { return fs.Lstat(o.layer(name), name) }
func (o overlay) ReadLink(name string) (string, error)   { return fs.ReadLink(o.layer(name), name) }

func (o overlay) ReadDir(name string) ([]fs.DirEntry, error) {
	entries, err := fs.ReadDir(o.layer(name), name)
	if err != nil {
		return nil, err
	}
	entries = slices.DeleteFunc(entries, func(e fs.DirEntry) bool {
		child := strings.TrimPrefix(name+"/"+e.Name(), "./")
		return o.deleted[child] || o.written[child] != nil
	})
	added, _ := o.written.ReadDir(name) // an error means that nothing is written there
	entries = append(entries, added...)
	slices.SortStableFunc(entries, func(a, b fs.DirEntry) int { return strings.Compare(a.Name(), b.Name()) })
	return slices.CompactFunc(entries, func(a, b fs.DirEntry) bool { return a.Name() == b.Name() }), nil
}
