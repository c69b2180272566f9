package policy

import (
	"slices"

	"github.com/open-policy-agent/opa/v1/ast"
	"github.com/open-policy-agent/opa/v1/types"

	"github.com/proviso/proviso/reasoner/facts"
	"github.com/proviso/proviso/reasoner/internal/rbac"
)

// call follows a call, whose last term may take its result.
func (s *frame) call(terms []*ast.Term, at *ast.Location) []value {
	operator := terms[0].Value.(ast.Ref)
	operands := terms[1:]
	if operator.Equal(ast.Equality.Ref()) {
		target := operands[0]
		source := operands[1]
		if !s.fresh(target) {
			target, source = source, target
		}
		s.bind(target, s.term(source), at)
		return anything
	}
	arity := min(s.compiler.GetArity(operator), len(operands))
	args := make([][]value, arity)
	for i := range args {
		args[i] = s.term(operands[i])
	}
	var result []value
	function := rbac.FunctionAt(operator)
	builtin := ast.BuiltinMap[operator.String()]
	switch {
	case function != nil:
		result = s.library(function, args, at)
	case operator.HasPrefix(provisoRoot):
		s.readOther(operator, at)
		result = anything
	case builtin == nil:
		result = s.enter(s.compiler.GetRulesExact(operator), args)
	default:
		result = s.builtin(builtin, args, at)
	}
	if len(operands) > arity {
		s.bind(operands[arity], result, at)
	}
	return result
}

func (s *frame) builtin(builtin *ast.Builtin, args [][]value, at *ast.Location) []value {
	if builtin == ast.ObjectGet {
		return s.objectGet(args, at)
	}
	if builtin == ast.Member && slices.ContainsFunc(args[1], value.isRoleList) {
		s.mentionRoles(args[0])
	}
	for _, arg := range args {
		s.use(arg, at)
	}
	return builtinResult(builtin)
}

// objectGet follows object.get, which reads a key as a reference does but has a value without it.
func (s *frame) objectGet(args [][]value, at *ast.Location) []value {
	s.use(args[1], at)
	found := args[0]
	key := args[1][0].constant
	if len(args[1]) == 1 && key != nil && ast.ValueName(key.Value) == "array" {
		for _, part := range elements(key) {
			found = extend(found, []value{part})
		}
	} else {
		found = extend(found, args[1])
	}
	s.checkPaths(found, at, false)
	return limit(append(found, args[2]...))
}

// library follows a call of the role library.
func (s *frame) library(function *rbac.Function, args [][]value, at *ast.Location) []value {
	for i, arg := range args {
		if function.Operands[i] == rbac.UserOperand {
			s.lookUp(arg, at)
			continue
		}
		s.use(arg, at)
		if function.Operands[i] == rbac.RoleOperand {
			s.mentionRoles(arg)
		}
	}
	s.refuseNumbers(args[0], at)
	s.reads.Locality.noteCall(function, args[0])
	own := every(args[0], value.isRequester)
	if function.Reads.Has(rbac.ReadsAttribute) {
		s.readAttribute(Attribute{Of: facts.Users, Own: own, Path: []string{function.Attribute}, Source: Place(at)})
	}
	if function.Result == rbac.RolesResult {
		return []value{{roles: true, held: own}}
	}
	return anything
}

func (s *frame) mentionRoles(values []value) {
	for _, v := range values {
		if v.constant == nil {
			continue
		}
		if name, ok := v.constant.Value.(ast.String); ok {
			s.reads.Roles = append(s.reads.Roles, Mention{string(name), Place(v.constant.Location)})
		}
	}
}

// builtinResult returns what the declaration of a built-in says about its result.
func builtinResult(builtin *ast.Builtin) []value {
	result := builtin.Decl.Result()
	return []value{{notBoolean: result != nil && !types.Contains(result, types.B)}}
}
