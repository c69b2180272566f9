package main

import (
	"os/exec"
	"slices"
	"strings"
	"testing"
)

const modulePrefix = "github.com/proviso/proviso/"

// An importOrder is rows of names. A package may import from the rows above its own, but not from another
// name of its row.
type importOrder [][]string

// topLevelOrder is the order of the folders at the root, as docs/architecture.md gives it.
var topLevelOrder = importOrder{
	{"internal", "rego", "scoring", "schema"},
	{"reasoner"},
	{"revision"},
	{"cmd", "scripts"},
}

// engineOrder is the order of the packages below reasoner. Every one of them must be listed.
var engineOrder = importOrder{
	{"facts", "internal/regogen", "internal/logic"},
	{"internal/tree", "internal/rbac", "internal/plaintest", "internal/check/escalation"},
	{"facts/casbin", "facts/document", "facts/kubernetes", "facts/table", "internal/render"},
	{"internal/opa"},
	{"internal/opa/layout"},
	{"internal/workspace"},
	{"internal/policy"},
	{"internal/theory"},
	{"internal/symbolic"},
	{"internal/condition", "internal/proof", "internal/policy/policytest"},
	{"internal/decide", "internal/opa/answer"},
	{"internal/prove", "internal/risk"},
	{"internal/analysis", "internal/bundle"},
	{"internal/paths"},
	{"internal/access", "internal/check", "internal/diff", "internal/analysis/analysistest"},
	{"internal/cases"},
	{"."},
	{"enforce"},
}

// independent lists what a package must not depend on, directly or through others, although the order allows it.
var independent = map[string][]string{
	// The solver knows nothing of users or roles.
	"reasoner/internal/logic": {"reasoner/facts", "rego", "scoring"},
	// A decision is handed the risk limit, so that it does not depend on how risk is scored.
	"reasoner/internal/decide": {"scoring"},
}

// goPackage is a package of this module. All paths are relative to the module.
type goPackage struct {
	path    string
	imports []string
	// dependencies has the imports, their imports, and so on.
	dependencies []string
}

func TestImportsRunOneWay(t *testing.T) {
	for _, p := range listPackages(t) {
		topLevelOrder.hold(t, "topLevelOrder", p, topFolder)
		engineOrder.hold(t, "engineOrder", p, engineFolder)
		for _, unwanted := range independent[p.path] {
			if slices.Contains(p.dependencies, unwanted) {
				t.Errorf("%s depends on %s, which the table independent forbids", p.path, unwanted)
			}
		}
	}
}

// TestImportOrderIsCurrent keeps a renamed package from leaving a rule behind that holds nothing.
func TestImportOrderIsCurrent(t *testing.T) {
	exists := map[string]bool{}
	for _, p := range listPackages(t) {
		exists[p.path] = true
	}
	var named []string
	for _, folder := range slices.Concat(engineOrder...) {
		named = append(named, strings.TrimSuffix("reasoner/"+folder, "/."))
	}
	for path, unwanted := range independent {
		named = append(named, path)
		named = append(named, unwanted...)
	}
	for _, path := range named {
		if !exists[path] {
			t.Errorf("there is no package %s; rename or remove it in cmd/proviso/layers_test.go", path)
		}
	}
}

// hold checks the imports of a package. folderOf returns a package's name in the order, or "" if the order
// is not about it.
func (o importOrder) hold(t *testing.T, name string, p goPackage, folderOf func(path string) string) {
	t.Helper()
	folder := folderOf(p.path)
	if folder == "" {
		return
	}
	if o.row(folder) < 0 {
		t.Errorf("%s has no place: add %q to %s in cmd/proviso/layers_test.go, in a row below all that it imports",
			p.path, folder, name)
		return
	}
	for _, imported := range p.imports {
		other := folderOf(imported)
		if other != folder && o.row(other) >= o.row(folder) {
			t.Errorf("%s imports %s, which is not in a row above it in %s", p.path, imported, name)
		}
	}
}

// row returns the index of the row that has a folder, or -1.
func (o importOrder) row(folder string) int {
	return slices.IndexFunc(o, func(row []string) bool { return slices.Contains(row, folder) })
}

func topFolder(path string) string {
	folder, _, _ := strings.Cut(path, "/")
	return folder
}

func engineFolder(path string) string {
	if path == "reasoner" {
		return "."
	}
	if folder, inside := strings.CutPrefix(path, "reasoner/"); inside {
		return folder
	}
	return ""
}

func listPackages(t *testing.T) []goPackage {
	t.Helper()
	const format = `{{.ImportPath}};{{join .Imports " "}};{{join .Deps " "}}`
	out, err := exec.Command("go", "list", "-f", format, repositoryRoot+"/...").Output()
	if err != nil {
		t.Fatal(err)
	}
	var packages []goPackage
	for line := range strings.Lines(string(out)) {
		parts := strings.Split(line, ";")
		packages = append(packages, goPackage{
			path:         strings.TrimPrefix(parts[0], modulePrefix),
			imports:      ownPackages(parts[1]),
			dependencies: ownPackages(parts[2]),
		})
	}
	return packages
}

// ownPackages returns the import paths of a list that are in this module, relative to it.
func ownPackages(list string) []string {
	var own []string
	for path := range strings.FieldsSeq(list) {
		if relative, ok := strings.CutPrefix(path, modulePrefix); ok {
			own = append(own, relative)
		}
	}
	return own
}
