package rbac

import (
	"slices"

	"github.com/open-policy-agent/opa/v1/ast"

	"github.com/proviso/proviso/reasoner/facts"
)

// LibraryRoot is the package of the role library, rego/library/rbac.rego.
var LibraryRoot = ast.MustParseRef("data.proviso.rbac")

// Function describes a function of the role library. Each is defined for all operands and never fails.
type Function struct {
	Name     string
	Operands []Operand
	Result   Result
	// Reads says which facts about the first operand the result depends on.
	Reads Reads
	// Attribute is the key of the attribute, for a function that has ReadsAttribute.
	Attribute string

	answer func(Call, environment) ast.Value
}

// Operand says what an operand of a function stands for.
type Operand uint8

// The sorts of operand. A role, action or object that is not a string makes the result false.
const (
	UserOperand Operand = iota // read by [UserName]
	RoleOperand
	ActionOperand
	ObjectOperand
	ValueOperand // any value
)

// Result is the type of a function's value.
type Result uint8

// The types of result.
const (
	BooleanResult Result = iota
	RolesResult          // a set of the names of roles
)

// Reads is a set of sorts of fact.
type Reads uint8

// The sorts of fact that a function may read.
const (
	ReadsHeldRoles    Reads = 1 << iota // the roles of a user's session, through groups and inheritance
	ReadsRoleGrants                     // what roles and their juniors possess
	ReadsDirectGrants                   // what a user is granted without a role
	ReadsExistence                      // whether some fact is about a user
	ReadsAttribute                      // one attribute of a user
)

// Has reports whether the set has one of the given sorts.
func (r Reads) Has(sorts Reads) bool { return r&sorts != 0 }

// environment is what a call is answered from.
type environment struct {
	index     *Index
	namespace string
	holdings  Holdings // of the call's user; set only for a function that has ReadsHeldRoles
}

// The functions of the role library.
var (
	Holds = &Function{
		Name:     "holds",
		Operands: []Operand{UserOperand, RoleOperand},
		Reads:    ReadsHeldRoles,
		answer: func(c Call, env environment) ast.Value {
			return ast.Boolean(env.holdings.Granting.Has(c.Role))
		},
	}
	RolesOf = &Function{
		Name:     "roles_of",
		Operands: []Operand{UserOperand},
		Result:   RolesResult,
		Reads:    ReadsHeldRoles,
		answer: func(_ Call, env environment) ast.Value {
			return RoleSet(env.holdings.Granting)
		},
	}
	Possesses = &Function{
		Name:     "possesses",
		Operands: []Operand{RoleOperand, ActionOperand, ObjectOperand},
		Reads:    ReadsRoleGrants,
		answer: func(c Call, env environment) ast.Value {
			roles := env.index.Role(c.Role).Closure(env.namespace)
			return ast.Boolean(roles.Possess(c.Action, c.Object, env.namespace))
		},
	}
	Granted = &Function{
		Name:     "granted",
		Operands: []Operand{UserOperand, ActionOperand, ObjectOperand},
		Reads:    ReadsHeldRoles | ReadsRoleGrants | ReadsDirectGrants,
		answer: func(c Call, env environment) ast.Value {
			return ast.Boolean(env.holdings.Granted(c.Action, c.Object))
		},
	}
	IsUser = &Function{
		Name:     "is_user",
		Operands: []Operand{UserOperand},
		Reads:    ReadsExistence,
		answer: func(c Call, env environment) ast.Value {
			return ast.Boolean(len(env.index.State.About(facts.Users, c.User)) > 0)
		},
	}
	IsIn = &Function{
		Name:      "is_in",
		Operands:  []Operand{UserOperand, ValueOperand},
		Reads:     ReadsAttribute,
		Attribute: "department",
		answer: func(c Call, env environment) ast.Value {
			f := Attribute(env.index.State.About(facts.Users, c.User), c.Function.Attribute)
			return ast.Boolean(f != nil && Decode(f.Value).Compare(c.Value) == 0)
		},
	}
)

// Functions is the whole role library, in the order in which messages list it.
var Functions = []*Function{Holds, RolesOf, Possesses, Granted, IsUser, IsIn}

// FunctionNames returns the names of [Functions].
func FunctionNames() []string {
	names := make([]string, len(Functions))
	for i, f := range Functions {
		names[i] = f.Name
	}
	return names
}

// FunctionNamed returns the function with a name such as "holds", or nil.
func FunctionNamed(name string) *Function {
	i := slices.IndexFunc(Functions, func(f *Function) bool { return f.Name == name })
	if i < 0 {
		return nil
	}
	return Functions[i]
}

// FunctionAt returns the function that the operator of a compiled call refers to, or nil.
func FunctionAt(operator ast.Ref) *Function {
	if len(operator) != len(LibraryRoot)+1 || !operator.HasPrefix(LibraryRoot) {
		return nil
	}
	name, _ := operator[len(LibraryRoot)].Value.(ast.String)
	return FunctionNamed(string(name))
}
