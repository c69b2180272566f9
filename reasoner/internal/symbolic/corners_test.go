package symbolic_test

import (
	"testing"

	"github.com/open-policy-agent/opa/v1/ast"
	"github.com/open-policy-agent/opa/v1/rego"

	"github.com/proviso/proviso/reasoner/internal/logic"
	"github.com/proviso/proviso/reasoner/internal/symbolic"
)

// corners holds bodies that the generators are unlikely to draw, each with an input that tells.
var corners = map[string]struct{ body, input string }{
	"a fallback as a key": {`object.get({"free": 1}, object.get(input, "tier", "free"), 9) > 5`, `{}`},
	"a fallback in a set": {`count({object.get(input, "tier", "free")}) == 1`, `{}`},
	"fallbacks in a comprehension": {
		`count({object.get(x, "tier", "free") | some x in input.xs} - {"free"}) == 0`, `{"xs": [{}]}`,
	},
	"a fallback as a new key":         {`count({object.get(input, "tier", "free"): 1}) == 1`, `{}`},
	"a key and a value of a set":      {`input.a, input.a in {"a"}`, `{"a": "a"}`},
	"the least of a set with null":    {`min({input.a, input.b}) == 1`, `{"a": null, "b": 1}`},
	"the least of an array with null": {`min([input.a, input.b]) == 1`, `{"a": null, "b": 1}`},
	"each member needs another": {
		`is_array(input.xs); count(input.xs) > 0; every x in input.xs { some y in input.xs; y != x }`, `{"xs": [1, 2]}`,
	},
	"a call that comes up twice": {
		`some p in split(input.s, "/"); count(input.xs) > 0
		every x in input.xs { x == "/"; some q in split(input.s, x); q != p }`,
		`{"s": "a/b", "xs": ["/"]}`,
	},
	"the order of named members": {
		`input.o.b == 2; input.o.a == 1; 1 in input.o; [v | some k, v in input.o; k in {"a", "b"}] == [1, 2]`,
		`{"o": {"a": 1, "b": 2}}`,
	},
	"the order of named members, in a call": {
		`input.o.b == "y"; input.o.a == "x"; "x" in input.o
		concat("/", [v | some k, v in input.o; k in {"a", "b"}]) == "x/y"`,
		`{"o": {"a": "x", "b": "y"}}`,
	},
	"a pattern with one key twice": {
		`{input.a: _, input.b: _} = input.o`, `{"a": "k", "b": "k", "o": {"j": 1, "k": 2}}`,
	},
	"a difference that is rounded": {`is_number(input.n); input.n >= 0.9; 1 - input.n > 0.1`, `{"n": 0.9}`},
	"a product that is rounded":    {`is_number(input.n); input.n <= 0.011; input.n * 0.1 > 0.0011`, `{"n": 0.011}`},
}

// TestCornersAgreeWithOPA checks that neither the formula nor the solver rules out what OPA does.
func TestCornersAgreeWithOPA(t *testing.T) {
	for name, c := range corners {
		t.Run(name, func(t *testing.T) {
			compiler := ast.MustCompileModules(map[string]string{"p.rego": "package p\nallow if { " + c.body + " }"})
			input := ast.MustParseTerm(c.input).Value
			query := rego.New(rego.Compiler(compiler), rego.Query("data.p.allow"), rego.ParsedInput(input))
			answer, err := query.Eval(t.Context())
			if err != nil {
				t.Fatal(err)
			}
			result, err := symbolic.New(symbolic.Program{
				Compiler: compiler,
				Input:    logic.Variable(inputVar),
				Data:     symbolic.Document(logic.Constant(ast.NewObject())),
			}).Ref(ast.MustParseRef("data.p.allow"))
			if err != nil {
				t.Fatal(err)
			}
			asOPA := logic.Is(result.Value, logic.TrueValue)
			if !answer.Allowed() {
				asOPA = logic.Not(asOPA)
			}
			if asOPA.Assign(inputVar, input) != logic.True {
				t.Errorf("OPA says %v on %v, and the formula for that is not true: %v", answer.Allowed(), input, asOPA)
			}
			if !logic.Possible(t.Context(), asOPA) {
				t.Errorf("OPA says %v on %v, and the solver says never: %v", answer.Allowed(), input, asOPA)
			}
		})
	}
}
