package edit

import (
	"bytes"
	"errors"
	"fmt"
	"io/fs"
)

// Commit writes the plan to root, the folder on disk that the workspace's file
// system stands for. Either every file changes or, with an error, none does.
//
// It refuses if a file of the workspace has changed since it was read. Files keep
// their modes, and a symbolic link is written through. If the process is killed
// halfway, a journal is left that keeps the workspace from loading.
func (p *Plan) Commit(root string) error {
	if len(p.Files) == 0 {
		return nil
	}
	return p.commit(root, func(string) error { return nil })
}

// commit calls before ahead of each step that touches the disk, which lets tests fail any.
func (p *Plan) commit(root string, before func(step string) error) error {
	if root == "" {
		return errors.New("the workspace is not on disk, so there is nothing to write to")
	}
	t := &transaction{before: before}
	if err := t.run(root, p); err != nil {
		if stuck := t.rollBack(); stuck != nil {
			return fmt.Errorf("%w; undoing the change failed too:\n%w", err, stuck)
		}
		return fmt.Errorf("%w; no file was changed", err)
	}
	if err := t.end(); err != nil {
		return fmt.Errorf("the change is written, but its journal is left; delete it: %w", err)
	}
	return nil
}

// unchanged returns an error if a file has changed since it was read. It reads through the workspace's
// file system, so it also refuses a link that now leads out of the workspace.
func (p *Plan) unchanged() error {
	for _, file := range p.read {
		if now, err := fs.ReadFile(p.base, file.Name); err != nil || !bytes.Equal(now, file.Old) {
			return changedError(file.Name)
		}
	}
	for _, file := range p.Files {
		if file.Old == nil {
			if err := checkCreatable(p.base, file.Name); err != nil {
				return err
			}
		}
	}
	return nil
}

func changedError(name string) error {
	return fmt.Errorf("%s has changed since it was read; run the command again", name)
}
