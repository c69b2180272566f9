package symbolic_test

import (
	"errors"
	"fmt"
	"os/exec"
	"path/filepath"
	"strings"
	"testing"

	"github.com/open-policy-agent/opa/v1/ast"
	"github.com/open-policy-agent/opa/v1/test/cases"
	"github.com/open-policy-agent/opa/v1/types"

	"github.com/proviso/proviso/reasoner/internal/logic"
	"github.com/proviso/proviso/reasoner/internal/symbolic"
)

// TestOPAsOwnCases runs the evaluation cases that OPA's module ships, with a part unknown.
// Putting the real value into the result must give what the case expects.
func TestOPAsOwnCases(t *testing.T) {
	dir, err := exec.Command("go", "list", "-m", "-f", "{{.Dir}}", "github.com/open-policy-agent/opa").Output()
	if err != nil {
		t.Fatal(err)
	}
	set, err := cases.Load(filepath.Join(strings.TrimSpace(string(dir)), "v1/test/cases/testdata/v1"))
	if err != nil {
		t.Fatal(err)
	}
	unknowns := []string{"input", "data", "both"}
	right := map[string]int{}
	outside := map[string]int{}
	for _, c := range set.Sorted().Cases {
		compiled, err := compileCase(c)
		if err != nil {
			t.Errorf("%s: %v", c.Note, err)
			continue
		}
		for _, unknown := range unknowns {
			switch err := compiled.check(unknown); {
			case err == nil:
				right[unknown]++
			case errors.Is(err, errOutside):
				outside[unknown]++
			default:
				t.Errorf(
					"%s, with %s unknown: %v\n%s\n%s",
					c.Note,
					unknown,
					err,
					strings.Join(c.Modules, "\n"),
					c.Query,
				)
			}
		}
	}
	for _, unknown := range unknowns {
		t.Logf("%s unknown: %d right, %d outside the theories", unknown, right[unknown], outside[unknown])
		if right[unknown] < 9*outside[unknown] {
			t.Errorf("with %s unknown, too few cases are decided for the test to mean much", unknown)
		}
	}
}

var errOutside = errors.New("outside the theories")

type compiledCase struct {
	cases.TestCase
	compiler    *ast.Compiler
	query       ast.Body
	bindings    *ast.Term // an object of the query's variables
	input, data ast.Value
}

func compileCase(c cases.TestCase) (*compiledCase, error) {
	capabilities := ast.CapabilitiesForThisVersion(ast.CapabilitiesExperimentalKeywords(c.ExperimentalKeywords))
	sleep := &ast.Builtin{Name: "test.sleep", Decl: types.NewFunction(types.Args(types.S), types.Nl)}
	capabilities.Builtins = append(capabilities.Builtins, sleep)
	options := ast.ParserOptions{Capabilities: capabilities, ProcessAnnotation: true}
	modules := map[string]*ast.Module{}
	for i, text := range c.Modules {
		name := fmt.Sprintf("test-%d.rego", i)
		module, err := ast.ParseModuleWithOpts(name, text, options)
		if err != nil {
			return nil, err
		}
		modules[name] = module
	}
	compiled := &compiledCase{TestCase: c, compiler: ast.NewCompiler().WithCapabilities(capabilities)}
	compiled.compiler.Compile(modules)
	if compiled.compiler.Failed() {
		return nil, compiled.compiler.Errors
	}
	query, err := ast.ParseBodyWithOpts(c.Query, options)
	if err != nil {
		return nil, err
	}
	queries := compiled.compiler.QueryCompiler()
	compiled.query, err = queries.Compile(query)
	if err != nil {
		return nil, err
	}
	bindings := ast.NewObject()
	for v := range compiled.query.Vars(ast.SafetyCheckVisitorParams).Diff(ast.ReservedVars) {
		name, rewritten := queries.RewrittenVars()[v]
		if !rewritten {
			name = v
		}
		if !name.IsGenerated() && !name.IsWildcard() {
			bindings.Insert(ast.StringTerm(string(name)), ast.NewTerm(v))
		}
	}
	compiled.bindings = ast.NewTerm(bindings)
	compiled.data = ast.NewObject()
	if c.Data != nil {
		compiled.data = ast.MustInterfaceToValue(*c.Data)
	}
	if c.Input != nil {
		compiled.input = ast.MustInterfaceToValue(*c.Input)
	} else if c.InputTerm != nil {
		compiled.input = ast.MustParseTerm(*c.InputTerm).Value
	}
	return compiled, nil
}

func (c *compiledCase) check(unknown string) error {
	actual := logic.Bindings{}
	part := func(name string, value ast.Value, kinds logic.Type) *logic.Term {
		if unknown != name && unknown != "both" || !isJSON(value) {
			return logic.Constant(value)
		}
		v := logic.Var{Name: name, Type: kinds}
		actual[v] = logic.Constant(value)
		return logic.Variable(v)
	}
	result, err := symbolic.New(symbolic.Program{
		Compiler:     c.compiler,
		Input:        part("input", c.input, logic.JSON),
		Data:         symbolic.Document(part("data", c.data, logic.Object)),
		StrictErrors: c.StrictError,
	}).Query(c.query, c.bindings)
	if errors.Is(err, symbolic.ErrUnsupported) {
		return errOutside
	}
	if err != nil {
		return err
	}
	wantsError := c.WantError != nil || c.WantErrorCode != nil
	switch fails := result.Fails.Substitute(actual); {
	case fails != logic.True && fails != logic.False:
		return errOutside
	case wantsError != (fails == logic.True):
		return fmt.Errorf("fails is %v", fails)
	case wantsError:
		return nil
	}
	solutions, known := result.Value.Substitute(actual).Value().(*ast.Array)
	if !known {
		return errOutside
	}
	return c.compare(solutions)
}

// isJSON reports whether a document can hold a value. A few cases have sets in their input.
func isJSON(value ast.Value) bool {
	return value == nil || asJSON(value).Compare(value) == 0
}

func asJSON(value ast.Value) ast.Value {
	plain, err := ast.JSONWithOpt(value, ast.JSONOpt{SortSets: true})
	if err != nil {
		panic(err)
	}
	return ast.MustInterfaceToValue(plain)
}

func (c *compiledCase) compare(solutions *ast.Array) error {
	if c.WantDefined != nil && *c.WantDefined != (solutions.Len() > 0) {
		return fmt.Errorf("got %v", solutions)
	}
	if c.WantResult == nil {
		return nil
	}
	got := ast.NewSet()
	solutions.Foreach(func(solution *ast.Term) { got.Add(c.normal(asJSON(solution.Value))) })
	want := ast.NewSet()
	for _, solution := range *c.WantResult {
		want.Add(c.normal(ast.MustInterfaceToValue(solution)))
	}
	if got.Compare(want) != 0 {
		return fmt.Errorf("got %v, want %v", got, want)
	}
	return nil
}

// normal drops the compiler's variables from a solution, and sorts its arrays if the case asks for that.
func (c *compiledCase) normal(solution ast.Value) *ast.Term {
	kept := ast.NewObject()
	solution.(ast.Object).Foreach(func(name, value *ast.Term) {
		if array, ok := value.Value.(*ast.Array); ok && c.SortBindings {
			value = ast.NewTerm(array.Sorted())
		}
		if v := ast.Var(name.Value.(ast.String)); !v.IsGenerated() && !v.IsWildcard() {
			kept.Insert(name, value)
		}
	})
	return ast.NewTerm(kept)
}
