package symbolic

import (
	"fmt"
	"maps"
	"slices"

	"github.com/open-policy-agent/opa/v1/ast"

	"github.com/proviso/proviso/internal/sandbox"
	"github.com/proviso/proviso/reasoner/internal/policy"
	"github.com/proviso/proviso/reasoner/internal/rbac"
)

// library replaces the role library. Its built-ins run on the Go index when their
// operands are known and stay in the result as one test when they are not, where
// the Rego would be unrolled over every role and user.
const library = `package proviso.rbac

default holds(_, _) := false

default possesses(_, _, _) := false

default granted(_, _, _) := false

default is_user(_) := false

default is_in(_, _) := false

holds(user, role) if proviso.holds(user, role)

roles_of(user) := proviso.roles_of(user)

possesses(role, action, object) if proviso.possesses(role, action, object)

granted(user, action, object) if proviso.granted(user, action, object)

is_user(user) if proviso.is_user(user)

is_in(user, department) if data.facts.users[user].attributes.department == department
`

// compile compiles the policies once more, rewritten so that partial evaluation gets further.
func compile(set *policy.Set) (*ast.Compiler, error) {
	modules := map[string]*ast.Module{"/library": ast.MustParseModule(library)}
	helpers := 0
	for _, m := range set.Modules {
		modules[m.File] = withoutElse(m.Parsed.Copy(), &helpers)
	}
	capabilities := *sandbox.Capabilities()
	capabilities.Builtins = slices.AppendSeq(slices.Clone(capabilities.Builtins), maps.Values(declarations))
	compiler := ast.NewCompiler().WithCapabilities(&capabilities).
		WithStageAfterID(ast.StageResolveRefs, ast.CompilerStageDefinition{Name: "StandIn", MetricName: "stand_in", Stage: useStandIn}).
		WithStageAfterID(ast.StageCheckTypes, ast.CompilerStageDefinition{Name: "Guards", MetricName: "guards", Stage: guardRules})
	if compiler.Compile(modules); compiler.Failed() {
		return nil, fmt.Errorf("cannot prepare the policies for analysis: %w", compiler.Errors)
	}
	return compiler, nil
}

var inputUser = ast.MustParseTerm("input.user")

// useStandIn looks the user up under the stand-in's name, so that this much is
// known even where the name itself is not.
func useStandIn(c *ast.Compiler) *ast.Error {
	replace := func(terms []*ast.Term, i int) {
		if len(terms) > i && terms[i].Equal(inputUser) {
			terms[i] = ast.StringTerm(standIn).SetLocation(terms[i].Location)
		}
	}
	call := func(terms []*ast.Term) {
		if operator, ok := terms[0].Value.(ast.Ref); ok && operator.HasPrefix(rbac.LibraryRoot) && !isLibrary(terms[0], "possesses") {
			replace(terms, 1)
		}
	}
	for _, module := range c.Modules {
		ast.NewGenericVisitor(func(node any) bool {
			switch n := node.(type) {
			case *ast.Term:
				buildObject(n)
			case *ast.Expr:
				if terms, ok := n.Terms.([]*ast.Term); ok {
					call(terms)
				}
			case ast.Call:
				call(n)
			case ast.Ref:
				if n.HasPrefix(policy.UsersRoot) {
					replace(n, len(policy.UsersRoot))
				}
			}
			return false
		}).Walk(module)
		for _, rule := range module.Rules {
			joinRoleSearch(rule)
		}
	}
	return nil
}

// buildObject turns an object with a computed key into a call that builds it.
// OPA puts a call off, whereas it would take an unknown key to equal nothing.
func buildObject(term *ast.Term) {
	object, ok := term.Value.(ast.Object)
	if !ok || !slices.ContainsFunc(object.Keys(), func(key *ast.Term) bool { return !ast.IsConstant(key.Value) }) {
		return
	}
	var parts []*ast.Term
	object.Foreach(func(key, value *ast.Term) { parts = append(parts, key, value) })
	term.Value = declarations[objectCall].Call(ast.ArrayTerm(parts...).SetLocation(term.Location)).Value
}

// elsePrefix starts the names of the rules that withoutElse adds.
const elsePrefix = "proviso_else_"

// withoutElse turns each else into a definition of its own that applies when no
// earlier branch does, because OPA does not partially evaluate an else.
func withoutElse(module *ast.Module, helpers *int) *ast.Module {
	var rules []*ast.Rule
	for _, first := range module.Rules {
		if first.Else == nil {
			rules = append(rules, first)
			continue
		}
		args := namedArgs(first.Head.Args)
		var earlier ast.Body
		for branch := first; branch != nil; branch = branch.Else {
			head := first.Head.Copy()
			head.Args, head.Value = args.Copy(), branch.Head.Value.Copy()
			rules = append(rules, &ast.Rule{Head: head, Body: ast.NewBody(slices.Concat(earlier.Copy(), branch.Body.Copy())...), Module: module, Location: branch.Location})
			if branch.Else == nil {
				break
			}
			*helpers++
			name := ast.VarTerm(fmt.Sprint(elsePrefix, *helpers)).SetLocation(branch.Location)
			applies := ast.RefHead(ast.Ref{name}, ast.BooleanTerm(true))
			applies.Args, applies.Location = args.Copy(), branch.Location
			defined := ast.Assign.Expr(ast.VarTerm(elsePrefix+"value"), branch.Head.Value.Copy()).SetLocation(branch.Location)
			rules = append(rules, &ast.Rule{Head: applies, Body: ast.NewBody(slices.Concat(earlier.Copy(), branch.Body.Copy(), ast.Body{defined})...), Module: module, Location: branch.Location})
			not := ast.NewExpr(name.Copy())
			if len(args) > 0 {
				not = ast.NewExpr(append([]*ast.Term{ast.RefTerm(name.Copy())}, args.Copy()...))
			}
			earlier = append(earlier, not.Complement().SetLocation(branch.Location))
		}
	}
	module.Rules = rules
	return module
}

// namedArgs gives each _ among a function's parameters a name, so that it can be passed on.
func namedArgs(args ast.Args) ast.Args {
	args = args.Copy()
	ast.WalkTerms(args, func(term *ast.Term) bool {
		if v, ok := term.Value.(ast.Var); ok && v.IsWildcard() {
			term.Value = ast.Var(elsePrefix + "arg" + string(v[1:]))
		}
		return false
	})
	return args
}
