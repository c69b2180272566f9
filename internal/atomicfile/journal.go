package atomicfile

import (
	"fmt"
	"io/fs"
	"path"
)

// JournalName is the file that marks a change as half written, in the folder of the workspace.
//
// Several files cannot be replaced in one step. The writer makes the journal before it
// replaces the first and removes it after the last, and no workspace loads in between.
const JournalName = ".proviso-journal"

// CheckJournal returns an error if there is a journal in one of the folders, or above one.
func CheckJournal(fsys fs.FS, folders ...string) error {
	seen := map[string]bool{}
	for _, folder := range folders {
		for ; !seen[folder]; folder = path.Dir(folder) {
			seen[folder] = true
			name := path.Join(folder, JournalName)
			if _, err := fs.Lstat(fsys, name); err == nil {
				return HalfWritten(name)
			}
		}
	}
	return nil
}

// HalfWritten is the error for the journal of that name.
func HalfWritten(name string) error {
	return fmt.Errorf(
		"%s: a change is half written; if no `proviso revise --write` is running, undo it as this file says", name)
}
