package workspace

import (
	"bytes"
	"errors"
	"fmt"
	"io"
	"io/fs"
	"path"
	"path/filepath"
	"strings"

	"github.com/proviso/proviso/reasoner/facts"
)

// entry is a file or folder that the walk has come to.
type entry struct {
	path     string // as it was reached
	real     string // with no symbolic link in it
	folder   bool
	special  bool // a pipe, socket or device
	vendored bool // below a folder of borrowed code or test data that the user did not name
	named    bool // the user asked for it, so it must be read
	err      error
}

const maxLinks = 40

var (
	errOutside = errors.New("it leads outside the workspace or its repository; " +
		"move it inside, or name that place with -w")
	errLinkLoop = errors.New("its symbolic links form a loop; remove one of them")
)

// locate follows rest from a real folder. It resolves symbolic links itself,
// since a file system such as os.DirFS would follow them anywhere.
func (s *Survey) locate(shown, folder, rest string) entry {
	e := entry{path: shown, real: folder, folder: true}
	fail := func(err error) entry { return entry{path: shown, real: shown, err: err} }
	if path.IsAbs(rest) {
		return fail(errOutside)
	}
	for links := 0; rest != ""; {
		var step string
		step, rest, _ = strings.Cut(rest, "/")
		next := path.Join(e.real, step)
		if !fs.ValidPath(next) && strings.HasPrefix(next, "..") {
			return fail(errOutside)
		}
		info, err := fs.Lstat(s.fsys, next)
		if err != nil {
			return fail(unreadable(err, links > 0))
		}
		if info.Mode()&fs.ModeSymlink == 0 {
			e.real = next
			e.folder = info.IsDir()
			e.special = !info.IsDir() && !info.Mode().IsRegular()
			continue
		}
		target, err := fs.ReadLink(s.fsys, next)
		links++
		switch {
		case err != nil:
			return fail(unreadable(err, true))
		case links > maxLinks:
			return fail(errLinkLoop)
		case filepath.IsAbs(target) || path.IsAbs(filepath.ToSlash(target)):
			return fail(fmt.Errorf("its symbolic link is absolute, so %w", errOutside))
		}
		rest = strings.TrimSuffix(filepath.ToSlash(target)+"/"+rest, "/")
	}
	return e
}

// unreadable words an error of the file system. A broken link does not count as
// absent: one side of a diff would pass for empty.
func unreadable(err error, linked bool) error {
	if failed, ok := errors.AsType[*fs.PathError](err); ok {
		err = failed.Err
	}
	switch {
	case !errors.Is(err, fs.ErrNotExist):
		return fmt.Errorf("cannot read it: %w; check its permissions, or exclude it in proviso.yaml", err)
	case linked:
		return errors.New("its symbolic link leads nowhere; mend or remove it")
	}
	return fmt.Errorf("%w; check the path", fs.ErrNotExist)
}

// bytes returns a file's content, without ever holding more than the limit.
func (s *Survey) bytes(e entry) ([]byte, error) {
	at := facts.Source{File: s.name(e.path)}
	if e.special && !e.named {
		return nil, facts.Errorf(at, "this is a pipe or device, not a file; remove it, or exclude it in proviso.yaml")
	}
	opened, err := s.fsys.Open(e.real)
	if err != nil {
		return nil, facts.Errorf(at, "%v", unreadable(err, false))
	}
	defer func() { _ = opened.Close() }() // it was only read
	var size int64
	if info, err := opened.Stat(); err == nil {
		size = max(info.Size(), 0)
	}
	var content bytes.Buffer
	if size <= s.limits.FileBytes {
		content.Grow(int(size) + bytes.MinRead)
		// One byte more shows that the limit was passed. The sum overflows at the largest limit.
		allowed := max(s.limits.FileBytes, s.limits.FileBytes+1)
		size, err = content.ReadFrom(io.LimitReader(opened, allowed))
		if err != nil {
			return nil, facts.Errorf(at, "%v", unreadable(err, false))
		}
	}
	if size > s.limits.FileBytes {
		return nil, facts.Errorf(at, "the file is larger than %d bytes; "+
			"split it, exclude it in proviso.yaml or raise the limit on file size", s.limits.FileBytes)
	}
	return content.Bytes(), nil
}
