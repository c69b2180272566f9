package rego_test

import (
	"io/fs"
	"os"
	"path/filepath"
	"strings"
	"testing"

	"github.com/google/go-cmp/cmp"
	"github.com/open-policy-agent/opa/v1/ast"
	"github.com/open-policy-agent/opa/v1/format"
	"github.com/open-policy-agent/opa/v1/tester"

	"github.com/proviso/proviso/rego"
)

// modules parses the Rego in some folders, and requires it to be as "opa fmt" leaves it.
func modules(t *testing.T, folders ...string) map[string]*ast.Module {
	all := map[string]*ast.Module{}
	for _, folder := range folders {
		names, _ := filepath.Glob(filepath.Join(folder, "*.rego"))
		for _, name := range names {
			text, err := os.ReadFile(name)
			if err != nil {
				t.Fatal(err)
			}
			if formatted, err := format.Source(name, text); err != nil || string(formatted) != string(text) {
				t.Errorf("%s is not formatted: %v\n%s", name, err, cmp.Diff(string(text), string(formatted)))
			}
			if all[name], err = ast.ParseModuleWithOpts(
				name,
				string(text),
				ast.ParserOptions{ProcessAnnotation: true},
			); err != nil {
				t.Fatal(err)
			}
		}
	}
	return all
}

func TestRego(t *testing.T) {
	all := modules(t, "library", "finance", "finance/policies", "finance/changes")
	strict := ast.NewCompiler().WithStrict(true)
	if strict.Compile(all); strict.Failed() {
		t.Fatal(strict.Errors)
	}
	results, err := tester.NewRunner().SetModules(all).RunTests(t.Context(), nil)
	if err != nil {
		t.Fatal(err)
	}
	packages := map[string]bool{}
	for result := range results {
		packages[result.Package] = true
		if !result.Pass() {
			t.Errorf("%v: %v %v", result.Location, result, result.Error)
		}
	}
	if len(packages) < 3 {
		t.Errorf("only %v had tests", packages)
	}
}

func TestAllButTheTestsIsEmbedded(t *testing.T) {
	for folder, embedded := range map[string]fs.FS{"library": rego.Library(), "finance": rego.Finance()} {
		err := fs.WalkDir(os.DirFS(folder), ".", func(name string, _ fs.DirEntry, err error) error {
			if _, absent := fs.Stat(embedded, name); (absent != nil) != strings.HasSuffix(name, "_test.rego") {
				t.Errorf("%s/%s: mend the go:embed line", folder, name)
			}
			return err
		})
		if err != nil {
			t.Fatal(err)
		}
	}
}
