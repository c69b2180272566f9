package policy

import (
	"slices"

	"github.com/open-policy-agent/opa/v1/ast"
)

// Locality says what permits and forbids may read beyond the requester's own record
// and the roles that the requester holds. It goes by the text, and errs towards more.
type Locality struct {
	Attributes bool // of other users
	Roles      bool // what roles possess that the requester may not hold
	Anything   bool
}

var (
	requester = ast.MustParseTerm("input.user")
	usersRef  = ast.MustParseRef("data.facts.users")
	// unrelated holds the facts that no fact about a user or a role is part of.
	unrelated = ast.MustParseRef("data.facts.objects")
	// opaqueRoots lead to facts, or to rules that are not looked at.
	opaqueRoots = []ast.Ref{ast.MustParseRef("data.facts"), ast.MustParseRef("data.proviso"), ast.MustParseRef("data.policies")}
)

// Locality looks through every rule but those named delegable, which decide no request of their own.
func (s *Set) Locality() Locality {
	var l Locality
	for _, m := range s.Modules {
		scan := localityScan{&l, m.Parsed}
		for _, rule := range m.Parsed.Rules {
			if rule.Head.Ref().String() != Delegable.String() {
				ast.NewGenericVisitor(scan.visit).Walk(rule)
			}
		}
	}
	return l
}

type localityScan struct {
	*Locality
	module *ast.Module
}

func (s localityScan) walk(nodes ...*ast.Term) {
	for _, node := range nodes {
		ast.NewGenericVisitor(s.visit).Walk(node)
	}
}

// visit returns true where it has dealt with all that is below a node.
func (s localityScan) visit(node any) bool {
	switch x := node.(type) {
	case ast.Body:
		s.body(x)
		return true
	case *ast.Expr:
		if s.Anything = s.Anything || len(x.With) > 0; x.IsCall() {
			s.call(x.Terms.([]*ast.Term), nil)
			return true
		}
		if some, ok := x.Terms.(*ast.SomeDecl); ok {
			s.walk(some.Symbols...)
			return true
		}
	case ast.Call:
		s.call(x, nil)
		return true
	case ast.Var:
		s.read(s.resolved(ast.Ref{ast.NewTerm(x)}))
	case ast.Ref:
		if _, plain := x[0].Value.(ast.Var); !plain {
			s.walk(x[0])
		}
		s.read(s.resolved(x))
		s.walk(x[1:]...)
		return true
	}
	return false
}

// body knows the variables of `some role in rbac.roles_of(input.user)` to be held roles.
func (s localityScan) body(body ast.Body) {
	var held []*ast.Term
	for _, expr := range body {
		if some, ok := expr.Terms.(*ast.SomeDecl); ok {
			if member, ok := some.Symbols[0].Value.(ast.Call); ok && len(member) == 3 {
				if roles, ok := member[2].Value.(ast.Call); ok && s.libraryFunction(roles[0]) == "roles_of" {
					held = append(held, member[1]) // Whose roles they are is checked with the call.
				}
			}
		}
		if expr.IsCall() && len(expr.With) == 0 {
			s.call(expr.Terms.([]*ast.Term), held)
		} else {
			ast.NewGenericVisitor(s.visit).Walk(expr)
		}
	}
}

func (s localityScan) call(terms, held []*ast.Term) {
	switch function := s.libraryFunction(terms[0]); {
	case function == "" || len(terms) < 2:
		s.walk(terms[0])
	case function == "possesses":
		s.Roles = s.Roles || !slices.ContainsFunc(held, terms[1].Equal)
	case terms[1].Equal(requester):
	case function == "is_in":
		s.Attributes = true
	default:
		s.Anything = true
	}
	s.walk(terms[1:]...)
}

func (s localityScan) libraryFunction(operator *ast.Term) string {
	if ref, ok := operator.Value.(ast.Ref); ok {
		if ref = s.resolved(ref); ref.HasPrefix(LibraryRoot) && len(ref) == len(LibraryRoot)+1 {
			name, _ := ref[len(ref)-1].Value.(ast.String)
			return string(name)
		}
	}
	return ""
}

func (s localityScan) resolved(ref ast.Ref) ast.Ref {
	for _, imported := range s.module.Imports {
		if path, ok := imported.Path.Value.(ast.Ref); ok && ref[0].Value.Compare(imported.Name()) == 0 {
			return path.Concat(ref[1:])
		}
	}
	return ref
}

func (s localityScan) read(ref ast.Ref) {
	user := len(usersRef)
	switch {
	case ref[0].Equal(ast.VarTerm(Delegable.String())):
		s.Anything = true
	case ref.HasPrefix(unrelated), ref.HasPrefix(usersRef) && len(ref) > user && ref[user].Equal(requester):
	case ref.HasPrefix(usersRef) && len(ref) > user+2 && ref[user+1].Equal(ast.StringTerm("attributes")):
		s.Attributes = true
	default:
		known := ref.ConstantPrefix()
		s.Anything = s.Anything || slices.ContainsFunc(opaqueRoots, func(root ast.Ref) bool { return known.HasPrefix(root) || root.HasPrefix(known) })
	}
}
