package workspace

import (
	"crypto/sha256"
	"io/fs"
	"path"
	"slices"
	"strings"

	"github.com/proviso/proviso/internal/text"
)

// This file lets a finder look at files that the walk did not collect, such as the templates of a chart.

// fileAt returns the surveyed file at a path of the file system, or nil.
func (s *Survey) fileAt(at string) *file {
	i, found := slices.BinarySearchFunc(s.files, s.name(at), func(f *file, name string) int {
		return strings.Compare(f.Name, name)
	})
	if !found {
		return nil
	}
	return s.files[i]
}

// input returns any file of the file system as the input of a target, and its text. The sum is that of
// the text, so that a checkout with other line ends is no change. A file that cannot be read has no text.
func (s *Survey) input(at string) (File, string) {
	f := s.fileAt(at)
	if f != nil && f.text != "" {
		return File{Name: f.Name, Sum: sha256.Sum256([]byte(f.text))}, f.text
	}
	input := File{Name: s.name(at)}
	e := s.resolve(at)
	if e.err != nil {
		return input, ""
	}
	raw, err := s.bytes(e)
	if err != nil {
		return input, ""
	}
	content, err := text.Decode(raw)
	if err != nil {
		content = string(raw)
	}
	input.Sum = sha256.Sum256([]byte(content))
	return input, content
}

// resolve is [Survey.locate] for a clean path from the root. It remembers each folder on the way, as renderings
// ask for the same ones again and again.
func (s *Survey) resolve(at string) entry {
	if known, ok := s.resolved.Load(at); ok {
		return known.(entry)
	}
	parent := entry{real: "."}
	rest := at
	if fs.ValidPath(at) && strings.Contains(at, "/") {
		parent = s.resolve(path.Dir(at))
		rest = path.Base(at)
	}
	e := entry{path: at, real: at, err: parent.err}
	if parent.err == nil {
		e = s.locate(at, parent.real, rest)
	}
	s.resolved.Store(at, e)
	return e
}

// filesBelow returns every file in a folder and its subfolders, whatever its name. Links to files count.
func (s *Survey) filesBelow(folder string) (files []entry) {
	children, _ := fs.ReadDir(s.fsys, folder) // What cannot be listed is deployed from here by no tool either.
	for _, child := range children {
		at := path.Join(folder, child.Name())
		switch {
		case child.Name() == ".git":
		case child.IsDir():
			files = append(files, s.filesBelow(at)...)
		default:
			files = append(files, entry{path: at, real: at})
		}
	}
	return files
}
