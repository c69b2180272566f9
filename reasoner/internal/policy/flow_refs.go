package policy

import (
	"slices"

	"github.com/open-policy-agent/opa/v1/ast"

	"github.com/proviso/proviso/reasoner/facts"
	"github.com/proviso/proviso/reasoner/internal/rbac"
)

// UsersRoot is data.facts.users.
var UsersRoot = ast.MustParseRef("data.facts.users")

// comparisons are the built-ins that take values of any type and cannot fail.
var comparisons = []string{"eq", "equal", "neq", "lt", "lte", "gt", "gte", "internal.member_2", "internal.member_3"}

// Compares reports whether a built-in only compares its operands.
func Compares(name string) bool { return slices.Contains(comparisons, name) }

// ref returns what a reference may stand for.
func (s *frame) ref(ref ast.Ref, at *ast.Location) []value {
	values, rest := s.head(ref, at)
	for i, part := range rest {
		s.iterates = s.iterates || s.fresh(part)
		keys := s.term(part)
		// Looking a user up is not looking at the name.
		if i != 1 || !ref.HasPrefix(UsersRoot) {
			s.use(keys, at)
		} else {
			s.lookUp(keys, at)
		}
		if slices.ContainsFunc(values, func(v value) bool { return v.path.HasPrefix(FactsRoot) }) {
			s.refuseNumbers(keys, at)
		}
		values = extend(values, keys)
	}
	if len(ref) > 1 {
		s.touch(values, at, true)
	}
	return values
}

// touch checks that values can exist. A rule that needs them is undefined without them.
func (s *frame) touch(values []value, at *ast.Location, needed bool) {
	for _, v := range values {
		switch {
		case v.path == nil:
		case v.path.HasPrefix(FactsRoot):
			s.readFacts(v.path, at, needed)
		default:
			s.readInput(v.path, at, false)
		}
	}
}

// lookUp counts values as used only to find a user.
func (s *frame) lookUp(values []value, at *ast.Location) {
	before := s.reads.UserName
	s.use(values, at)
	s.reads.UserName = before
}

// head resolves the start of a reference, and returns the parts that remain.
func (s *frame) head(ref ast.Ref, at *ast.Location) ([]value, ast.Ref) {
	root, isVar := ref[0].Value.(ast.Var)
	switch {
	case !isVar:
		return s.term(ref[0]), ref[1:]
	case ref.HasPrefix(ast.InputRootRef):
		return []value{{path: ast.InputRootRef}}, ref[1:]
	case ref.HasPrefix(FactsRoot):
		return []value{{path: FactsRoot}}, ref[2:]
	case !ref.HasPrefix(ast.DefaultRootRef):
		if s.vars[root] == nil {
			return anything, ref[1:]
		}
		return s.vars[root], ref[1:]
	}
	rules := s.compiler.GetRulesDynamicWithOpts(ref, ast.RulesOptions{})
	if len(rules) == 0 || len(constantPath(ref)) == 0 || ref.HasPrefix(provisoRoot) {
		s.readOther(ref, at)
		return anything, nil
	}
	slices.SortFunc(rules, func(a, b *ast.Rule) int { return a.Location.Compare(b.Location) })
	var paths []ast.Ref
	for _, rule := range rules {
		if path := rule.Ref().GroundPrefix(); len(rule.Head.Args) == 0 && !slices.ContainsFunc(paths, func(p ast.Ref) bool { return p.Equal(path) }) {
			paths = append(paths, path)
		}
	}
	for _, path := range paths {
		values := s.enter(slices.DeleteFunc(slices.Clone(rules), func(r *ast.Rule) bool { return !r.Ref().GroundPrefix().Equal(path) }), nil)
		if len(paths) == 1 && ref.HasPrefix(path) {
			return values, ref[len(path):]
		}
		s.use(values, at)
	}
	return anything, ref[1:]
}

func extend(values, keys []value) []value {
	var all []value
	for _, v := range values {
		for _, key := range keys {
			switch {
			case v.path != nil && key.constant != nil:
				all = append(all, value{path: v.path.Append(key.constant)})
			case v.path != nil && key.isRequester():
				all = append(all, value{path: v.path.Append(requester)})
			case v.roles:
				all = append(all, value{held: v.held})
			case v.path != nil:
				all = append(all, value{path: v.path.Append(ast.Wildcard)})
			default:
				all = append(all, elements(v.constant)...)
			}
		}
	}
	return limit(all)
}

// elements returns what looking into a constant may yield.
func elements(constant *ast.Term) []value {
	var all []value
	add := func(element *ast.Term) { all = append(all, value{constant: element}) }
	if constant != nil {
		switch c := constant.Value.(type) {
		case *ast.Array:
			c.Foreach(add)
		case ast.Set:
			c.Foreach(add)
		}
	}
	if all == nil {
		return anything
	}
	return all
}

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
	s.reads.Partial = s.reads.Partial || !Compares(builtin.Name)
	s.iterates = s.iterates || builtin.Relation
	if builtin == ast.ObjectGet {
		return s.objectGet(args, at)
	}
	if builtin == ast.Member && slices.ContainsFunc(args[1], func(v value) bool { return v.roles || len(v.path) == 5 && lastName(v.path) == "roles" }) {
		s.mentionRoles(args[0])
	}
	for _, arg := range args {
		s.use(arg, at)
	}
	return builtinResult(builtin)
}

// objectGet reads one key, like a reference, but is not undefined without it.
func (s *frame) objectGet(args [][]value, at *ast.Location) []value {
	s.use(args[1], at)
	found := args[0]
	if key := args[1][0].constant; len(args[1]) == 1 && key != nil && ast.ValueName(key.Value) == "array" {
		for _, part := range elements(key) {
			found = extend(found, []value{part})
		}
	} else {
		found = extend(found, args[1])
	}
	s.touch(found, at, false)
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
	s.reads.Beyond.noteCall(function, args[0])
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
