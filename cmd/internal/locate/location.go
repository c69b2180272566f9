// Package locate turns what the user typed (the -w list, --staged, a revision,
// the sides of a diff) into a file system and the paths to load from it.
package locate

import (
	"io"
	"io/fs"
	"path"
	"path/filepath"
	"slices"
	"strings"
	"sync"
)

// Request is the part of a command line that says where the workspace is.
type Request struct {
	Paths []string  // the -w list, relative to the current folder; none means "."
	Stdin io.Reader // what "-" reads
	// MaxBytes bounds what is read from standard input or a pipe; zero means the default for a file.
	MaxBytes int64
}

// Location is a workspace that is ready to be loaded. Close it afterwards.
type Location struct {
	FS    fs.FS
	Paths []string // the folders and files to load, as names in FS
	Dir   string   // the deepest folder common to Paths, which files are named relative to
	// Root is the folder on disk that FS stands for, for writing and watching. It is
	// empty where there is none: for a revision, the index, or standard input alone.
	Root  string
	Repo  string // the root of the repository that holds all of Paths, or ""
	Label string // what to call it in a message: "work tree", "index", "main", "old/"
	// Typed is a -w list that names the same paths in the work tree.
	Typed []string
	// MayBeAbsent says that Paths may be missing or hold nothing, as on one side of a diff.
	MayBeAbsent bool
	// Piped says that some of it came from standard input or a pipe, and so can be
	// neither written nor read again.
	Piped bool
	// InPlaceOf is the -w list, if this is a base that stands for all of it and not a folder that holds it.
	InPlaceOf string

	closer    io.Closer
	realPaths sync.Map // what RepoPath has answered
}

// Close releases the folders and processes that the place holds.
func (p *Location) Close() error {
	if p == nil || p.closer == nil {
		return nil
	}
	return p.closer.Close()
}

// withDir works out Dir, once FS and Paths are set.
func (p *Location) withDir() *Location {
	var folders []string
	for _, name := range p.Paths {
		if info, err := fs.Stat(p.FS, name); err == nil && !info.IsDir() {
			name = path.Dir(name)
		}
		folders = append(folders, filepath.FromSlash(name))
	}
	p.Dir = filepath.ToSlash(commonFolder(folders))
	return p
}

func (q Request) paths() []string {
	if len(q.Paths) == 0 {
		return []string{"."}
	}
	var distinct []string
	for _, typed := range q.Paths {
		if !slices.Contains(distinct, typed) {
			distinct = append(distinct, typed)
		}
	}
	return distinct
}

// commonFolder returns the deepest folder that holds all of the given ones.
func commonFolder(folders []string) string {
	common := folders[0]
	for _, folder := range folders[1:] {
		for common != filepath.Dir(common) && !holds(common, folder) {
			common = filepath.Dir(common)
		}
	}
	return common
}

// nameIn returns the slash-separated name of a path below a folder, if it is there.
func nameIn(folder, target string) (string, bool) {
	name, err := filepath.Rel(folder, target)
	name = filepath.ToSlash(name)
	return name, err == nil && name != ".." && !strings.HasPrefix(name, "../")
}

func holds(folder, target string) bool {
	_, ok := nameIn(folder, target)
	return ok
}
