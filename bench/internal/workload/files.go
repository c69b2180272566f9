package workload

import (
	"fmt"
	"maps"
	"os"
	"path/filepath"
	"strings"
	"testing/fstest"
)

// Files holds the text of files by name.
type Files map[string]string

// With returns the files with others added or put in their place.
func (f Files) With(others ...Files) Files {
	all := maps.Clone(f)
	for _, other := range others {
		maps.Copy(all, other)
	}
	return all
}

// FS returns the files as a file system in memory.
func (f Files) FS() fstest.MapFS {
	fsys := fstest.MapFS{}
	for name, text := range f {
		fsys[name] = &fstest.MapFile{Data: []byte(text)}
	}
	return fsys
}

// Write puts the files in a folder.
func (f Files) Write(dir string) error {
	for name, text := range f {
		path := filepath.Join(dir, name)
		if err := os.MkdirAll(filepath.Dir(path), 0o755); err != nil {
			return err
		}
		if err := os.WriteFile(path, []byte(text), 0o644); err != nil {
			return err
		}
	}
	return nil
}

// appended returns the files with one more line in one of them.
func (f Files) appended(name, format string, args ...any) Files {
	return f.With(Files{name: f[name] + fmt.Sprintf(format, args...) + "\n"})
}

// repeat joins the text for each number below n.
func repeat(n int, text func(i int) string) string {
	var b strings.Builder
	for i := range n {
		b.WriteString(text(i))
	}
	return b.String()
}
