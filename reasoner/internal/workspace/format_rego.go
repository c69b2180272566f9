package workspace

import (
	"regexp"

	"github.com/open-policy-agent/opa/v1/ast"

	"github.com/proviso/proviso/reasoner/facts"
	"github.com/proviso/proviso/reasoner/facts/document"
)

var (
	packageLine     = regexp.MustCompile(`(?m)^package[ \t]+[A-Za-z_]`)
	misspelledFacts = regexp.MustCompile(`(?i)^data\.(?:data\.|proviso\.)?(?:facts?|fatcs|fcats|facst|factss)(?:\.|$)`)
	policiesRoot    = ast.MustParseRef("data.policies")
)

func isFactsModule(f *file) bool { return document.IsFacts(f.module.Parsed) }

func isPolicyModule(f *file) bool { return f.module.Parsed.Package.Path.HasPrefix(policiesRoot) }

// checkHelperPackage refuses a helper that was probably meant to state facts.
func checkHelperPackage(f *file, _ Limits) error {
	declared := f.module.Parsed.Package
	if !misspelledFacts.MatchString(declared.Path.String()) {
		return nil
	}
	return facts.Errorf(facts.Source{File: f.Name, Line: declared.Location.Row},
		"only package facts holds facts, so these rules would state none; "+
			"write `package facts`, or give a helper another name")
}

func readRegoFacts(t *targetReader, own []*file) error {
	helpers := t.inFormat(facts.FormatHelper)
	all, err := document.Rego(parsedModules(own), parsedModules(helpers), t.limits.document())
	assignFacts(all, own)
	return err
}

func parsedModules(files []*file) (modules []*ast.Module) {
	for _, f := range files {
		modules = append(modules, f.module.Parsed)
	}
	return modules
}
