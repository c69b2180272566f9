package main

import (
	"archive/zip"
	"bytes"
	"io/fs"
	"os"
	"path/filepath"
	"testing"
	"testing/fstest"
)

func packed(t *testing.T, name string, mode fs.FileMode) []byte {
	t.Helper()
	dir := t.TempDir()
	folder := filepath.Join(dir, "release")
	archive := filepath.Join(dir, name)
	if err := os.CopyFS(
		folder,
		fstest.MapFS{"proviso.exe": {Data: []byte("program"), Mode: mode}, "docs/a.md": {Mode: mode}},
	); err != nil {
		t.Fatal(err)
	}
	if err := run([]string{folder, archive}); err != nil {
		t.Fatal(err)
	}
	content, err := os.ReadFile(archive)
	if err != nil {
		t.Fatal(err)
	}
	return content
}

func TestSameFilesSameArchive(t *testing.T) {
	for _, name := range []string{"a.zip", "a.tar.gz"} {
		if !bytes.Equal(packed(t, name, 0o600), packed(t, name, 0o777)) {
			t.Errorf("%s depends on more than names and contents", name)
		}
	}
}

func TestZipHoldsTheFolder(t *testing.T) {
	content := packed(t, "a.zip", 0o600)
	archive, err := zip.NewReader(bytes.NewReader(content), int64(len(content)))
	if err != nil {
		t.Fatal(err)
	}
	if got, err := fs.ReadFile(archive, "release/proviso.exe"); string(got) != "program" {
		t.Errorf("got %q, %v", got, err)
	}
}
