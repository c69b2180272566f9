package locate

import (
	"cmp"
	"errors"
	"fmt"
	"io"
	"io/fs"
	"os"
	"path"
	"path/filepath"
	"slices"
	"testing/fstest"

	"github.com/proviso/proviso/reasoner"
)

// WorkTree returns the files as they are on disk. It never starts git.
//
// The file system is rooted at the repository when one holds all the paths, and
// else at their common folder. Only the repository of each path, or else its own
// folder, can be read through it.
func (q Request) WorkTree() (*Location, error) { return q.onDisk("work tree", false) }

func (q Request) onDisk(label string, mayBeAbsent bool) (*Location, error) {
	var namedPaths []namedPath
	piped := map[string][]byte{}
	for _, typed := range q.paths() {
		var err error
		if typed == "-" {
			if piped["stdin.yaml"], err = q.readAll("standard input", q.Stdin); err != nil {
				return nil, err
			}
			continue
		}
		s, err := statPath(typed)
		switch {
		case err != nil:
		case s.info == nil && !mayBeAbsent:
			err = fmt.Errorf("%s: no such file or folder; name the workspace with -w", typed)
		case s.info != nil && s.info.Mode().Type() == fs.ModeNamedPipe:
			err = q.readPipe(typed, piped)
		default:
			namedPaths = append(namedPaths, s)
		}
		if err != nil {
			return nil, err
		}
	}
	d := &disk{named: map[string]string{}, piped: fstest.MapFS{}}
	p := &Location{FS: d.piped, Label: label, Typed: q.Paths, Dir: ".", closer: d, Piped: len(piped) > 0}
	var err error
	if len(namedPaths) > 0 {
		err = p.mount(d, namedPaths)
	}
	if err = cmp.Or(err, p.addPiped(d, piped)); err != nil {
		return nil, errors.Join(err, d.Close())
	}
	return p, nil
}

// mount makes the namedPaths, and nothing between them, readable through the place.
func (p *Location) mount(d *disk, namedPaths []namedPath) error {
	var folders []string
	for _, s := range namedPaths {
		root, err := os.OpenRoot(s.scope())
		if err != nil {
			return err
		}
		d.scopes = append(d.scopes, root)
		folders = append(folders, s.scope())
	}
	d.root = commonFolder(folders)
	if repo := sharedRepo(namedPaths); repo != nil {
		p.Repo = repo.Root()
	}
	for _, s := range namedPaths {
		name, ok := nameIn(d.root, s.path)
		if !ok {
			const format = "%s has no folder in common with %s; keep a workspace on one drive"
			return fmt.Errorf(format, s.typed, namedPaths[0].typed)
		}
		if s.info != nil && !s.info.IsDir() {
			d.named[name] = s.path
		}
		p.Paths = append(p.Paths, name)
	}
	p.FS = d
	p.Root = d.root
	p.withDir()
	return nil
}

// addPiped shows what was piped in as files at the top of the workspace.
func (p *Location) addPiped(d *disk, piped map[string][]byte) error {
	first := len(p.Paths)
	for base, content := range piped {
		name := path.Join(p.Dir, base)
		if _, err := fs.Lstat(p.FS, name); err == nil {
			const format = "piped input is shown as %s, and the workspace has a file of that name; rename the file"
			return fmt.Errorf(format, base)
		}
		d.piped[name] = &fstest.MapFile{Data: content, Mode: 0o444}
		p.Paths = append(p.Paths, name)
	}
	slices.Sort(p.Paths[first:])
	return nil
}

// readPipe reads what a shell passes for <(command).
func (q Request) readPipe(typed string, piped map[string][]byte) error {
	name := filepath.Base(typed)
	if filepath.Ext(name) == "" {
		name += ".yaml"
	}
	if _, taken := piped[name]; taken {
		return fmt.Errorf("two pipes would both be shown as %s; rename one", name)
	}
	pipe, err := os.Open(typed)
	if err != nil {
		return err
	}
	piped[name], err = q.readAll(typed, pipe)
	return errors.Join(err, pipe.Close())
}

func (q Request) readAll(what string, from io.Reader) ([]byte, error) {
	if from == nil {
		return nil, fmt.Errorf("%s cannot be the workspace here; name a file", what)
	}
	limit := cmp.Or(q.MaxBytes, reasoner.DefaultLimits().FileBytes)
	content, err := io.ReadAll(io.LimitReader(from, limit+1))
	if err != nil {
		return nil, fmt.Errorf("cannot read %s: %w", what, err)
	}
	if int64(len(content)) > limit {
		const format = "%s is larger than the limit of %d bytes for a file; raise the limit or split it"
		return nil, fmt.Errorf(format, what, limit)
	}
	return content, nil
}
