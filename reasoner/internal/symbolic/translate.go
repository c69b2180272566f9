package symbolic

import (
	"fmt"
	"slices"

	"github.com/open-policy-agent/opa/v1/ast"

	"github.com/proviso/proviso/reasoner/internal/logic"
	"github.com/proviso/proviso/reasoner/internal/policy"
)

// maxDepth bounds how often a part of a partial result is partially evaluated again,
// and maxCases the cases into which one result is split.
const maxDepth, maxCases = 6, 1_000_000

// translator turns a partial result into a formula. OPA has evaluated all that was
// known, so what is left is tests on the unknowns, and rules that it could not inline.
type translator struct {
	*task
	support map[string][]*ast.Rule
	depth   int
	cases   int
	renamed int
	lost    bool // some part is neither understood nor able to stand alone
}

// translate returns the condition under which one of the bodies holds, or nil.
func translate(task *task, bodies []ast.Body, support []*ast.Module, depth int) *logic.Formula {
	t := &translator{task: task, depth: depth, support: map[string][]*ast.Rule{}}
	for _, module := range support {
		for _, rule := range module.Rules {
			path := module.Package.Path.Extend(rule.Head.Ref().GroundPrefix()).String()
			t.support[path] = append(t.support[path], rule)
		}
	}
	parts := make([]*logic.Formula, len(bodies))
	for i, body := range bodies {
		parts[i] = t.body(body)
	}
	if t.lost {
		return nil
	}
	return logic.Gather(parts...)
}

func (t *translator) body(body ast.Body) *logic.Formula {
	var parts []*logic.Formula
	for _, part := range connected(withoutUnused(t.inline(body))) {
		if parts = append(parts, t.part(part)); parts[len(parts)-1] == logic.False {
			break
		}
	}
	return logic.And(parts...)
}

// inline replaces each variable that only renames a constant or a part of the input.
func (t *translator) inline(body ast.Body) ast.Body {
	for i, expr := range body {
		if t.needlessGuard(expr) {
			return t.inline(slices.Delete(slices.Clone(body), i, i+1))
		}
		if !expr.IsEquality() || expr.Negated {
			continue
		}
		for side := range 2 {
			if v, ok := local(expr.Operand(side)); ok && t.plain(expr.Operand(1-side)) {
				return t.inline(substitute(slices.Delete(slices.Clone(body), i, i+1), v, expr.Operand(1-side)))
			}
		}
	}
	return body
}

// part translates expressions that share variables.
func (t *translator) part(part ast.Body) *logic.Formula {
	if f := t.emptiness(part); f != nil {
		return f
	}
	if len(part) == 1 {
		if f := t.expr(part[0]); f != nil {
			return f
		}
	}
	for i, expr := range part {
		cases, ok := t.split(expr)
		if t.cases += len(cases); !ok || t.cases > maxCases || t.lost {
			continue
		}
		parts := make([]*logic.Formula, len(cases))
		for j, c := range cases {
			if parts[j] = logic.False; c.when != logic.False {
				parts[j] = logic.And(c.when, t.body(slices.Concat(part[:i], c.body, part[i+1:])))
			}
		}
		return logic.Gather(parts...)
	}
	f := t.test(t.newResidue(part))
	if f == nil {
		t.lost = true
		return logic.False
	}
	return f
}

// expr translates an expression that shares no variable with another, or returns nil.
func (t *translator) expr(expr *ast.Expr) *logic.Formula {
	if expr.Negated {
		return logic.Not(t.body(ast.Body{expr.Complement()}))
	}
	switch terms := expr.Terms.(type) {
	case *ast.Term:
		if call, ok := terms.Value.(ast.Call); ok {
			return t.body(ast.Body{ast.NewExpr([]*ast.Term(call))})
		}
		if t.plain(terms) {
			return t.compare(terms, logic.Unequal, ast.BooleanTerm(false))
		}
	case []*ast.Term:
		if call, result := splitCall(expr, t.arity); result == nil {
			return t.predicate(call)
		}
	case *ast.Every:
		return t.every(terms)
	case *ast.Not:
		return logic.Not(t.nested(terms.Body))
	case *ast.LogicalAnd:
		return logic.And(t.nested(terms.Lhs), t.nested(terms.Rhs))
	case *ast.LogicalOr:
		return logic.Or(t.nested(terms.Lhs), t.nested(terms.Rhs))
	}
	return nil
}

// nested translates a body that OPA may have put off without looking into it.
func (t *translator) nested(body ast.Body) *logic.Formula {
	if r := t.reachOf(body); !r.support && (r.rules || r.facts) {
		if f := t.again(t.newResidue(body), t.depth+1); f != nil {
			return f
		}
	}
	return t.body(body)
}

func (t *translator) every(every *ast.Every) *logic.Formula {
	keys, values, ok := t.members(every.Domain)
	if !ok {
		return nil
	}
	parts := make([]*logic.Formula, len(keys))
	for i := range keys {
		body := every.Body
		for j, bound := range []*ast.Term{every.Key, every.Value} {
			if bound == nil {
				continue
			}
			v, ok := local(bound)
			if !ok {
				return nil
			}
			body = substitute(body, v, []*ast.Term{keys[i], values[i]}[j])
		}
		parts[i] = t.nested(body)
	}
	return logic.And(parts...)
}

// members returns the keys and values of a collection that is written out.
func (t *translator) members(collection *ast.Term) (keys, values []*ast.Term, ok bool) {
	switch c := collection.Value.(type) {
	case *ast.Array:
		for i := range c.Len() {
			keys, values = append(keys, ast.InternedTerm(i)), append(values, c.Elem(i))
		}
	case ast.Set:
		keys, values = c.Slice(), c.Slice()
	case ast.Object:
		c.Foreach(func(key, value *ast.Term) { keys, values = append(keys, key), append(values, value) })
	default:
		return nil, nil, false
	}
	return keys, values, t.plain(collection)
}

// local returns the variable that a term is, unless that is input or data.
func local(term *ast.Term) (ast.Var, bool) {
	v, ok := term.Value.(ast.Var)
	return v, ok && !ast.RootDocumentNames.Contains(term)
}

// connected splits a body into runs of expressions that share no variable.
func connected(body ast.Body) []ast.Body {
	if len(body) == 1 {
		return []ast.Body{body}
	}
	group := make([]int, len(body)) // the first expression of each one's part
	owner := map[ast.Var]int{}
	for i, expr := range body {
		group[i] = i
		for v := range policy.Locals(expr) {
			if j, ok := owner[v]; ok {
				low, high := min(group[i], group[j]), max(group[i], group[j])
				for k := range group[:i+1] {
					if group[k] == high {
						group[k] = low
					}
				}
			}
			owner[v] = i
		}
	}
	parts := make([]ast.Body, len(body))
	for i, expr := range body {
		parts[group[i]] = append(parts[group[i]], expr)
	}
	return slices.DeleteFunc(parts, func(part ast.Body) bool { return part == nil })
}

func substitute(body ast.Body, v ast.Var, with *ast.Term) ast.Body {
	return substituteAll(body, map[ast.Var]*ast.Term{v: with})
}

func substituteAll(body ast.Body, with map[ast.Var]*ast.Term) ast.Body {
	body = body.Copy()
	ast.WalkTerms(body, func(term *ast.Term) bool {
		switch value := term.Value.(type) {
		case ast.Var:
			if replacement := with[value]; replacement != nil {
				term.Value = replacement.Value
				return true
			}
		case ast.Ref:
			head, _ := value[0].Value.(ast.Var)
			if with[head] == nil {
				break
			}
			if prefix, ok := with[head].Value.(ast.Ref); ok {
				term.Value = prefix.Copy().Concat(value[1:])
			}
		}
		return false
	})
	return body
}

// apart returns a support rule's body and the terms of its head (its value, then its
// parameters), with variables that no other body has.
func (t *translator) apart(rule *ast.Rule) (body ast.Body, head []*ast.Term) {
	parts := slices.DeleteFunc(append([]*ast.Term{rule.Head.Key, rule.Head.Value}, rule.Head.Args...), func(term *ast.Term) bool { return term == nil })
	all := append(slices.Clone(rule.Body), ast.NewExpr(ast.ArrayTerm(parts...)))
	fresh := map[ast.Var]*ast.Term{}
	for _, v := range policy.Locals(all).Sorted() {
		t.renamed++
		fresh[v] = ast.VarTerm(fmt.Sprintf("__support%d__", t.renamed))
	}
	all = substituteAll(all, fresh)
	all[len(all)-1].Terms.(*ast.Term).Value.(*ast.Array).Foreach(func(term *ast.Term) { head = append(head, term) })
	return all[:len(all)-1], head
}
