package main

import (
	"os/exec"
	"slices"
	"strings"
	"testing"
)

// TestImportsRunOneWay holds the tree to docs/architecture.md: a package imports only from its own layer and those before it.
func TestImportsRunOneWay(t *testing.T) {
	const module = "github.com/proviso/proviso/"
	layers := [][]string{
		{"rego", "scoring", "schema", "internal"},
		{"reasoner/facts", "reasoner/internal/tree"},
		{"reasoner"},
		{"revision"},
		{"cmd", "scripts"},
	}
	layerOf := func(path string) int {
		return slices.IndexFunc(layers, func(folders []string) bool {
			return slices.ContainsFunc(
				folders,
				func(folder string) bool { return strings.HasPrefix(path+"/", module+folder+"/") },
			)
		})
	}
	out, err := exec.Command("go", "list", "-f", `{{.ImportPath}} {{join .Imports " "}}`, module+"...").Output()
	if err != nil {
		t.Fatal(err)
	}
	for line := range strings.Lines(string(out)) {
		paths := strings.Fields(line)
		for _, imported := range paths[1:] {
			if layerOf(imported) > layerOf(paths[0]) {
				t.Errorf("%s imports %s", paths[0], imported)
			}
		}
	}
}
