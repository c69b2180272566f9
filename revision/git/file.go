package git

import (
	"bytes"
	"errors"
	"io"
	"io/fs"
	"maps"
	"path"
	"slices"
	"time"
)

// item is a node under the name by which it was reached. It is an [fs.DirEntry].
type item struct {
	fsys *FS
	path string
	node *node
}

func (i item) Name() string      { return path.Base(i.path) }
func (i item) IsDir() bool       { return i.node.mode.IsDir() }
func (i item) Type() fs.FileMode { return i.node.mode.Type() }

func (i item) Info() (fs.FileInfo, error) {
	if i.IsDir() {
		return info{item: i}, nil
	}
	size, _, err := i.fsys.sizes.ask(i.node.id)
	if err != nil {
		return nil, &fs.PathError{Op: "stat", Path: i.path, Err: err}
	}
	return info{i, size}, nil
}

type info struct {
	item
	size int64
}

func (i info) Size() int64        { return i.size }
func (i info) Mode() fs.FileMode  { return i.node.mode }
func (i info) ModTime() time.Time { return time.Time{} }
func (i info) Sys() any           { return nil }

// file is an open file or folder. Its content is fetched at the first read.
type file struct {
	item    item
	content *bytes.Reader
	listed  int
}

func (f *file) Stat() (fs.FileInfo, error) { return f.item.Info() }
func (f *file) Close() error               { return nil }

func (f *file) Read(into []byte) (int, error) {
	if f.item.IsDir() {
		return 0, &fs.PathError{Op: "read", Path: f.item.path, Err: errors.New("is a folder")}
	}
	if f.content == nil {
		_, content, err := f.item.fsys.blobs.ask(f.item.node.id)
		if err != nil {
			return 0, &fs.PathError{Op: "read", Path: f.item.path, Err: err}
		}
		f.content = bytes.NewReader(content)
	}
	return f.content.Read(into)
}

func (f *file) ReadDir(count int) ([]fs.DirEntry, error) {
	if !f.item.IsDir() {
		return nil, &fs.PathError{Op: "readdir", Path: f.item.path, Err: errors.New("is not a folder")}
	}
	children := f.item.node.children
	names := slices.Sorted(maps.Keys(children))[f.listed:]
	if count > 0 {
		if len(names) == 0 {
			return nil, io.EOF
		}
		names = names[:min(count, len(names))]
	}
	f.listed += len(names)
	entries := make([]fs.DirEntry, len(names))
	for i, name := range names {
		entries[i] = item{f.item.fsys, path.Join(f.item.path, name), children[name]}
	}
	return entries, nil
}
