package reload

import (
	"bytes"
	"errors"
	"fmt"
	"io/fs"
	"maps"
	"path"
	"slices"

	"github.com/proviso/proviso/reasoner"
	"github.com/proviso/proviso/reasoner/facts"
)

// contributors is the files that gave facts, a policy or settings to a state.
type contributors map[string]bool

func contributorsOf(r *reasoner.Reasoner, fsys fs.FS) contributors {
	gave := contributors{}
	for fact := range r.Facts().All() {
		gave[fact.Source.File] = true
	}
	for _, policy := range r.Policies() {
		for _, file := range policy.Files {
			gave[file] = true
		}
	}
	read := contributors{}
	for _, file := range r.Files() {
		if gave[file.Name] || file.Format == facts.FormatSettings && !isBlank(fsys, path.Join(r.Dir(), file.Name)) {
			read[file.Name] = true
		}
	}
	return read
}

// refuseEmptied returns an error for each of the files that is still there, and is now empty or not read. A failed
// export leaves such a file, and to go on without the prohibitions in it would permit what they forbid.
// A file that is deleted, or that says that it holds nothing, is somebody's decision.
func (c contributors) refuseEmptied(r *reasoner.Reasoner, now contributors, fsys fs.FS) error {
	read := map[string]bool{}
	for _, file := range r.Files() {
		read[file.Name] = true
	}
	var faults []error
	for _, file := range slices.Sorted(maps.Keys(c)) {
		if now[file] {
			continue
		}
		name := path.Join(r.Dir(), file)
		if _, err := fs.Lstat(fsys, name); errors.Is(err, fs.ErrNotExist) {
			continue
		}
		const format = "%s: the serving state was read from this file, which is now %s; restore it, or delete it"
		switch {
		case isBlank(fsys, name):
			faults = append(faults, fmt.Errorf(format, file, "empty"))
		case !read[file]:
			faults = append(faults, fmt.Errorf(format, file, "not read"))
		}
	}
	return errors.Join(faults...)
}

// isBlank reports whether a file has nothing but white space and comments.
func isBlank(fsys fs.FS, name string) bool {
	content, err := fs.ReadFile(fsys, name)
	if err != nil {
		return false
	}
	for line := range bytes.Lines(bytes.TrimPrefix(content, []byte("\ufeff"))) {
		line = bytes.TrimSpace(line)
		if len(line) > 0 && line[0] != '#' && string(line) != "---" {
			return false
		}
	}
	return true
}
