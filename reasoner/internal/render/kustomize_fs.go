package render

import (
	"errors"
	"io/fs"
	"path"
	"path/filepath"
	"strings"
	"time"

	"sigs.k8s.io/kustomize/kyaml/filesys"
)

// buildFS shows the library the inputs of one build and nothing else, with the repository at "/".
// If a plan missed a file, the build therefore fails, and a diff cannot overlook a change in that file.
type buildFS struct {
	*build
	deadline    time.Time
	rootName    string
	rootContent []byte
	// short is set if files of objects are served without the schemas of custom resources.
	short   bool
	refusal error // the limit that a file passed, which the library would bury in its own words
}

func nameOf(absolute string) string {
	return path.Clean("./" + strings.TrimPrefix(filepath.ToSlash(absolute), "/"))
}

func (f *buildFS) ReadFile(absolute string) ([]byte, error) {
	name := nameOf(absolute)
	switch {
	case time.Now().After(f.deadline):
		f.refusal = f.planner.limits.timeError()
		return nil, f.refusal
	case name == f.rootName:
		return f.rootContent, nil
	case !has(f.inputs, name):
		return nil, fs.ErrNotExist
	}
	if content, ok := f.checked[name]; ok {
		return content, nil
	}
	read := f.planner.readDocument
	if f.short && has(f.resources, name) {
		read = f.planner.withoutSchemas
	}
	content, err := read(name)
	if err != nil {
		f.refusal = err
	}
	return content, err
}

func (f *buildFS) CleanedAbs(absolute string) (filesys.ConfirmedDir, string, error) {
	resolved, isFolder, err := f.planner.files.Resolve(nameOf(absolute))
	if err != nil {
		return "", "", err
	}
	resolved = filepath.FromSlash(path.Join("/", resolved))
	if isFolder {
		return filesys.ConfirmedDir(resolved), "", nil
	}
	return filesys.ConfirmedDir(filepath.Dir(resolved)), filepath.Base(resolved), nil
}

func (f *buildFS) IsDir(absolute string) bool {
	_, file, err := f.CleanedAbs(absolute)
	return err == nil && file == ""
}

func (f *buildFS) Exists(absolute string) bool {
	_, _, err := f.CleanedAbs(absolute)
	return err == nil
}

// A build needs none of the rest.

func (*buildFS) Create(string) (filesys.File, error)  { return nil, errors.ErrUnsupported }
func (*buildFS) Open(string) (filesys.File, error)    { return nil, errors.ErrUnsupported }
func (*buildFS) Mkdir(string) error                   { return errors.ErrUnsupported }
func (*buildFS) MkdirAll(string) error                { return errors.ErrUnsupported }
func (*buildFS) RemoveAll(string) error               { return errors.ErrUnsupported }
func (*buildFS) ReadDir(string) ([]string, error)     { return nil, errors.ErrUnsupported }
func (*buildFS) Glob(string) ([]string, error)        { return nil, errors.ErrUnsupported }
func (*buildFS) WriteFile(string, []byte) error       { return errors.ErrUnsupported }
func (*buildFS) Walk(string, filepath.WalkFunc) error { return errors.ErrUnsupported }
