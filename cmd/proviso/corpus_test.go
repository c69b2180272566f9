package main

import (
	"compress/gzip"
	"encoding/csv"
	"encoding/json"
	"os"
	"os/exec"
	"path/filepath"
	"slices"
	"strings"
	"testing"
)

func corpusDir(t *testing.T, name string) string {
	t.Helper()
	root := os.Getenv("PROVISO_CORPUS")
	if root == "" {
		t.Skip("PROVISO_CORPUS does not name the public data")
	}
	return filepath.Join(root, name)
}

// succeed runs the command, requires exit 0 and returns its standard output.
func succeed(t *testing.T, args ...string) string {
	t.Helper()
	var stderr strings.Builder
	cmd := exec.CommandContext(t.Context(), "proviso", args...)
	cmd.Stderr = &stderr
	output, err := cmd.Output()
	if err != nil {
		t.Fatalf("proviso %q: %v\n%s", args, err, &stderr)
	}
	return string(output)
}

func requireSameLines(t *testing.T, want, got []string) {
	t.Helper()
	if len(got) != len(want) || len(want) == 0 {
		t.Fatalf("got %d lines, want %d", len(got), len(want))
	}
	for i := range want {
		if got[i] != want[i] {
			t.Fatalf("line %d is %q, want %q", i+1, got[i], want[i])
		}
	}
}

func TestAccessIsThePublishedPairs(t *testing.T) {
	for _, name := range []string{"hc", "customer", "americas_large"} {
		t.Run(name, func(t *testing.T) {
			dir := corpusDir(t, "tables/"+name)
			want := []string{"user,action,object,namespace,condition"}
			for _, pair := range publishedPairs(t, filepath.Join(dir, "pairs.csv.gz")) {
				want = append(want, pair[0]+",use,"+pair[1]+",,")
			}
			got := strings.Fields(succeed(t, "-w", filepath.Join(dir, "workspace"), "access", "--format", "csv"))
			slices.Sort(want)
			slices.Sort(got)
			requireSameLines(t, want, got)
		})
	}
}

func publishedPairs(t *testing.T, path string) [][]string {
	file, err := os.Open(path)
	if err != nil {
		t.Fatal(err)
	}
	defer file.Close()
	unzipped, err := gzip.NewReader(file)
	if err != nil {
		t.Fatal(err)
	}
	pairs, err := csv.NewReader(unzipped).ReadAll()
	if err != nil {
		t.Fatal(err)
	}
	return pairs
}

func TestBatchGivesThePublishedDecisions(t *testing.T) {
	for _, name := range []string{
		"kubernetes/cluster", "casbin/croupier", "casbin/deny", "casbin/domains", "casbin/hierarchy",
		"casbin/keymatch",
	} {
		t.Run(name, func(t *testing.T) {
			dir := corpusDir(t, name)
			want, err := os.ReadFile(filepath.Join(dir, "decisions.txt"))
			if err != nil {
				t.Fatal(err)
			}
			var got []string
			requests := filepath.Join(dir, "requests.jsonl")
			answers := succeed(t, "-w", filepath.Join(dir, "workspace"), "can", "--batch", requests)
			for line := range strings.Lines(answers) {
				var answer struct{ Decision string }
				if err := json.Unmarshal([]byte(line), &answer); err != nil {
					t.Fatal(err)
				}
				got = append(got, answer.Decision)
			}
			requireSameLines(t, strings.Fields(string(want)), got)
		})
	}
}
