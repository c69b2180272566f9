package policy

import (
	"fmt"
	"strings"

	"github.com/open-policy-agent/opa/v1/ast"

	"github.com/proviso/proviso/reasoner/internal/logic"
)

// The roots below data that have a meaning.
var (
	policiesRoot = ast.MustParseRef("data.policies")
	provisoRoot  = ast.MustParseRef("data.proviso")
	// FactsRoot is data.facts.
	FactsRoot = ast.MustParseRef("data.facts")
	// UsersRoot is data.facts.users.
	UsersRoot = ast.MustParseRef("data.facts.users")
	// PermittedRef is the user's own decision, which delegable rules may read.
	PermittedRef = ast.MustParseRef("data.proviso.permitted")
)

// ruleKey returns the place of a definition, which unlike its head is the same before and after compiling.
func ruleKey(rule *ast.Rule) string {
	return fmt.Sprint(rule.Location.File, ":", rule.Location.Row, ":", rule.Location.Col)
}

// lastName returns the last part of a ref, if it is a name.
func lastName(ref ast.Ref) string {
	switch v := ref[len(ref)-1].Value.(type) {
	case ast.String:
		return string(v)
	case ast.Var:
		if len(ref) == 1 {
			return string(v)
		}
	}
	return ""
}

// constantPath returns the leading names of a path after its root.
func constantPath(path ast.Ref) []string {
	var names []string
	for _, term := range path[1:] {
		name, ok := term.Value.(ast.String)
		if !ok {
			break
		}
		names = append(names, string(name))
	}
	return names
}

// RefOf returns a variable's place in the input.
func RefOf(v logic.Var) ast.Ref {
	ref := ast.InputRootRef.Copy()
	for part := range strings.SplitSeq(v.Name, ".") {
		ref = append(ref, ast.StringTerm(part))
	}
	return ref
}

// Locals returns the variables in a piece of Rego, other than input and data.
func Locals(node any) ast.VarSet {
	visitor := ast.NewVarVisitor().WithParams(ast.VarVisitorParams{SkipRefCallHead: true})
	visitor.Walk(node)
	return visitor.Vars().Diff(ast.ReservedVars)
}
