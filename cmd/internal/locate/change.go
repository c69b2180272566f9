package locate

import (
	"bytes"
	"errors"
	"fmt"
	"io/fs"
	"os"
	"path"
	"path/filepath"
	"slices"
)

// ChangeFile is a change file that has been read.
type ChangeFile struct {
	Name    string
	Content []byte

	folder  string
	request Request
}

// ChangeFile reads the change file that the user named; "-" is standard input.
func (q Request) ChangeFile(typed string) (c *ChangeFile, err error) {
	c = &ChangeFile{Name: typed, folder: filepath.Dir(typed), request: q}
	if typed == "-" {
		if slices.Contains(q.Paths, "-") {
			return nil, errors.New("standard input cannot be both the change and the workspace; name a file for one")
		}
		c.Name = "stdin"
		c.Content, err = q.readAll("standard input", q.Stdin)
		return c, err
	}
	if isFolder(typed) {
		return nil, fmt.Errorf("%s is a folder; name a change file", typed)
	}
	file, err := os.Open(typed)
	if missing(err) {
		return nil, fmt.Errorf("%s: no such change file; its name is taken from the current folder, not from -w", typed)
	} else if err != nil {
		return nil, err
	}
	defer file.Close()
	c.Content, err = q.readAll(typed, file)
	return c, err
}

// Policy reads a file that the change names, relative to itself. A change may come from
// a stranger, so it reaches only into the workspace, its own folder and their repositories.
func (c *ChangeFile) Policy(name string) ([]byte, error) {
	q := c.request
	q.Paths = append([]string{c.folder}, slices.DeleteFunc(q.paths(), func(typed string) bool {
		info, err := os.Stat(typed)
		return err != nil || !info.IsDir() && !info.Mode().IsRegular()
	})...)
	p, err := q.WorkTree()
	if err != nil {
		return nil, err
	}
	defer p.Close()
	inner := path.Join(p.Paths[0], filepath.ToSlash(name))
	info, err := fs.Stat(p.FS, inner)
	switch {
	case filepath.IsAbs(name) || !fs.ValidPath(inner) || errors.Is(err, errOutside) || errors.Is(err, errEscapes):
		return nil, errors.New("it must be a relative path that stays in the workspace, " +
			"its repository or the change file's folder; copy it there")
	case missing(err):
		return nil, errors.New("there is no such file; a policy is named relative to the change file")
	case err != nil:
		return nil, err
	case !info.Mode().IsRegular():
		return nil, errors.New("it is not a plain file")
	}
	file, err := p.FS.Open(inner)
	if err != nil {
		return nil, err
	}
	defer file.Close()
	return q.readAll(name, file)
}

// FromHere returns the path from the current folder to a file of the workspace. A
// revision's file has one only if the work tree holds the same bytes under its name.
func (p *Location) FromHere(file string) (string, error) {
	name := path.Join(p.Dir, file)
	root := p.Root
	if root == "" {
		root = p.Repo
	}
	content, err := fs.ReadFile(p.FS, name)
	if err != nil {
		return "", err
	}
	onDisk, err := os.ReadFile(filepath.Join(root, name))
	if err != nil || root == "" || !bytes.Equal(content, onDisk) {
		const format = "%s is not on disk as %s has it; check that side out first, for one with git worktree add"
		return "", fmt.Errorf(format, name, p.Label)
	}
	here, err := realPath(".")
	if err != nil {
		return "", err
	}
	relative, err := filepath.Rel(here, filepath.Join(root, name))
	return filepath.ToSlash(relative), err
}

// TypedPath turns a path from the current folder into its name in the repository, if it is in it.
func (p *Location) TypedPath(typed string) string {
	if full, err := realPath(typed); err == nil && p.Repo != "" {
		if name, ok := nameIn(p.Repo, full); ok {
			return name
		}
	}
	return filepath.ToSlash(typed)
}
