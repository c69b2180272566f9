package atomicfile

import (
	"errors"
	"fmt"
	"io/fs"
	"os"
	"path/filepath"
	"slices"
)

// WriteTree copies the files of fsys into dir and returns their paths. It overwrites
// nothing, and after a failure it removes what it made.
func WriteTree(dir string, fsys fs.FS) ([]string, error) {
	var names, paths []string
	var taken []error
	err := fs.WalkDir(fsys, ".", func(name string, entry fs.DirEntry, err error) error {
		if err != nil || entry.IsDir() {
			return err
		}
		path := filepath.Join(dir, filepath.FromSlash(name))
		names = append(names, name)
		paths = append(paths, path)
		if _, err := os.Lstat(path); err == nil {
			taken = append(taken, fmt.Errorf("%s exists already", path))
		}
		return nil
	})
	if err != nil {
		return nil, err
	}
	if len(taken) > 0 {
		return nil, fmt.Errorf("%w\nnothing was written; name another folder", errors.Join(taken...))
	}
	var made creations
	for i, name := range names {
		if err := made.file(paths[i], fsys, name); err != nil {
			made.undo()
			return nil, fmt.Errorf("%w; nothing was written", err)
		}
	}
	return paths, nil
}

// creations are the files and folders made so far, each after its parent.
type creations []string

func (c *creations) file(path string, fsys fs.FS, name string) error {
	content, err := fs.ReadFile(fsys, name)
	if err != nil {
		return err
	}
	if err := c.folder(filepath.Dir(path)); err != nil {
		return err
	}
	file, err := os.OpenFile(path, os.O_WRONLY|os.O_CREATE|os.O_EXCL, 0o666)
	if err != nil {
		return err
	}
	*c = append(*c, path)
	_, err = file.Write(content)
	return errors.Join(err, file.Close())
}

func (c *creations) folder(path string) error {
	if _, err := os.Stat(path); !errors.Is(err, fs.ErrNotExist) || path == filepath.Dir(path) {
		return err
	}
	if err := c.folder(filepath.Dir(path)); err != nil {
		return err
	}
	if err := os.Mkdir(path, 0o777); err != nil {
		return err
	}
	*c = append(*c, path)
	return nil
}

func (c creations) undo() {
	for _, path := range slices.Backward(c) {
		_ = os.Remove(path) // The failure that led here is the one to report.
	}
}
