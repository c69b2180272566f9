package rbac_test

import (
	"io/fs"
	"slices"
	"testing"

	"github.com/google/go-cmp/cmp"
	"github.com/open-policy-agent/opa/v1/ast"
	"github.com/open-policy-agent/opa/v1/topdown"

	"github.com/proviso/proviso/reasoner/internal/policy/policytest"
	"github.com/proviso/proviso/reasoner/internal/rbac"
	"github.com/proviso/proviso/rego"
)

func compileLibrary(t *testing.T) *ast.Compiler {
	t.Helper()
	sources := map[string]string{}
	for _, name := range []string{"rbac.rego", "session.rego"} {
		text, err := fs.ReadFile(rego.Library(), name)
		if err != nil {
			t.Fatal(err)
		}
		sources[name] = string(text)
	}
	compiler, err := ast.CompileModules(sources)
	if err != nil {
		t.Fatal(err)
	}
	return compiler
}

func TestTheTableListsWhatTheRegoDefines(t *testing.T) {
	defined := map[string]int{}
	for _, rule := range compileLibrary(t).Modules["rbac.rego"].Rules {
		name := rule.Head.Name.String()
		defined[name] = len(rule.Head.Args)
		if f := rbac.FunctionAt(rule.Ref()); f == nil || f.Name != name {
			t.Errorf("%v is looked up as %v", rule.Ref(), f)
		}
	}
	listed := map[string]int{}
	for _, f := range rbac.Functions {
		listed[f.Name] = len(f.Operands)
	}
	if diff := cmp.Diff(defined, listed); diff != "" {
		t.Error(diff)
	}
	for _, other := range []string{"data.lib.rbac.holds", "data.proviso.rbac", "data.proviso.rbac.holds.x"} {
		if f := rbac.FunctionAt(ast.MustParseRef(other)); f != nil {
			t.Errorf("%s is looked up as %s", other, f.Name)
		}
	}
}

// samples are the values that each sort of operand is tried with, some of a wrong type.
var samples = map[rbac.Operand]string{
	rbac.UserOperand:   `["ann", "ben", "cy", "nobody", "7", 7, null, ["ann"]]`,
	rbac.RoleOperand:   `["boss", "clerk", "courier", "none", 7]`,
	rbac.ActionOperand: `["read", "use", "drive", 7]`,
	rbac.ObjectOperand: `["docs/a", "keys", "mail", "van", true]`,
	rbac.ValueOperand:  `["sales", "hr", 1.0, null]`,
}

func operandLists(operands []rbac.Operand) [][]*ast.Term {
	if len(operands) == 0 {
		return [][]*ast.Term{nil}
	}
	var lists [][]*ast.Term
	for _, rest := range operandLists(operands[1:]) {
		ast.MustParseTerm(samples[operands[0]]).Value.(*ast.Array).Foreach(func(first *ast.Term) {
			lists = append(lists, slices.Insert(slices.Clone(rest), 0, first))
		})
	}
	return lists
}

func TestTheIndexAnswersAsTheRegoDoes(t *testing.T) {
	x := policytest.Index(t, office+"possesses(courier, *, *)")
	compiler := compileLibrary(t)
	store := rbac.NewStore(x)
	resultTypes := map[rbac.Result]string{rbac.BooleanResult: "boolean", rbac.RolesResult: "set"}
	for _, namespace := range []string{"", "paris"} {
		input := ast.ObjectTerm(ast.Item(ast.StringTerm("namespace"), ast.StringTerm(namespace)))
		for _, f := range rbac.Functions {
			operator := ast.NewTerm(rbac.LibraryRoot.Append(ast.StringTerm(f.Name)))
			for _, operands := range operandLists(f.Operands) {
				expr := ast.NewExpr(slices.Concat([]*ast.Term{operator}, operands, []*ast.Term{ast.VarTerm("x")}))
				query := topdown.NewQuery(ast.NewBody(expr)).WithCompiler(compiler).WithInput(input)
				results, err := query.WithStore(store).WithTransaction(new(rbac.Txn)).Run(t.Context())
				if err != nil || len(results) != 1 {
					t.Fatalf("%v gives %v, %v", expr, results, err)
				}
				want := results[0]["x"].Value
				call := f.Call(operands)
				got := call.Answer(x, namespace, func() rbac.Holdings {
					return x.Holdings(rbac.Session{User: call.User, Namespace: namespace})
				})
				if got.Compare(want) != 0 || ast.ValueName(want) != resultTypes[f.Result] {
					t.Errorf("%v in %q: the index says %v and the Rego %v", expr, namespace, got, want)
				}
			}
		}
	}
}
