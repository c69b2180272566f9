package edit

import (
	"crypto/rand"
	"errors"
	"fmt"
	"io/fs"
	"os"
	"path/filepath"
	"slices"
)

// transaction first writes every new content and a copy of every old one beside
// their files. After that, both going on and going back take only renames.
type transaction struct {
	before  func(step string) error
	swaps   []*swap
	folders []string // those that it made, outermost first
	journal string   // its path, once it may exist
}

// swap replaces the file target by the file fresh, and keeps a backup. A deletion has no fresh file,
// and a creation no backup.
type swap struct {
	name, target, fresh, backup string
	done                        bool
}

func (t *transaction) run(root string, p *Plan) error {
	if err := p.unchanged(); err != nil {
		return err
	}
	for _, file := range p.Files {
		if err := t.prepare(root, file); err != nil {
			return fmt.Errorf("cannot write %s: %w", file.Name, err)
		}
	}
	if err := t.begin(filepath.Join(root, filepath.FromSlash(p.dir))); err != nil {
		return err
	}
	// Preparing waited for the disk, and someone may have saved a file meanwhile.
	if err := p.unchanged(); err != nil {
		return err
	}
	for _, s := range t.swaps {
		from := s.fresh
		to := s.target
		if s.fresh == "" {
			from = s.target
			to = s.backup
		}
		if err := t.rename(from, to); err != nil {
			return fmt.Errorf("cannot write %s: %w", s.name, err)
		}
		s.done = true
	}
	return nil
}

func (t *transaction) prepare(root string, file FileChange) (err error) {
	s := &swap{name: file.Name, target: filepath.Join(root, filepath.FromSlash(file.Name))}
	t.swaps = append(t.swaps, s)
	switch {
	case file.New == nil:
		s.backup = temporaryBeside(s.target)
		return nil
	case file.Old == nil:
		if err := t.makeFolder(filepath.Dir(s.target)); err != nil {
			return err
		}
		s.fresh = temporaryBeside(s.target)
		return t.write(s.fresh, file.New, nil)
	}
	if s.target, err = filepath.EvalSymlinks(s.target); err != nil {
		return err
	}
	info, err := os.Stat(s.target)
	if err != nil {
		return err
	}
	// A rename would replace a read-only file without complaint.
	if info.Mode().Perm()&0o222 == 0 {
		return errors.New("the file is read-only")
	}
	s.fresh = temporaryBeside(s.target)
	s.backup = temporaryBeside(s.target)
	if err := t.write(s.backup, file.Old, info); err != nil {
		return err
	}
	return t.write(s.fresh, file.New, info)
}

// temporaryBeside names a temporary file that no loader takes for part of the workspace.
func temporaryBeside(target string) string {
	return filepath.Join(filepath.Dir(target), ".proviso-"+rand.Text()+".tmp")
}

func (t *transaction) makeFolder(dir string) error {
	if _, err := os.Stat(dir); !errors.Is(err, fs.ErrNotExist) {
		return err
	}
	err := t.makeFolder(filepath.Dir(dir))
	if err == nil {
		err = t.step("mkdir", func() error { return os.Mkdir(dir, 0o777) })
	}
	if err == nil {
		t.folders = append(t.folders, dir)
	}
	return err
}

// write makes a file with the mode and owner of like, or as the umask has it.
func (t *transaction) write(name string, content []byte, like fs.FileInfo) error {
	mode := fs.FileMode(0o666)
	if like != nil {
		mode = like.Mode().Perm()
	}
	file, err := os.OpenFile(name, os.O_WRONLY|os.O_CREATE|os.O_EXCL, mode)
	if err != nil {
		return err
	}
	err = t.step("write", func() error {
		_, err := file.Write(content)
		return err
	})
	if err == nil && like != nil {
		keepOwner(file, like)
		err = t.step("chmod", func() error { return file.Chmod(like.Mode()) })
	}
	if err == nil {
		err = t.step("sync", file.Sync)
	}
	return errors.Join(err, file.Close())
}

func (t *transaction) step(name string, do func() error) error {
	if err := t.before(name); err != nil {
		return err
	}
	return do()
}

func (t *transaction) rename(from, to string) error {
	return t.step("rename", func() error { return os.Rename(from, to) })
}

// rollBack keeps the journal and the copies if it cannot put a file back.
func (t *transaction) rollBack() error {
	var faults []error
	for _, s := range slices.Backward(t.swaps) {
		switch {
		case !s.done:
		case s.backup == "":
			faults = append(faults, os.Remove(s.target))
		default:
			if err := t.rename(s.backup, s.target); err != nil {
				faults = append(faults, fmt.Errorf("restore %s from %s: %w", s.name, s.backup, err))
			}
		}
	}
	if err := errors.Join(faults...); err != nil {
		return err
	}
	err := t.end()
	for _, dir := range slices.Backward(t.folders) {
		_ = os.Remove(dir)
	}
	return err
}
