package enforce

import (
	"bytes"
	"encoding/json"
	"errors"
	"fmt"
	"io"
	"os"
	"path/filepath"
	"sync"
)

// Log is an audit log in JSON Lines, which is only ever appended to. It is safe for
// concurrent use within one process.
//
// A permit is on disk before it is answered, and permits that arrive together share one
// fsync. A denial is written before it is answered, and reaches the disk with the next fsync.
type Log struct {
	path string

	flushing sync.Mutex // taken before writing
	flushed  uint64     // the entries up to this number have been through an fsync
	lost     uint64     // the entries up to this number may not be on disk, since an fsync failed
	cause    error      // why that fsync failed

	writing sync.Mutex
	file    file
	written uint64
	torn    bool // the file ends inside a line
}

type file interface {
	io.WriteCloser
	Sync() error
}

// OpenLog opens a log for appending, and creates it, readable by its owner only, if need be.
func OpenLog(path string) (*Log, error) {
	l := &Log{path: path}
	if err := l.Reopen(); err != nil {
		return nil, err
	}
	return l, nil
}

// Reopen starts to write to the file that now has the log's name, for rotation.
// If that cannot be opened, the log keeps its file.
func (l *Log) Reopen() error {
	l.flushing.Lock()
	defer l.flushing.Unlock()
	l.writing.Lock()
	defer l.writing.Unlock()
	next, torn, err := openFile(l.path)
	if err != nil {
		return fmt.Errorf("cannot open the audit log: %w", err)
	}
	if l.file != nil {
		err = l.syncAndClose()
	}
	l.file = next
	l.torn = torn
	return err
}

// Close puts all entries on disk. Recording fails afterwards.
func (l *Log) Close() error {
	l.flushing.Lock()
	defer l.flushing.Unlock()
	l.writing.Lock()
	defer l.writing.Unlock()
	return l.syncAndClose()
}

func (l *Log) syncAndClose() error {
	err := l.file.Sync()
	l.flushed = l.written
	if err != nil {
		l.lost = l.written
		l.cause = err
	}
	return errors.Join(err, l.file.Close())
}

func openFile(path string) (f *os.File, torn bool, err error) {
	if info, err := os.Stat(path); err == nil && !info.Mode().IsRegular() {
		return nil, false, fmt.Errorf("%s is not a regular file, so a permit could not be put on disk; name a file",
			path)
	}
	if f, err = os.OpenFile(path, os.O_RDWR|os.O_APPEND|os.O_CREATE, 0o600); err != nil {
		return nil, false, err
	}
	if torn, err = inspectFile(f); err != nil {
		return nil, false, errors.Join(err, f.Close())
	}
	// A new file's name is on disk only once its folder is. Not every system can sync a folder.
	if folder, err := os.Open(filepath.Dir(path)); err == nil {
		_ = folder.Sync()
		_ = folder.Close()
	}
	return f, torn, nil
}

// inspectFile refuses a file that is no audit log, and reports whether its last line was cut short.
func inspectFile(f *os.File) (torn bool, err error) {
	info, err := f.Stat()
	if err != nil || info.Size() == 0 {
		return false, err
	}
	head := make([]byte, min(info.Size(), int64(len(opening))))
	tail := make([]byte, 1)
	if _, err := f.ReadAt(head, 0); err != nil {
		return false, err
	}
	if first, _, _ := bytes.Cut(head, []byte{'\n'}); len(first) == 0 || !opensEntry(first) {
		return false, fmt.Errorf("%s holds something else; name a new file, or an audit log", f.Name())
	}
	_, err = f.ReadAt(tail, info.Size()-1)
	return tail[0] != '\n', err
}

func (l *Log) append(entry *Entry, durable bool) error {
	line, err := json.Marshal(entry)
	if err != nil {
		return err
	}
	n, err := l.write(append(line, '\n'))
	if err != nil || !durable {
		return err
	}
	return l.flush(n)
}

// write returns the number of the entry. A torn line is ended, not removed, as nothing may leave an audit log.
func (l *Log) write(line []byte) (uint64, error) {
	l.writing.Lock()
	defer l.writing.Unlock()
	if l.torn {
		line = append([]byte{'\n'}, line...)
	}
	n, err := l.file.Write(line)
	if n > 0 {
		l.torn = line[n-1] != '\n'
	}
	l.written++
	return l.written, err
}

// flush returns once entry n is on disk. A caller that had to wait for the lock usually finds that the
// fsync before it has covered its entry too.
func (l *Log) flush(n uint64) error {
	l.flushing.Lock()
	defer l.flushing.Unlock()
	if n > l.flushed {
		l.flushed = l.count()
		// The system may drop what it failed to write and let the next fsync succeed.
		if err := l.file.Sync(); err != nil {
			l.lost = l.count()
			l.cause = err
		}
	}
	if n <= l.lost {
		return l.cause
	}
	return nil
}

func (l *Log) count() uint64 {
	l.writing.Lock()
	defer l.writing.Unlock()
	return l.written
}
