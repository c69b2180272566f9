package symbolic

import (
	"slices"

	"github.com/open-policy-agent/opa/v1/ast"

	"github.com/proviso/proviso/reasoner/internal/rbac"
)

// joinRoleSearch turns, in each rule's body,
//
//	some role in rbac.roles_of(input.user)
//	rbac.possesses(role, action, object)
//
// into one call, if nothing else uses the variable. Going through the roles would
// make users with different roles different kinds, with an evaluation for each.
func joinRoleSearch(rule *ast.Rule) {
	for i := 0; i+1 < len(rule.Body); i++ {
		role, next := ownRoleIn(rule.Body[i]), rule.Body[i+1]
		if role == nil || next.Negated || !next.IsCall() || !isLibrary(next.Terms.([]*ast.Term)[0], "possesses") || len(next.Operands()) != 3 {
			continue
		}
		simple := func(term *ast.Term) bool {
			ref, isRef := term.Value.(ast.Ref)
			return ast.IsScalar(term.Value) || isRef && ref.IsGround() && ref.HasPrefix(ast.InputRootRef)
		}
		uses := 0
		ast.WalkVars(rule, func(v ast.Var) bool {
			if role.Value == v {
				uses++
			}
			return false
		})
		if uses == 2 && next.Operand(0).Equal(role) && simple(next.Operand(1)) && simple(next.Operand(2)) {
			call := declarations[carriedCall].Expr(ast.StringTerm(standIn), next.Operand(1), next.Operand(2)).SetLocation(next.Location)
			rule.Body = ast.NewBody(slices.Replace(rule.Body, i, i+2, call)...)
		}
	}
}

// ownRoleIn returns the variable of `some role in rbac.roles_of(input.user)`, or nil.
func ownRoleIn(expr *ast.Expr) *ast.Term {
	some, ok := expr.Terms.(*ast.SomeDecl)
	if !ok {
		return nil
	}
	member, _ := some.Symbols[0].Value.(ast.Call)
	if len(member) != 3 {
		return nil
	}
	roles, _ := member[2].Value.(ast.Call)
	if _, isVar := local(member[1]); !isVar || len(roles) != 2 || !isLibrary(roles[0], "roles_of") || roles[1].Value != ast.String(standIn) {
		return nil
	}
	return member[1]
}

func isLibrary(operator *ast.Term, function string) bool {
	return operator.Value.Compare(rbac.LibraryRoot.Append(ast.StringTerm(function))) == 0
}
