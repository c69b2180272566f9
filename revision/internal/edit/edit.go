// Package edit applies a change to the user's own files, as a careful person
// would: it touches the lines that it must and leaves every other byte alone.
//
// [Prepare] works out the new bytes, and proves them right by loading the
// workspace as it would then be. [Plan.Commit] writes them, all or nothing.
package edit

import (
	"cmp"
	"errors"
	"fmt"
	"io/fs"
	"maps"
	"path"
	"slices"

	"github.com/proviso/proviso/reasoner/facts"
)

// Workspace is a workspace that has been loaded.
type Workspace struct {
	FS    fs.FS
	Dir   string // the folder of FS that all file names are relative to
	Files []File // every file that was loaded
	State *facts.State
	// Load reads the same workspace, with the same options, from another file system.
	// It must accept a workspace that has become empty.
	// Every edit is checked with it, since only a load shows what rules compute and other formats state.
	Load func(fs.FS) (*facts.State, error)
}

// File is a file of a workspace.
type File struct {
	Name string
	// Format is the loader's word for it. Facts can be edited in rego, yaml, json and table.
	Format string
	Sum    [32]byte // SHA-256 of the bytes that were loaded; zero if not known
}

// Edit is the net effect of a change.
type Edit struct {
	// Add and Remove mean what they mean to [facts.State.With]. A fact that is
	// removed goes from every place that states it; sources do not matter.
	Add, Remove []facts.Fact
	// Create holds the policy files to add, by name. One may take the place of a file in Delete.
	Create map[string][]byte
	Delete []string
}

// Plan is an edit that has been worked out and checked, but not written.
type Plan struct {
	Files []FileChange // sorted by name

	base fs.FS
	dir  string
	read []FileChange // every file that the plan rests on
}

// FileChange is what happens to one file.
type FileChange struct {
	Name     string // in the workspace's FS, so with Dir in front
	Old, New []byte // nil where the file does not exist
}

// Prepare plans an edit. It refuses, with the place, a fact that cannot be edited
// in place, and any edit after which the facts would not be exactly those asked for.
func Prepare(w Workspace, e Edit) (*Plan, error) {
	want, err := w.State.With(e.Add, e.Remove)
	if err != nil {
		return nil, err
	}
	p := &planner{Workspace: w, want: want}
	if err := p.readFiles(); err != nil {
		return nil, err
	}
	if err := p.editFacts(); err != nil {
		return nil, err
	}
	plan, err := p.plan(e)
	if err != nil {
		return nil, err
	}
	got, err := w.Load(newOverlay(w.FS, plan.Files))
	if err != nil {
		return nil, fmt.Errorf("the workspace would not load after this edit, so make it by hand:\n%w", err)
	}
	if err := p.verify(got); err != nil {
		return nil, err
	}
	return plan, nil
}

func (p *planner) plan(e Edit) (*Plan, error) {
	plan := &Plan{base: p.FS, dir: p.Dir}
	changes := map[string]FileChange{}
	for _, s := range p.sources {
		change, err := s.result(p.Dir)
		if err != nil {
			return nil, err
		}
		if s.raw != nil {
			plan.read = append(plan.read, change)
		}
		changes[s.Name] = change
	}
	for _, name := range e.Delete {
		change, ok := changes[name]
		if !ok {
			return nil, fmt.Errorf("cannot delete %s: it is no file of the workspace", name)
		}
		change.New = nil
		changes[name] = change
	}
	for _, name := range slices.Sorted(maps.Keys(e.Create)) {
		change := changes[name]
		if !slices.Contains(e.Delete, name) {
			change = FileChange{Name: path.Join(p.Dir, name)}
			if !fs.ValidPath(name) {
				return nil, fmt.Errorf("cannot create %s: it is outside the workspace", name)
			}
			if err := checkCreatable(p.FS, change.Name); err != nil {
				return nil, err
			}
		}
		change.New = append([]byte{}, e.Create[name]...)
		changes[name] = change
	}
	byName := func(a, b FileChange) int { return cmp.Compare(a.Name, b.Name) }
	plan.Files = slices.SortedFunc(maps.Values(changes), byName)
	plan.Files = slices.DeleteFunc(plan.Files, func(c FileChange) bool {
		return (c.Old == nil) == (c.New == nil) && slices.Equal(c.Old, c.New)
	})
	return plan, nil
}

// checkCreatable makes sure that a file can be created: nothing has its name, and the
// nearest folder above it is one that the workspace can read.
func checkCreatable(fsys fs.FS, name string) error {
	for above := name; ; above = path.Dir(above) {
		_, err := fs.Lstat(fsys, above)
		switch {
		case errors.Is(err, fs.ErrNotExist) && above != ".":
			continue
		case err == nil && above == name:
			return fmt.Errorf("cannot create %s: it exists already; give the new file another name", name)
		case err == nil:
			_, err = fs.ReadDir(fsys, above)
		}
		if err != nil {
			return fmt.Errorf("cannot create %s: %w", name, err)
		}
		return nil
	}
}
