package policy

import (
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

// ruleKey returns the path of a rule, which is the same before and after compiling.
func ruleKey(rule *ast.Rule) string { return rule.Ref().GroundPrefix().String() }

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

// Leads reports whether a reference into the input is the start of a variable's place, as input.context
// is of context.amount, and whether it is the whole of it.
func Leads(ref ast.Ref, v logic.Var) (whole, leads bool) {
	rest := v.Name
	more := true
	for _, term := range ref[1:] {
		if !more {
			return false, false
		}
		var part string
		part, rest, more = strings.Cut(rest, ".")
		if name, ok := term.Value.(ast.String); !ok || string(name) != part {
			return false, false
		}
	}
	return !more, true
}

// Locals returns the variables in a piece of Rego, other than input and data.
func Locals(node any) ast.VarSet {
	visitor := ast.NewVarVisitor().WithParams(ast.VarVisitorParams{SkipRefCallHead: true})
	visitor.Walk(node)
	return visitor.Vars().Diff(ast.ReservedVars)
}
