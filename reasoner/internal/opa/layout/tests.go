package layout

import (
	"path"
	"regexp"
	"slices"
	"strings"

	"github.com/open-policy-agent/opa/v1/ast"

	"github.com/proviso/proviso/reasoner/internal/opa"
)

var testName = regexp.MustCompile(`[_.]test(?:\.\w+)?\.rego$`)

// IsTestFile reports whether a file is named as Rego tests are, such as authz_test.rego or authz_test.gen.rego.
func IsTestFile(name string) bool { return testName.MatchString(path.Base(name)) }

func isTestRule(name string) bool {
	return strings.HasPrefix(name, "test_") || strings.HasPrefix(name, "todo_test_")
}

// HasTests reports whether a module, whatever its file's name, has a rule that `opa test` would run.
func HasTests(module *ast.Module) bool {
	return module != nil &&
		slices.ContainsFunc(module.Rules, func(rule *ast.Rule) bool { return isTestRule(rule.Head.Ref()[0].String()) })
}

// testsOf reads the tests that name the package of a file, the nearest first.
func (l *Layout) testsOf(u *unit) (tests []opa.TestFile) {
	names := slices.Clone(l.Tests)
	for _, module := range l.Modules {
		if HasTests(module.Parsed) {
			names = append(names, module.File)
		}
	}
	slices.SortStableFunc(names, func(a, b string) int { return nearness(u.File, b) - nearness(u.File, a) })
	keys := opa.Keys(u.pkg)
	dotted := strings.Join(keys, ".")
	for _, name := range names {
		text, err := l.Read(name)
		// Tests are only material for guesses, so one that cannot be read is not missed.
		if err == nil && (strings.Contains(PackageClause(text), dotted) || strings.Contains(text, "data."+keys[0])) {
			tests = append(tests, opa.TestFile{Name: name, Text: text})
		}
	}
	return tests
}
