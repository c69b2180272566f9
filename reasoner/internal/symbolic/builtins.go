package symbolic

import (
	"cmp"
	"strings"

	"github.com/open-policy-agent/opa/v1/ast"
	"github.com/open-policy-agent/opa/v1/topdown"
	"github.com/open-policy-agent/opa/v1/types"

	"github.com/proviso/proviso/reasoner/internal/rbac"
)

// The built-ins behind the analysis library.
const (
	holdsCall     = "proviso.holds"
	rolesCall     = "proviso.roles_of"
	possessesCall = "proviso.possesses"
	grantedCall   = "proviso.granted"
	isUserCall    = "proviso.is_user"
	carriedCall   = "proviso.carried" // some role of the user possesses the permission
	objectCall    = "proviso.object"  // of an array of keys and values in turn
	definedCall   = "proviso.defined" // true of any value
)

var declarations = map[string]*ast.Builtin{
	definedCall:   {Name: definedCall, Decl: types.NewFunction(types.Args(types.A), types.B)},
	objectCall:    {Name: objectCall, Decl: types.NewFunction(types.Args(types.A), types.A)},
	holdsCall:     {Name: holdsCall, Decl: types.NewFunction(types.Args(types.A, types.A), types.B)},
	rolesCall:     {Name: rolesCall, Decl: types.NewFunction(types.Args(types.A), types.A)},
	possessesCall: {Name: possessesCall, Decl: types.NewFunction(types.Args(types.A, types.A, types.A), types.B)},
	grantedCall:   {Name: grantedCall, Decl: types.NewFunction(types.Args(types.A, types.A, types.A), types.B)},
	carriedCall:   {Name: carriedCall, Decl: types.NewFunction(types.Args(types.A, types.A, types.A), types.B)},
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

func (t *task) isSelf(user string) bool {
	return user == standIn || user == t.in.User && len(t.in.Groups)+len(t.in.Active) > 0
}

// standing returns what a user has, noting q if that user is the one asking.
func (t *task) standing(user string, q question) *rbac.Holdings {
	if t.isSelf(user) {
		t.self.note(q)
		return &t.self.Holdings
	}
	standing := t.index.Holdings(rbac.Session{User: user, Namespace: t.namespace()})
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

// call answers a library call whose operands are all known, and notes what it asks about the user.
func (t *task) call(name string, operands []*ast.Term) ast.Value {
	if name == definedCall {
		return ast.Boolean(true)
	}
	if name == objectCall {
		object, parts := ast.NewObject(), operands[0].Value.(*ast.Array)
		for i := 0; i < parts.Len(); i += 2 {
			object.Insert(parts.Elem(i), parts.Elem(i+1))
		}
		return object
	}
	c := cmp.Or(rbac.FunctionNamed(strings.TrimPrefix(name, "proviso.")), rbac.Granted).Call(operands)
	var where string
	switch {
	case name == carriedCall:
		t.self.note(question{carries, c.Action, c.Object})
		return ast.Boolean(!c.Mistyped && t.self.Granting.Possess(c.Action, c.Object, t.self.Namespace))
	case name == possessesCall:
		where = t.roleNamespace()
	case name == isUserCall && c.User == standIn:
		t.self.note(question{kind: exists})
		c.User = t.self.Session.User
	}
	return c.Answer(t.index, where, func() rbac.Holdings {
		return *t.standing(c.User, question{topics[name], cmp.Or(c.Role, c.Action), c.Object})
	})
}

var topics = map[string]topic{holdsCall: holdsRole, rolesCall: allRoles, grantedCall: hasGrant}
