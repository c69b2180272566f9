package rbac

import "github.com/open-policy-agent/opa/v1/ast"

// Call is a call of the role library whose operands are known. Only the fields for which
// the function has an operand are set.
type Call struct {
	Function                   *Function
	User, Role, Action, Object string
	Value                      ast.Value
	// Mistyped is set if a role, action or object is not a string, which makes the call false.
	Mistyped bool
}

// UserName returns the user that a value names, or "" for none.
// OPA's stores find the user "7" under the number 7 too.
func UserName(value ast.Value) string {
	if n, ok := value.(ast.Number); ok {
		return string(n)
	}
	name, _ := value.(ast.String)
	return string(name)
}

// Call reads the values of a call's operands. A term after them, which takes the result, is ignored.
func (f *Function) Call(operands []*ast.Term) Call {
	c := Call{Function: f}
	for i, operand := range f.Operands {
		switch value := operands[i].Value; operand {
		case UserOperand:
			c.User = UserName(value)
		case RoleOperand:
			c.Role = c.name(value)
		case ActionOperand:
			c.Action = c.name(value)
		case ObjectOperand:
			c.Object = c.name(value)
		case ValueOperand:
			c.Value = value
		}
	}
	return c
}

func (c *Call) name(value ast.Value) string {
	name, isString := value.(ast.String)
	c.Mistyped = c.Mistyped || !isString
	return string(name)
}

// Answer returns what the Rego library would for a request in a namespace. It calls
// holdings, for those of the call's user, only if the result depends on them.
func (c Call) Answer(x *Index, namespace string, holdings func() Holdings) ast.Value {
	if c.Mistyped {
		return ast.Boolean(false)
	}
	env := environment{index: x, namespace: namespace}
	if c.Function.Reads.Has(ReadsHeldRoles) {
		env.holdings = holdings()
	}
	return c.Function.answer(c, env)
}
