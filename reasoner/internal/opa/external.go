package opa

import (
	"maps"
	"slices"
	"strings"

	"github.com/open-policy-agent/opa/v1/ast"
	"github.com/open-policy-agent/opa/v1/types"

	"github.com/proviso/proviso/internal/sandbox"
	"github.com/proviso/proviso/internal/wording"
)

// This file finds the built-ins whose results are unknowns, and keeps OPA from calling them.

// readsToken reports whether a built-in decodes or verifies a token. No search could find a token that passes.
func readsToken(name string) bool {
	return strings.HasPrefix(name, "io.jwt.decode") || strings.HasPrefix(name, "io.jwt.verify_")
}

// externalsOf declares the external built-ins that some modules name. A function that is neither OPA's nor
// the policy's is taken for one that the application adds, unless it looks like a misspelling.
func externalsOf(modules []*ast.Module) (map[string]*ast.Builtin, error) {
	externals := map[string]*ast.Builtin{}
	var misspelled error
	for _, module := range modules {
		defined := namesIn(module, modules)
		ast.WalkRefs(module, func(ref ast.Ref) bool {
			if head, isVar := ref[0].Value.(ast.Var); isVar && !defined[string(head)] {
				if name := ref.String(); sandbox.Refuses(name) || readsToken(name) && ast.BuiltinMap[name] != nil {
					externals[name] = ast.BuiltinMap[name]
				}
			}
			return false
		})
		walkCalls(module, func(operator *ast.Term, operands int) {
			ref, isRef := operator.Value.(ast.Ref)
			name := operator.String()
			if !isRef || defined[ref[0].String()] || ast.BuiltinMap[name] != nil {
				return
			}
			// A call that stands alone may have its result as one more operand.
			if known := externals[name]; known == nil || operands < known.Decl.Arity() {
				arguments := slices.Repeat([]types.Type{types.A}, operands)
				externals[name] = &ast.Builtin{Name: name, Decl: types.NewFunction(arguments, types.A)}
			}
			if meant, ok := nearName(name, defined); ok && misspelled == nil {
				misspelled = errorAt(operator.Location, "undefined function "+name+wording.DidYouMean(meant))
			}
		})
	}
	return externals, misspelled
}

// namesIn returns the names that mean something in a module: its imports, and the rules of its package.
func namesIn(module *ast.Module, all []*ast.Module) map[string]bool {
	names := map[string]bool{"data": true, "input": true}
	for _, imported := range module.Imports {
		names[string(imported.Name())] = true
	}
	for _, other := range all {
		if other.Package.Path.Equal(module.Package.Path) {
			for _, rule := range other.Rules {
				names[rule.Head.Ref()[0].String()] = true
			}
		}
	}
	delete(names, "v1")
	return names
}

func nearName(name string, defined map[string]bool) (string, bool) {
	const shortest = 5 // Shorter names are one edit apart by chance.
	known := slices.Concat(slices.Sorted(maps.Keys(defined)), slices.Sorted(maps.Keys(ast.BuiltinMap)))
	i := slices.IndexFunc(known, func(other string) bool { return wording.OneEditApart(name, other) })
	if i < 0 || len(name) < shortest {
		return "", false
	}
	return known[i], true
}

func walkCalls(module *ast.Module, visit func(operator *ast.Term, operands int)) {
	ast.NewGenericVisitor(func(node any) bool {
		switch node := node.(type) {
		case *ast.Expr:
			if terms, isCall := node.Terms.([]*ast.Term); isCall {
				visit(terms[0], len(terms)-1)
			}
		case *ast.Term:
			if call, isCall := node.Value.(ast.Call); isCall {
				visit(call[0], len(call)-1)
			}
		}
		return false
	}).Walk(module)
}

// stubPrefix starts the name of the function that stands in for an external built-in.
const stubPrefix = "assumed__"

func stubOf(builtin *ast.Builtin) *ast.Builtin {
	return &ast.Builtin{Name: stubPrefix + builtin.Name, Decl: builtin.Decl}
}

// redirect makes compiled rules call a stub for each external built-in. OPA lets a query add functions but not
// replace its own, and a `with` around the query would be lifted inside the policy's own mocks.
func redirect(compiler *ast.Compiler, externals map[string]*ast.Builtin) *ast.Compiler {
	redirected := func(term *ast.Term) *ast.Term {
		ref, isRef := term.Value.(ast.Ref)
		if !isRef || externals[ref.String()] == nil {
			return term
		}
		return ast.NewTerm(stubOf(externals[ref.String()]).Ref()).SetLocation(term.Location)
	}
	for _, module := range compiler.Modules {
		ast.WalkExprs(module, func(expr *ast.Expr) bool {
			if terms, isCall := expr.Terms.([]*ast.Term); isCall {
				terms[0] = redirected(terms[0])
			}
			for _, with := range expr.With {
				with.Target = redirected(with.Target)
				with.Value = redirected(with.Value)
			}
			return false
		})
	}
	return compiler
}

// ExternalCalled returns the name of the external built-in that an operator in [Evaluation.Compiler] stands for.
func ExternalCalled(operator ast.Ref) (string, bool) {
	return strings.CutPrefix(operator.String(), stubPrefix)
}
