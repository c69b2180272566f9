package edit

import (
	"errors"
	"io/fs"
	"path"
	"path/filepath"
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

// newOverlay goes by real names, so a change shows through every link to its file.
func newOverlay(base fs.FS, changes []FileChange) overlay {
	o := overlay{base, fstest.MapFS{}, map[string]bool{}}
	for _, change := range changes {
		if change.New == nil {
			o.deleted[realParent(base, change.Name)] = true
		} else {
			o.written[realName(base, change.Name)] = &fstest.MapFile{Data: change.New, Mode: 0o644}
		}
	}
	return o
}

// realName resolves the symbolic links in a name, as far as they stay in the file system.
func realName(fsys fs.FS, name string) string {
	const maxLinks = 40
	done := "."
	rest := name
	for links := 0; rest != ""; {
		var step string
		step, rest, _ = strings.Cut(rest, "/")
		next := path.Join(done, step)
		if info, err := fs.Lstat(fsys, next); err != nil || info.Mode().Type() != fs.ModeSymlink {
			done = next
			continue
		}
		target, err := fs.ReadLink(fsys, next)
		links++
		if err != nil || links > maxLinks || filepath.IsAbs(target) {
			return name
		}
		rest = filepath.ToSlash(target) + "/" + rest
	}
	if !fs.ValidPath(done) {
		return name
	}
	return done
}

func realParent(fsys fs.FS, name string) string {
	return path.Join(realName(fsys, path.Dir(name)), path.Base(name))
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

func (o overlay) Open(name string) (fs.File, error) {
	name = realName(o.base, name)
	return o.layer(name).Open(name)
}

func (o overlay) Stat(name string) (fs.FileInfo, error) {
	name = realName(o.base, name)
	return fs.Stat(o.layer(name), name)
}

func (o overlay) Lstat(name string) (fs.FileInfo, error) {
	name = realParent(o.base, name)
	return fs.Lstat(o.layer(name), name)
}

func (o overlay) ReadLink(name string) (string, error) {
	name = realParent(o.base, name)
	return fs.ReadLink(o.layer(name), name)
}

func (o overlay) ReadDir(name string) ([]fs.DirEntry, error) {
	name = realName(o.base, name)
	entries, err := fs.ReadDir(o.layer(name), name)
	if err != nil {
		return nil, err
	}
	entries = slices.DeleteFunc(entries, func(e fs.DirEntry) bool {
		child := path.Join(name, e.Name())
		return o.deleted[child] || o.written[child] != nil
	})
	added, _ := o.written.ReadDir(name) // an error means that nothing is written there
	entries = append(entries, added...)
	slices.SortStableFunc(entries, func(a, b fs.DirEntry) int { return strings.Compare(a.Name(), b.Name()) })
	return slices.CompactFunc(entries, func(a, b fs.DirEntry) bool { return a.Name() == b.Name() }), nil
}
