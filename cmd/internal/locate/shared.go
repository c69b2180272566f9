package locate

import (
	"path/filepath"

	"github.com/proviso/proviso/reasoner"
)

// SharedFile returns a file on disk that both sides of a comparison were loaded from, or "".
// What it says is on both sides, so it hides whatever else grants the same.
func SharedFile(oldSide, newSide *Location, before, after *reasoner.Repository) string {
	if oldSide.Root == "" || newSide.Root == "" {
		return ""
	}
	read := map[string]bool{}
	for _, file := range before.Files() {
		read[filepath.Join(oldSide.Root, before.Dir(), file)] = true
	}
	for _, file := range after.Files() {
		if read[filepath.Join(newSide.Root, after.Dir(), file)] {
			return file
		}
	}
	return ""
}
