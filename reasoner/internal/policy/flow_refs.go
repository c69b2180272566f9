package policy

import (
	"slices"

	"github.com/open-policy-agent/opa/v1/ast"
)

// ref returns what a reference may stand for.
func (s *frame) ref(ref ast.Ref, at *ast.Location) []value {
	values, rest := s.head(ref, at)
	for i, part := range rest {
		keys := s.term(part)
		if i == 1 && ref.HasPrefix(UsersRoot) {
			s.lookUp(keys, at)
		} else {
			s.use(keys, at)
		}
		if slices.ContainsFunc(values, func(v value) bool { return v.path.HasPrefix(FactsRoot) }) {
			s.refuseNumbers(keys, at)
		}
		values = extend(values, keys)
	}
	if len(ref) > 1 {
		s.checkPaths(values, at, true)
	}
	return values
}

// checkPaths checks that the paths of values can exist. They are needed if the rule is undefined without them.
func (s *frame) checkPaths(values []value, at *ast.Location, needed bool) {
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

// lookUp counts values as used only to find a user. The rule then depends on the user's facts, not on the name.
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
	return s.document(ref, at)
}

// document is head for a reference into the part of data that rules define. It follows every
// rule that the reference may lead to.
func (s *frame) document(ref ast.Ref, at *ast.Location) ([]value, ast.Ref) {
	rules := s.compiler.GetRulesDynamicWithOpts(ref, ast.RulesOptions{})
	if len(rules) == 0 || len(constantPath(ref)) == 0 || ref.HasPrefix(provisoRoot) {
		s.readOther(ref, at)
		return anything, nil
	}
	slices.SortFunc(rules, func(a, b *ast.Rule) int { return a.Location.Compare(b.Location) })
	var paths []ast.Ref
	for _, rule := range rules {
		path := rule.Ref().GroundPrefix()
		seen := slices.ContainsFunc(paths, func(p ast.Ref) bool { return p.Equal(path) })
		if len(rule.Head.Args) == 0 && !seen {
			paths = append(paths, path)
		}
	}
	for _, path := range paths {
		elsewhere := func(r *ast.Rule) bool { return !r.Ref().GroundPrefix().Equal(path) }
		values := s.enter(slices.DeleteFunc(slices.Clone(rules), elsewhere), nil)
		if len(paths) == 1 && ref.HasPrefix(path) {
			return values, ref[len(path):]
		}
		s.use(values, at)
	}
	return anything, ref[1:]
}
