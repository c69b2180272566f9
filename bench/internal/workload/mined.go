package workload

import (
	"compress/gzip"
	"encoding/csv"
	"fmt"
	"io"
	"os"
	"path/filepath"
	"slices"
	"strings"
)

// Pair is a user and a permission.
type Pair struct{ User, Permission string }

// Mined is a public table of access, with roles that reproduce it.
type Mined struct {
	Tables, Casbin Files
	Pairs          map[Pair]bool // as published
}

// ReadMined reads a data set of the corpus. A limit above zero keeps only the users of so many first rows.
func ReadMined(dir string, limit int) (Mined, error) {
	holds, err := readRows(filepath.Join(dir, "workspace", holdings))
	if err != nil {
		return Mined{}, err
	}
	possesses, err := readRows(filepath.Join(dir, "workspace", grants))
	if err != nil {
		return Mined{}, err
	}
	pairs, err := readRows(filepath.Join(dir, "pairs.csv.gz"))
	if err != nil {
		return Mined{}, err
	}
	holds = holds[1:]
	possesses = possesses[1:]
	if limit > 0 {
		users := column(holds[:min(limit, len(holds))], 0)
		holds = only(holds, users)
		pairs = only(pairs, users)
		possesses = only(possesses, column(holds, 1))
	}
	mined := Mined{
		Tables: Files{
			holdings: "user,role\n" + each(holds, "%s,%s\n"),
			grants:   "role,permission\n" + each(possesses, "%s,%s\n"),
		},
		Casbin: CasbinFiles(each(possesses, "p, %s, %s, use\n") + each(holds, "g, %s, %s\n")),
		Pairs:  map[Pair]bool{},
	}
	for _, row := range pairs {
		mined.Pairs[Pair{row[0], row[1]}] = true
	}
	return mined, nil
}

func column(rows [][]string, i int) map[string]bool {
	names := map[string]bool{}
	for _, row := range rows {
		names[row[i]] = true
	}
	return names
}

func only(rows [][]string, first map[string]bool) [][]string {
	return slices.DeleteFunc(rows, func(row []string) bool { return !first[row[0]] })
}

func each(rows [][]string, format string) string {
	return repeat(len(rows), func(i int) string { return fmt.Sprintf(format, rows[i][0], rows[i][1]) })
}

// readRows reads a table of two columns that is not empty.
func readRows(path string) ([][]string, error) {
	file, err := os.Open(path)
	if err != nil {
		return nil, err
	}
	defer file.Close()
	var text io.Reader = file
	if strings.HasSuffix(path, ".gz") {
		if text, err = gzip.NewReader(file); err != nil {
			return nil, fmt.Errorf("%s: %w", path, err)
		}
	}
	reader := csv.NewReader(text)
	reader.FieldsPerRecord = 2
	rows, err := reader.ReadAll()
	if err != nil {
		return nil, fmt.Errorf("%s: %w", path, err)
	}
	if len(rows) == 0 {
		return nil, fmt.Errorf("%s is empty", path)
	}
	return rows, nil
}
