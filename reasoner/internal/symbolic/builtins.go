package symbolic

import (
	"github.com/open-policy-agent/opa/v1/ast"
	"github.com/open-policy-agent/opa/v1/topdown"
	"github.com/open-policy-agent/opa/v1/types"

	"github.com/proviso/proviso/reasoner/facts"
	"github.com/proviso/proviso/reasoner/internal/rbac"
	"github.com/proviso/proviso/reasoner/internal/store"
)

// The built-ins behind the analysis library.
const (
	holdsCall     = "proviso.holds"
	rolesCall     = "proviso.roles_of"
	possessesCall = "proviso.possesses"
	grantedCall   = "proviso.granted"
	isUserCall    = "proviso.is_user"
)

var declarations = map[string]*ast.Builtin{
	holdsCall:     {Name: holdsCall, Decl: types.NewFunction(types.Args(types.A, types.A), types.B)},
	rolesCall:     {Name: rolesCall, Decl: types.NewFunction(types.Args(types.A), types.A)},
	possessesCall: {Name: possessesCall, Decl: types.NewFunction(types.Args(types.A, types.A, types.A), types.B)},
	grantedCall:   {Name: grantedCall, Decl: types.NewFunction(types.Args(types.A, types.A, types.A), types.B)},
	isUserCall:    {Name: isUserCall, Decl: types.NewFunction(types.Args(types.A), types.B)},
}

func (t *task) builtins() map[string]*topdown.Builtin {
	all := make(map[string]*topdown.Builtin, len(declarations))
	for name, declaration := range declarations {
		all[name] = &topdown.Builtin{Decl: declaration, Func: func(_ topdown.BuiltinContext, operands []*ast.Term, yield func(*ast.Term) error) error {
			return yield(ast.NewTerm(t.call(name, operands)))
		}}
	}
	return all
}

// userName returns the user that a value names. OPA's store finds the user "7" under the number 7 too.
func userName(term *ast.Term) string {
	switch v := term.Value.(type) {
	case ast.String:
		return string(v)
	case ast.Number:
		return string(v)
	}
	return ""
}

func (t *task) isSelf(user string) bool {
	return user == standIn || user == t.in.User && user == t.self.Session.User && len(t.in.Groups)+len(t.in.Active) > 0
}

// standing returns what a user has, noting q if that user is the one asking.
func (t *task) standing(user string, q question) *rbac.Standing {
	if t.isSelf(user) {
		t.self.note(q)
		return &t.self.Standing
	}
	standing := t.index.Standing(rbac.Session{User: user, Namespace: t.namespace()})
	return &standing
}

// namespace returns where others' roles are looked up.
func (t *task) namespace() string {
	if len(t.index.Namespaces()) > 0 {
		t.self.note(question{kind: namespace})
	}
	return t.self.Namespace
}

// roleNamespace is namespace for what a role possesses, which seldom depends on it.
func (t *task) roleNamespace() string {
	if t.index.RolesAreScoped() {
		return t.namespace()
	}
	return ""
}

// call answers a library call whose operands are all known.
func (t *task) call(name string, operands []*ast.Term) ast.Value {
	var texts [3]string
	allTexts := true
	for i := range declarations[name].Decl.Arity() {
		text, ok := operands[i].Value.(ast.String)
		texts[i], allTexts = string(text), allTexts && (ok || i == 0 && name != possessesCall)
	}
	switch user := userName(operands[0]); {
	case name == rolesCall:
		return store.RoleSet(t.standing(user, question{kind: allRoles}).Granting)
	case !allTexts:
		return ast.Boolean(false)
	case name == holdsCall:
		return ast.Boolean(t.standing(user, question{kind: holdsRole, a: texts[1]}).Granting.Has(texts[1]))
	case name == grantedCall:
		return ast.Boolean(t.standing(user, question{hasGrant, texts[1], texts[2]}).Granted(texts[1], texts[2]))
	case name == possessesCall:
		where := t.roleNamespace()
		return ast.Boolean(t.index.Role(texts[0]).Closure(where).Possess(texts[1], texts[2], where))
	case user == standIn:
		t.self.note(question{kind: exists})
		return ast.Boolean(len(t.self.Own) > 0)
	default:
		return ast.Boolean(len(t.index.State.About(facts.Users, user)) > 0)
	}
}
