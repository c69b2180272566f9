package symbolic

import (
	"slices"

	"github.com/open-policy-agent/opa/v1/ast"
	"github.com/open-policy-agent/opa/v1/topdown"

	"github.com/proviso/proviso/reasoner/internal/logic"
)

// This file splits a term whose value depends on the unknowns into cases.

// choice is one case: under a condition, and if body holds, the term has a value.
type choice struct {
	when  *logic.Formula
	body  ast.Body
	value *ast.Term
}

func only(value *ast.Term) []choice { return []choice{{when: logic.True, value: value}} }

// split replaces one term of an expression by each of its values. The body of each
// case ends in the expression that results.
func (t *translator) split(expr *ast.Expr) ([]choice, bool) {
	var terms []*ast.Term
	var rebuild func() *ast.Expr
	switch call, result := splitCall(expr, t.arity); {
	case expr.Negated:
		return nil, false
	case call == nil:
		term, ok := expr.Terms.(*ast.Term)
		if !ok {
			return nil, false
		}
		terms, rebuild = []*ast.Term{term}, func() *ast.Expr { return ast.NewExpr(terms[0]) }
	case expr.IsEquality() || slices.ContainsFunc(call[1:], t.splits):
		terms = slices.Clone(expr.Operands())
		rebuild = func() *ast.Expr { return ast.NewExpr(append([]*ast.Term{call[0]}, terms...)) }
	case result != nil:
		terms, rebuild = []*ast.Term{ast.NewTerm(call)}, func() *ast.Expr { return ast.Equality.Expr(terms[0], result) }
	default:
		terms, rebuild = []*ast.Term{ast.NewTerm(call)}, func() *ast.Expr { return ast.NewExpr(terms[0]) }
	}
	for i, term := range terms {
		if cases, ok := t.values(term); ok {
			for j, c := range cases {
				terms[i] = c.value
				cases[j].body = append(slices.Clip(c.body), rebuild())
			}
			return cases, true
		}
	}
	return nil, false
}

func (t *translator) splits(term *ast.Term) bool {
	switch term.Value.(type) {
	case ast.Call, ast.Ref:
		return !t.plain(term)
	}
	return false
}

func isSupport(ref ast.Ref) bool {
	return len(ref) > 1 && ref.HasPrefix(ast.DefaultRootRef) && ref[1].Value == ast.String(supportRoot)
}

func (t *translator) arity(operator ast.Ref) int {
	if rules := t.support[operator.String()]; rules != nil {
		return len(rules[0].Head.Args)
	}
	return builtinArity(operator)
}

// values returns the cases of a term that is not plain.
func (t *translator) values(term *ast.Term) ([]choice, bool) {
	switch v := term.Value.(type) {
	case ast.Call:
		return t.callValues(v)
	case ast.Ref:
		if slices.ContainsFunc(t.withheld, v.HasPrefix) {
			return t.lookupValues(v)
		}
		for n := len(v); n > 2 && isSupport(v); n-- {
			if rules := t.support[v[:n].String()]; rules != nil {
				cases, ok := t.ruleValues(rules, nil)
				for i := 0; i < len(cases) && n < len(v); i++ {
					cases[i].value = ast.NewTerm(append(ast.Ref{cases[i].value}, v[n:]...))
				}
				return cases, ok
			}
		}
		return t.elementValues(v)
	}
	return nil, false
}

// elementValues looks into a collection that is written out.
func (t *translator) elementValues(ref ast.Ref) ([]choice, bool) {
	keys, values, ok := t.members(ref[0])
	if !ok || len(ref) < 2 {
		return nil, false
	}
	cases := make([]choice, len(keys))
	for i, key := range keys {
		cases[i] = choice{logic.True, ast.Body{ast.Equality.Expr(ref[1], key)}, values[i]}
		if len(ref) > 2 {
			cases[i].value = ast.NewTerm(append(ast.Ref{values[i]}, ref[2:]...))
		}
	}
	return cases, true
}

func (t *translator) callValues(call ast.Call) ([]choice, bool) {
	name, args := call[0].String(), call[1:]
	for i, arg := range args {
		if t.plain(arg) {
			continue
		}
		cases, ok := t.values(arg)
		for j, c := range cases {
			inner := slices.Clone(call)
			inner[i+1] = c.value
			cases[j].value = ast.NewTerm(inner)
		}
		return cases, ok
	}
	if rules := t.support[name]; rules != nil {
		return t.ruleValues(rules, args)
	}
	if v, ok := t.variable(args[0]); ok && name == rolesCall {
		return t.roleSets(v)
	}
	if !slices.ContainsFunc(args, func(arg *ast.Term) bool { return !ast.IsConstant(arg.Value) }) {
		return t.constantCall(name, args)
	}
	if name == ast.ObjectGet.Name {
		return t.objectGet(args[0], args[1], args[2])
	}
	f := t.predicate(call)
	if f == nil {
		return nil, false
	}
	return []choice{{when: f, value: ast.BooleanTerm(true)}, {when: logic.Not(f), value: ast.BooleanTerm(false)}}, true
}

// constantCall has OPA run a built-in whose operands have all become known.
func (t *translator) constantCall(name string, args []*ast.Term) ([]choice, bool) {
	if declarations[name] != nil {
		return only(ast.NewTerm(t.call(name, args))), true
	}
	builtin := topdown.GetBuiltin(name)
	if builtin == nil || !slices.Contains(total, name) && relations[name] == 0 {
		return nil, false
	}
	var cases []choice
	err := builtin(topdown.BuiltinContext{Context: t.ctx}, args, func(value *ast.Term) error {
		cases = only(value)
		return nil
	})
	return cases, err == nil
}

func (t *translator) objectGet(object, key, fallback *ast.Term) ([]choice, bool) {
	path := []*ast.Term{key}
	if _, isPath := key.Value.(*ast.Array); isPath {
		_, path, _ = t.members(key)
	}
	if len(path) == 0 || slices.ContainsFunc(path[1:], func(part *ast.Term) bool { return !ast.IsConstant(part.Value) }) {
		return nil, false
	}
	orFallback := func(in ast.Value, path ast.Ref) *ast.Term {
		if found, err := in.Find(path); err == nil {
			return ast.NewTerm(found)
		}
		return fallback
	}
	if ref, ok := object.Value.(ast.Ref); ok && ast.IsConstant(path[0].Value) {
		whole := ast.NewTerm(ref.Concat(path))
		if t.plain(whole) {
			return only(whole), true
		}
		return only(orFallback(t.in.Term(t.rule).Value, ref.Concat(path)[1:])), true
	}
	members, ok := object.Value.(ast.Object)
	if !ok || !ast.IsConstant(members) {
		return nil, false
	}
	var cases []choice
	var found []*logic.Formula
	for _, name := range members.Keys() {
		is := t.compare(path[0], logic.Equal, name)
		if is == nil {
			return nil, false
		}
		found, cases = append(found, is), append(cases, choice{when: is, value: orFallback(members.Get(name).Value, path[1:])})
	}
	return t.byValue(append(cases, choice{when: logic.Not(logic.Or(found...)), value: fallback})), true
}
