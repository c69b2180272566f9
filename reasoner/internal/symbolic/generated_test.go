package symbolic_test

import (
	"errors"
	"fmt"
	"testing"

	"github.com/open-policy-agent/opa/v1/ast"
	"github.com/open-policy-agent/opa/v1/storage"
	"github.com/open-policy-agent/opa/v1/storage/inmem"
	"github.com/open-policy-agent/opa/v1/topdown"
	"pgregory.net/rapid"

	"github.com/proviso/proviso/internal/sandbox"
	_ "github.com/proviso/proviso/internal/testkit/seeded"
	"github.com/proviso/proviso/reasoner/internal/logic"
	"github.com/proviso/proviso/reasoner/internal/regogen"
	"github.com/proviso/proviso/reasoner/internal/symbolic"
)

var inputVar = logic.Var{Name: "input", Type: logic.JSON}

// ordinary is a generated policy over any JSON input.
type ordinary struct {
	files    map[string]string
	compiler *ast.Compiler
	data     map[string]any
	strict   bool
}

func (p ordinary) String() string { return fmt.Sprint(p.files, p.data, " strict: ", p.strict) }

type outcome string

const (
	permits outcome = "permits"
	denies  outcome = "denies"
	fails   outcome = "fails"
)

// ask has OPA evaluate the policy.
func (p ordinary) ask(t *rapid.T, input ast.Value) outcome {
	store := inmem.NewFromObject(p.data)
	query := topdown.NewQuery(ast.MustParseBody(regogen.OrdinaryEntry + " = result")).
		WithCompiler(p.compiler).
		WithStore(store).
		WithTransaction(storage.NewTransactionOrDie(t.Context(), store)).
		WithIndexing(false).
		WithStrictBuiltinErrors(p.strict)
	if input != nil {
		query.WithInput(ast.NewTerm(input))
	}
	results, err := query.Run(t.Context())
	switch {
	case err != nil:
		return fails
	case len(results) > 0 && results[0]["result"].Value == ast.Boolean(true):
		return permits
	}
	return denies
}

// TestGeneratedPoliciesOnAnyInput holds the formulas, and what the solver says of them, to OPA.
func TestGeneratedPoliciesOnAnyInput(t *testing.T) {
	verdicts := map[logic.Verdict]int{}
	rapid.Check(t, func(t *rapid.T) {
		p := ordinary{files: regogen.OrdinaryPolicy(t), data: regogen.OrdinaryData(t)}
		p.strict = regogen.Choose(t, 3) == 0
		modules := map[string]*ast.Module{}
		for name, text := range p.files {
			modules[name] = ast.MustParseModule(text)
		}
		p.compiler = ast.NewCompiler()
		sandbox.DetectConflicts(p.compiler)
		p.compiler.Compile(modules)
		if p.compiler.Failed() {
			t.Skip(p.compiler.Errors)
		}
		result, err := symbolic.New(symbolic.Program{
			Compiler:     p.compiler,
			Input:        logic.Variable(inputVar),
			Data:         symbolic.Document(logic.Constant(ast.MustInterfaceToValue(p.data))),
			StrictErrors: p.strict,
		}).Ref(ast.MustParseRef(regogen.OrdinaryEntry))
		if errors.Is(err, symbolic.ErrUnsupported) {
			verdicts[logic.Undecided]++
			return
		}
		if err != nil {
			t.Fatal(err)
		}
		holds := logic.Is(result.Value, logic.TrueValue)
		conditions := map[outcome]*logic.Formula{
			fails:   result.Fails,
			permits: logic.Without(holds, result.Fails),
			denies:  logic.Not(logic.Or(holds, result.Fails)),
		}
		seen := map[outcome]bool{}
		for range 20 {
			input := ast.MustInterfaceToValue(regogen.OrdinaryInput(t))
			want := p.ask(t, input)
			seen[want] = true
			if conditions[want].Assign(inputVar, input) == logic.False {
				t.Fatalf("OPA %s on %v, and the formula for that is false: %v\n%v", want, input, conditions[want], p)
			}
		}
		for _, want := range []outcome{permits, denies, fails} {
			found, verdict := logic.Solve(t.Context(), conditions[want], nil)
			verdicts[verdict]++
			if verdict == logic.Never && seen[want] {
				t.Fatalf("OPA %s on some input, and the solver says never: %v\n%v", want, conditions[want], p.files)
			}
			if verdict == logic.Witnessed && p.ask(t, found[inputVar]) != want {
				t.Fatalf("OPA never %s on the witness %v: %v\n%v", want, found[inputVar], conditions[want], p)
			}
		}
	})
	t.Logf("never, undecided, witnessed: %v", verdicts)
	if 10*verdicts[logic.Undecided] > verdicts[logic.Witnessed] {
		t.Errorf("too few formulas are decided: %v", verdicts)
	}
}
