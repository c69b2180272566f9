// Package policytest builds facts and policies from text, for the tests of the packages that use them.
package policytest

import (
	"fmt"
	"strings"
	"testing"

	"github.com/open-policy-agent/opa/v1/ast"

	"github.com/proviso/proviso/reasoner/facts"
	"github.com/proviso/proviso/reasoner/internal/policy"
	"github.com/proviso/proviso/reasoner/internal/rbac"
)

// Index returns the index of facts in their notation, one a line.
func Index(t testing.TB, lines string) *rbac.Index {
	t.Helper()
	var list []facts.Fact
	for line := range strings.Lines(strings.TrimSpace(lines)) {
		f, err := facts.Parse(line)
		if err != nil {
			t.Fatal(err)
		}
		f.Source = facts.Source{File: "facts", Line: len(list) + 1}
		list = append(list, f)
	}
	state, err := facts.NewState(list)
	if err != nil {
		t.Fatal(err)
	}
	return rbac.New(state)
}

// Policy returns the Rego of a policy that imports the role library. Custom is its METADATA's
// keys on one line, such as "governs: {doc: [read]}, exclusive: true". Its rules start on line 5.
func Policy(name, custom, rules string) string {
	return fmt.Sprintf("# METADATA\n# custom: {%s}\npackage policies.%s\nimport data.proviso.rbac\n%s\n",
		custom, name, rules)
}

// Load loads Rego as the files 1.rego, 2.rego and so on.
func Load(t testing.TB, sources ...string) (*policy.Set, error) {
	t.Helper()
	var modules []policy.Module
	for i, source := range sources {
		file := fmt.Sprintf("%d.rego", i+1)
		parsed, err := ast.ParseModuleWithOpts(file, source, ast.ParserOptions{ProcessAnnotation: true})
		if err != nil {
			t.Fatal(err)
		}
		modules = append(modules, policy.Module{File: file, Text: source, Parsed: parsed})
	}
	return policy.Load(modules)
}

// Set is [Load] for Rego that must load.
func Set(t testing.TB, sources ...string) *policy.Set {
	t.Helper()
	set, err := Load(t, sources...)
	if err != nil {
		t.Fatal(err)
	}
	return set
}
