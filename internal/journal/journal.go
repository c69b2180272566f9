// Package journal names the file that marks a change as half written, and looks for it.
//
// Several files cannot be replaced in one step. The writer makes the journal before it
// replaces the first and removes it after the last, and no workspace loads in between.
package journal

import (
	"fmt"
	"io/fs"
	"path"
)

// Name is the journal's name in the folder of the workspace.
const Name = ".proviso-journal"

// Check returns an error if there is a journal in one of the folders, or above one.
func Check(fsys fs.FS, folders ...string) error {
	seen := map[string]bool{}
	for _, folder := range folders {
		for ; !seen[folder]; folder = path.Dir(folder) {
			seen[folder] = true
			name := path.Join(folder, Name)
			if _, err := fs.Lstat(fsys, name); err == nil {
				return Pending(name)
			}
		}
	}
	return nil
}

// Pending is the error for the journal of that name.
func Pending(name string) error {
	return fmt.Errorf("%s: a change is half written; if no `proviso revise --write` is running, undo it as this file says", name)
}
