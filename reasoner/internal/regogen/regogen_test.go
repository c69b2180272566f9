package regogen_test

import (
	"testing"

	"github.com/open-policy-agent/opa/v1/ast"
	"github.com/open-policy-agent/opa/v1/rego"
	"github.com/open-policy-agent/opa/v1/storage/inmem"
	"pgregory.net/rapid"

	"github.com/proviso/proviso/reasoner/internal/regogen"
)

// A test on policies that do not compile, or that answer the same on every input, would show little.
func TestOrdinaryPoliciesCompileAndDependOnTheInput(t *testing.T) {
	const policies = 200
	refused := 0
	varying := 0
	for seed := range policies {
		files := rapid.Custom(regogen.OrdinaryPolicy).Example(seed)
		compiler, err := ast.CompileModules(files)
		if err != nil {
			t.Log(err)
			refused++
			continue
		}
		store := inmem.NewFromObject(rapid.Custom(regogen.OrdinaryData).Example(seed))
		entry := rego.Query(regogen.OrdinaryEntry)
		query, err := rego.New(entry, rego.Compiler(compiler), rego.Store(store)).PrepareForEval(t.Context())
		if err != nil {
			t.Fatal(err)
		}
		answers := map[bool]bool{}
		for i := range 10 {
			input := rapid.Custom(regogen.OrdinaryInput).Example(seed*10 + i)
			results, err := query.Eval(t.Context(), rego.EvalInput(input))
			answers[err == nil && results.Allowed()] = true
		}
		varying += len(answers) - 1
	}
	t.Logf("of %d policies, %d are refused and %d permit some of ten inputs but not all", policies, refused, varying)
	if refused > policies/20 || varying < policies/4 {
		t.Error("too many are refused, or too few vary")
	}
}
