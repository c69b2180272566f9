package edit

import (
	"errors"
	"fmt"
	"io/fs"
	"os"
	"path/filepath"
	"strings"

	"github.com/proviso/proviso/internal/atomicfile"
)

// begin puts the journal on disk. As only one can be made, it also keeps a second writer out.
func (t *transaction) begin(folder string) error {
	name := filepath.Join(folder, atomicfile.JournalName)
	err := t.write(name, t.instructions(), nil)
	if errors.Is(err, fs.ErrExist) {
		return atomicfile.HalfWritten(name)
	}
	t.journal = name
	if err != nil {
		return fmt.Errorf("cannot write %s: %w", atomicfile.JournalName, err)
	}
	t.syncFolders()
	return nil
}

// instructions returns the text of the journal. Its steps undo the change wherever the writing
// stopped, even in the middle of a rollback.
func (t *transaction) instructions() []byte {
	var text strings.Builder
	text.WriteString("\"proviso revise --write\" stopped before it had replaced every file.\n" +
		"To undo it, take these steps, passing over any whose file is not there.\n\n")
	for _, s := range t.swaps {
		if s.backup == "" {
			fmt.Fprintf(&text, "delete %q\n", s.target)
		} else {
			fmt.Fprintf(&text, "rename %q to %q\n", s.backup, s.target)
		}
		if s.fresh != "" {
			fmt.Fprintf(&text, "delete %q\n", s.fresh)
		}
	}
	text.WriteString("\nThen delete this file, and run the command again.\n")
	return []byte(text.String())
}

// end removes the journal once the renames are on disk, and only then the copies that it names.
func (t *transaction) end() error {
	t.syncFolders()
	if t.journal != "" {
		err := os.Remove(t.journal)
		if _, gone := os.Lstat(t.journal); err != nil && gone == nil {
			return err
		}
		syncFolder(filepath.Dir(t.journal))
	}
	for _, s := range t.swaps {
		_ = os.Remove(s.fresh)
		_ = os.Remove(s.backup)
	}
	return nil
}

func (t *transaction) syncFolders() {
	for _, s := range t.swaps {
		syncFolder(filepath.Dir(s.target))
	}
	if t.journal != "" {
		syncFolder(filepath.Dir(t.journal))
	}
}

// syncFolder does what it can, as not every system can sync a folder.
func syncFolder(name string) {
	if dir, err := os.Open(name); err == nil {
		_ = dir.Sync()
		_ = dir.Close()
	}
}
