// Package atomicfile writes files whole or not at all: one file, a tree of new ones, or several under a journal.
package atomicfile

import (
	"crypto/rand"
	"errors"
	"fmt"
	"io/fs"
	"os"
	"path/filepath"
)

// Write replaces the file at name, or the one that it links to, and keeps its mode.
// After a failure the old file is as it was.
func Write(name string, content []byte) error {
	err := replace(name, content)
	if cause, ok := errors.AsType[*fs.PathError](err); ok {
		err = cause.Err // its path is the temporary file's, which means nothing to the user
	}
	if err != nil {
		return fmt.Errorf("cannot write %s: %w", name, err)
	}
	return nil
}

func replace(name string, content []byte) error {
	old, err := os.Stat(name)
	if err == nil {
		if !old.Mode().IsRegular() {
			return errors.New("it is not a regular file")
		}
		if name, err = filepath.EvalSymlinks(name); err != nil {
			return err
		}
	}
	// Hidden, so that a workspace never loads it.
	temporary := filepath.Join(filepath.Dir(name), ".proviso-"+rand.Text())
	f, err := os.OpenFile(temporary, os.O_WRONLY|os.O_CREATE|os.O_EXCL, 0o666)
	if err != nil {
		return err
	}
	defer os.Remove(temporary)
	if old != nil {
		err = f.Chmod(old.Mode().Perm())
	}
	if err == nil {
		_, err = f.Write(content)
	}
	if err = errors.Join(err, f.Sync(), f.Close()); err != nil {
		return err
	}
	return os.Rename(temporary, name)
}
