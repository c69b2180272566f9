package locate

import (
	"cmp"
	"errors"
	"fmt"
	"io/fs"
	"os"
	"path"
	"path/filepath"
	"strings"
	"syscall"

	"github.com/proviso/proviso/revision/git"
)

// namedPath is one path that the user named.
type namedPath struct {
	typed string
	// path is absolute and free of links, except that a file keeps the name it was given.
	path   string
	folder string // path itself, or else the deepest existing folder above it
	info   fs.FileInfo
	repo   *git.Repository
}

// statPath looks at a path, which need not exist.
func statPath(typed string) (namedPath, error) {
	if typed == "" {
		return namedPath{}, errors.New("the name of the workspace is empty; name a folder or a file")
	}
	info, err := os.Stat(typed)
	if err != nil && !missing(err) {
		return namedPath{}, err
	}
	s := namedPath{typed: typed, info: info}
	// Cleaning the path would change what "link/.." means.
	folder := typed
	below := ""
	for !isFolder(folder) {
		above, base := filepath.Split(strings.TrimRight(filepath.ToSlash(folder), "/"))
		folder = above
		below = filepath.Join(base, below)
		if folder == "" || base == "" {
			folder = cmp.Or(folder, ".")
			break
		}
	}
	if s.folder, err = realPath(folder); err != nil {
		return namedPath{}, err
	}
	s.path = filepath.Join(s.folder, below)
	s.repo = git.Find(s.folder)
	return s, nil
}

// scope is the folder that links and sources may reach from here.
func (s namedPath) scope() string {
	if s.repo != nil {
		return s.repo.Root()
	}
	return s.folder
}

// nameInRepo keeps the links that lie inside the repository, as they may have
// pointed elsewhere in another revision.
func (s namedPath) nameInRepo() string {
	parts := strings.Split(filepath.ToSlash(s.typed), "/")
	for i := range len(parts) + 1 {
		head := strings.Join(parts[:i], "/")
		if head == "" && filepath.IsAbs(s.typed) {
			continue
		}
		folder, err := realPath(filepath.FromSlash(head))
		start, inside := nameIn(s.repo.Root(), folder)
		name := path.Join(start, path.Join(parts[i:]...))
		if err == nil && inside && !strings.Contains("/"+strings.Join(parts[i:], "/")+"/", "/../") {
			return name
		}
	}
	name, _ := nameIn(s.repo.Root(), s.path)
	return name
}

// sharedRepo returns the repository that holds all the namedPaths, or nil.
func sharedRepo(namedPaths []namedPath) *git.Repository {
	for _, s := range namedPaths {
		if s.repo == nil || s.repo.Root() != namedPaths[0].repo.Root() {
			return nil
		}
	}
	return namedPaths[0].repo
}

func realPath(name string) (string, error) {
	if !filepath.IsAbs(name) {
		current, err := os.Getwd()
		if err != nil {
			return "", fmt.Errorf("cannot find the current folder: %w", err)
		}
		name = current + string(filepath.Separator) + name
	}
	return filepath.EvalSymlinks(name)
}

func isFolder(name string) bool {
	info, err := os.Stat(name)
	return err == nil && info.IsDir()
}

func missing(err error) bool {
	return errors.Is(err, fs.ErrNotExist) || errors.Is(err, syscall.ENOTDIR)
}
