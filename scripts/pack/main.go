// Command pack puts a folder into a .tar.gz or .zip and prints the archive's line for a
// list of SHA-256 checksums.
//
// The tar and zip programs differ between systems and record owners and times. This
// gives the same bytes for the same files, so that a release can be rebuilt and compared.
package main

import (
	"archive/tar"
	"archive/zip"
	"bytes"
	"compress/gzip"
	"crypto/sha256"
	"errors"
	"fmt"
	"io"
	"io/fs"
	"os"
	"path"
	"path/filepath"
	"strings"
	"time"
)

// stamp is the earliest time that a zip file can hold.
var stamp = time.Date(1980, 1, 1, 0, 0, 0, 0, time.UTC)

type file struct {
	name string
	mode fs.FileMode
	data []byte
}

func main() {
	if err := run(os.Args[1:]); err != nil {
		fmt.Fprintln(os.Stderr, "pack:", err)
		os.Exit(2)
	}
}

func run(args []string) error {
	if len(args) != 2 {
		return errors.New("usage: pack FOLDER ARCHIVE")
	}
	files, err := read(args[0])
	if err != nil {
		return err
	}
	write := writeTar
	if strings.HasSuffix(args[1], ".zip") {
		write = writeZip
	}
	var archive bytes.Buffer
	if err := write(&archive, files); err != nil {
		return err
	}
	if err := os.WriteFile(args[1], archive.Bytes(), 0o644); err != nil {
		return err
	}
	_, err = fmt.Printf("%x  %s\n", sha256.Sum256(archive.Bytes()), filepath.Base(args[1]))
	return err
}

func read(folder string) (files []file, err error) {
	fsys := os.DirFS(folder)
	err = fs.WalkDir(fsys, ".", func(name string, entry fs.DirEntry, err error) error {
		if err != nil || entry.IsDir() {
			return err
		}
		f := file{name: path.Join(filepath.Base(folder), name), mode: 0o644}
		if strings.TrimSuffix(name, ".exe") == "proviso" {
			f.mode = 0o755
		}
		f.data, err = fs.ReadFile(fsys, name)
		files = append(files, f)
		return err
	})
	return files, err
}

func writeTar(w io.Writer, files []file) error {
	compressed := gzip.NewWriter(w)
	archive := tar.NewWriter(compressed)
	for _, f := range files {
		header := &tar.Header{Name: f.name, Mode: int64(f.mode), Size: int64(len(f.data)), ModTime: stamp}
		if err := archive.WriteHeader(header); err != nil {
			return err
		}
		if _, err := archive.Write(f.data); err != nil {
			return err
		}
	}
	return errors.Join(archive.Close(), compressed.Close())
}

func writeZip(w io.Writer, files []file) error {
	archive := zip.NewWriter(w)
	for _, f := range files {
		header := &zip.FileHeader{Name: f.name, Method: zip.Deflate, Modified: stamp}
		header.SetMode(f.mode)
		entry, err := archive.CreateHeader(header)
		if err != nil {
			return err
		}
		if _, err := entry.Write(f.data); err != nil {
			return err
		}
	}
	return archive.Close()
}
