package locate

import (
	"errors"
	"io/fs"
	"path"
	"path/filepath"
	"strings"

	"github.com/proviso/proviso/reasoner/facts"
)

// maxLinks ends a loop of symbolic links.
const maxLinks = 40

// RepoPath turns the name of a file as findings give it, relative to the workspace, into its name in the
// repository. Without one it is the name in FS. Links are followed, as a code host cannot show a line of one.
func (p *Location) RepoPath(file string) string {
	name, ok := p.realPaths.Load(file)
	if !ok {
		name = p.followLinks(path.Join(p.Dir, file))
		p.realPaths.Store(file, name)
	}
	return name.(string) // Nothing else is stored.
}

// followLinks returns the name itself if the file is missing or lies outside FS.
func (p *Location) followLinks(name string) string {
	if p.Root != "" {
		target, err := filepath.EvalSymlinks(filepath.Join(p.Root, name))
		inner, inside := nameIn(p.Root, target)
		if err != nil || !inside {
			return name
		}
		return inner
	}
	resolved := "."
	rest := strings.Split(name, "/")
	for links := 0; len(rest) > 0; {
		next := path.Join(resolved, rest[0])
		rest = rest[1:]
		target, err := fs.ReadLink(p.FS, next)
		if err != nil {
			resolved = next
			continue
		}
		links++
		if links > maxLinks || path.IsAbs(target) {
			return name
		}
		rest = append(strings.Split(target, "/"), rest...)
	}
	if !fs.ValidPath(resolved) {
		return name
	}
	return resolved
}

// LoadError is why a workspace does not load.
type LoadError struct {
	error
	// Faults has each fault that has a place, with its file named as by [Location.RepoPath].
	Faults []facts.Error
}

func (e *LoadError) Unwrap() error { return e.error }

// LoadError wraps the error of loading this workspace, for the formats that annotate files.
func (p *Location) LoadError(err error) error {
	return &LoadError{error: err, Faults: p.faultsIn(err)}
}

func (p *Location) faultsIn(err error) []facts.Error {
	switch err := err.(type) { //nolint:errorlint // This walks the whole tree, where errors.As stops at the first.
	case nil:
		return nil
	case *facts.Error:
		fault := *err
		if fault.Source.File != "" {
			fault.Source.File = p.RepoPath(fault.Source.File)
		}
		return []facts.Error{fault}
	case interface{ Unwrap() []error }:
		var all []facts.Error
		for _, inner := range err.Unwrap() {
			all = append(all, p.faultsIn(inner)...)
		}
		return all
	}
	return p.faultsIn(errors.Unwrap(err))
}
