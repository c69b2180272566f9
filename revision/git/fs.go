package git

import (
	"context"
	"errors"
	"io/fs"
	"path"
	"strings"
)

// maxLinks is how many symbolic links one name may pass through, as on Linux.
const maxLinks = 40

var (
	errEscapes = errors.New("a symbolic link leads out of the repository")
	errLoop    = errors.New("too many levels of symbolic links")
)

// FS is a commit or the index as a read-only file system, safe for concurrent use.
// Symbolic links are followed as long as they stay in the tree. Reading a
// submodule, or a file with a merge conflict, is an error.
type FS struct {
	root *node
	// Sizes have a process of their own, so that a caller can refuse a huge file without reading it.
	sizes, blobs catFile
}

func (r *Repository) newFS(ctx context.Context, entries []entry) *FS {
	f := &FS{root: newFolder()}
	f.sizes.cmd = r.command(ctx, "cat-file", "--batch-check")
	f.blobs.cmd = r.command(ctx, "cat-file", "--batch")
	f.blobs.contents = true
	for _, e := range entries {
		f.root.add(e)
	}
	return f
}

// Close ends the git processes that reading has started.
func (f *FS) Close() error {
	f.sizes.close()
	f.blobs.close()
	return nil
}

// Open implements [fs.FS].
func (f *FS) Open(name string) (fs.File, error) {
	n, err := f.find(name, true)
	if err == nil {
		err = n.fault
	}
	if err != nil {
		return nil, &fs.PathError{Op: "open", Path: name, Err: err}
	}
	return &file{item: item{f, name, n}}, nil
}

// ReadDir implements [fs.ReadDirFS].
func (f *FS) ReadDir(name string) ([]fs.DirEntry, error) {
	dir, err := f.Open(name)
	if err != nil {
		return nil, err
	}
	return dir.(*file).ReadDir(-1)
}

// Stat implements [fs.StatFS].
func (f *FS) Stat(name string) (fs.FileInfo, error) { return f.stat(name, true) }

// Lstat implements [fs.ReadLinkFS].
func (f *FS) Lstat(name string) (fs.FileInfo, error) { return f.stat(name, false) }

func (f *FS) stat(name string, follow bool) (fs.FileInfo, error) {
	n, err := f.find(name, follow)
	if err != nil {
		return nil, &fs.PathError{Op: "stat", Path: name, Err: err}
	}
	return item{f, name, n}.Info()
}

// ReadLink implements [fs.ReadLinkFS].
func (f *FS) ReadLink(name string) (string, error) {
	var target string
	n, err := f.find(name, false)
	if err == nil {
		target, err = f.target(n)
	}
	if err != nil {
		return "", &fs.PathError{Op: "readlink", Path: name, Err: err}
	}
	return target, nil
}

func (f *FS) target(link *node) (string, error) {
	const longest = 4096
	if link.mode.Type() != fs.ModeSymlink {
		return "", fs.ErrInvalid
	}
	if link.fault != nil {
		return "", link.fault
	}
	size, _, err := f.sizes.ask(link.id)
	if err == nil && size > longest {
		err = fs.ErrInvalid
	}
	if err != nil {
		return "", err
	}
	_, target, err := f.blobs.ask(link.id)
	return string(target), err
}

// find walks to a name. A link in its last part is followed only if follow is set.
func (f *FS) find(name string, follow bool) (*node, error) {
	if !fs.ValidPath(name) {
		return nil, fs.ErrInvalid
	}
	trail := []*node{f.root}
	rest := strings.Split(name, "/")
	for links := 0; len(rest) > 0; {
		here := trail[len(trail)-1]
		part := rest[0]
		rest = rest[1:]
		next := here.children[part]
		switch {
		case here.fault != nil:
			return nil, here.fault
		case part == "" || part == ".":
		case part == ".." && len(trail) == 1:
			return nil, errEscapes
		case part == "..":
			trail = trail[:len(trail)-1]
		case next == nil:
			return nil, fs.ErrNotExist
		case next.mode.Type() != fs.ModeSymlink || len(rest) == 0 && !follow:
			trail = append(trail, next)
		case links == maxLinks:
			return nil, errLoop
		default:
			target, err := f.target(next)
			if err != nil {
				return nil, err
			}
			if path.IsAbs(target) {
				return nil, errEscapes
			}
			links++
			rest = append(strings.Split(target, "/"), rest...)
		}
	}
	return trail[len(trail)-1], nil
}
