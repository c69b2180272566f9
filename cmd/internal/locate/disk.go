package locate

import (
	"context"
	"errors"
	"io/fs"
	"os"
	"path"
	"path/filepath"
	"slices"
	"strings"
	"testing/fstest"

	"github.com/proviso/proviso/revision/git"
)

var (
	errEscapes = errors.New("a symbolic link leads out of the workspace and its repository; " +
		"to read that place, name it with -w")
	errOutside = errors.New("it is outside the workspace and its repository; to read it, name it with -w")
)

// disk is a folder of which only some parts, the scopes, can be read.
type disk struct {
	root   string
	scopes []*os.Root
	named  map[string]string // files that the user named, read wherever they lead
	piped  fstest.MapFS
}

func (d *disk) Open(name string) (fs.File, error) { return within(d, "open", name, true, fs.FS.Open) }

func (d *disk) ReadDir(name string) ([]fs.DirEntry, error) {
	return within(d, "open", name, true, fs.ReadDir)
}

func (d *disk) ReadLink(name string) (string, error) {
	return within(d, "readlink", name, false, fs.ReadLink)
}

func (d *disk) Stat(name string) (fs.FileInfo, error)  { return d.stat(name, true) }
func (d *disk) Lstat(name string) (fs.FileInfo, error) { return d.stat(name, false) }

func (d *disk) stat(name string, follow bool) (fs.FileInfo, error) {
	full := filepath.Join(d.root, name)
	if fs.ValidPath(name) && slices.ContainsFunc(d.scopes, func(s *os.Root) bool { return holds(full, s.Name()) }) {
		return os.Stat(full) // a folder on the way to a scope
	}
	if follow || d.named[name] != "" {
		return within(d, "stat", name, true, fs.Stat)
	}
	return within(d, "lstat", name, false, fs.Lstat)
}

func (d *disk) Close() error {
	var faults []error
	for _, scope := range d.scopes {
		faults = append(faults, scope.Close())
	}
	return errors.Join(faults...)
}

// within does an operation in the scope that a name leads to.
func within[T any](d *disk, op, name string, follow bool, do func(fs.FS, string) (T, error)) (result T, err error) {
	fsys, inner, err := d.route(name, follow)
	if err == nil {
		result, err = do(fsys, inner)
	}
	if err == nil {
		return result, nil
	}
	// The inner error would name a path that the caller does not know.
	if wrapped, ok := errors.AsType[*fs.PathError](err); ok {
		err = wrapped.Err
	}
	return result, &fs.PathError{Op: op, Path: name, Err: err}
}

// route resolves links itself, so that one may lead from scope to scope. The
// os.Root that it returns still stops a link that is swapped in afterwards.
func (d *disk) route(name string, follow bool) (fs.FS, string, error) {
	local, err := filepath.Localize(name)
	switch {
	case err != nil:
		return nil, "", fs.ErrInvalid
	case d.piped[name] != nil:
		return d.piped, name, nil
	case d.named[name] != "":
		return os.DirFS(filepath.Dir(d.named[name])), path.Base(name), nil
	}
	full := filepath.Join(d.root, local)
	last := ""
	if scope, _ := d.scopeOf(full); scope == nil {
		return nil, "", errOutside
	}
	if !follow {
		full, last = filepath.Split(full)
	}
	target, err := filepath.EvalSymlinks(full)
	if err != nil {
		return nil, "", err
	}
	scope, inner := d.scopeOf(filepath.Join(target, last))
	if scope == nil {
		return nil, "", errEscapes
	}
	return scope.FS(), inner, nil
}

// scopeOf leaves out .git, which is no part of any revision and may hold credentials.
func (d *disk) scopeOf(target string) (*os.Root, string) {
	for _, scope := range d.scopes {
		if name, ok := nameIn(scope.Name(), target); ok && !strings.Contains("/"+strings.ToLower(name)+"/", "/.git/") {
			return scope, name
		}
	}
	return nil, ""
}

// Submodule returns the commit that the submodule in a folder is at, or "". A diff asks this of a folder that
// is empty on one side.
func (d *disk) Submodule(folder string) string {
	full := filepath.Join(d.root, folder)
	repo := git.Find(filepath.Dir(full))
	if repo == nil {
		return ""
	}
	name, _ := nameIn(repo.Root(), full)
	return repo.Submodule(context.Background(), name)
}

// Ignored returns those of some names that git ignores and does not track.
func (d *disk) Ignored(names []string) []string {
	repo := git.Find(d.root)
	if repo == nil || repo.Root() != d.root {
		return nil
	}
	return repo.Ignored(context.Background(), names)
}
