package symbolic

import (
	"slices"

	"github.com/open-policy-agent/opa/v1/ast"

	"github.com/proviso/proviso/reasoner/internal/logic"
)

// unify goes on with each way in which two terms can be the same.
func (e *Evaluator) unify(a, b *ast.Term, before *frame, next func(*frame) trace) trace {
	_, aIsRef := a.Value.(ast.Ref)
	_, bIsRef := b.Value.(ast.Ref)
	if before.isPattern(a) || bIsRef && !aIsRef {
		a, b = b, a
	}
	if before.isPattern(a) {
		return e.unifyPatterns([][2]*ast.Term{{a, b}}, before, next)
	}
	return e.term(a, before, func(value *logic.Term, env *frame) trace { return e.match(b, value, env, next) })
}

// unifyPatterns unifies pairs of terms that may have unbound variables on both sides, as in [x, 1] = [2, y].
func (e *Evaluator) unifyPatterns(pairs [][2]*ast.Term, before *frame, next func(*frame) trace) trace {
	for i, pair := range pairs {
		others := slices.Delete(slices.Clone(pairs), i, i+1)
		if !before.isPattern(pair[0]) || !before.isPattern(pair[1]) {
			return e.unify(pair[0], pair[1], before, func(env *frame) trace {
				return e.unifyPatterns(others, env, next)
			})
		}
		_, firstIsVar := pair[0].Value.(ast.Var)
		_, secondIsVar := pair[1].Value.(ast.Var)
		if firstIsVar || secondIsVar {
			continue
		}
		members, alike := pairMembers(pair[0].Value, pair[1].Value)
		if !alike {
			return nil
		}
		return e.unifyPatterns(append(members, others...), before, next)
	}
	if len(pairs) > 0 {
		return unsupported(ast.Equality.Expr(pairs[0][0], pairs[0][1]))
	}
	return next(before)
}

// pairMembers pairs the members of two arrays or two objects, and reports whether they have the same keys.
func pairMembers(a, b ast.Value) (pairs [][2]*ast.Term, alike bool) {
	switch first := a.(type) {
	case *ast.Array:
		second, ok := b.(*ast.Array)
		if !ok || first.Len() != second.Len() {
			return nil, false
		}
		for i := range first.Len() {
			pairs = append(pairs, [2]*ast.Term{first.Elem(i), second.Elem(i)})
		}
	case ast.Object:
		second, ok := b.(ast.Object)
		if !ok || first.Len() != second.Len() {
			return nil, false
		}
		for _, key := range slices.Concat(first.Keys(), second.Keys()) {
			if !ast.IsConstant(key.Value) {
				unsupported(first)
			}
		}
		for _, key := range first.Keys() {
			if second.Get(key) == nil {
				return nil, false
			}
			pairs = append(pairs, [2]*ast.Term{first.Get(key), second.Get(key)})
		}
	}
	return pairs, true
}

// match goes on with each way in which a term, which may be a pattern, can be a value.
func (e *Evaluator) match(pattern *ast.Term, value *logic.Term, before *frame, next func(*frame) trace) trace {
	if !before.isPattern(pattern) {
		return e.term(pattern, before, func(own *logic.Term, env *frame) trace {
			return when(logic.Test(value, logic.Equal, own), func() trace { return next(env) })
		})
	}
	var kind logic.Type
	var keys, members []*ast.Term
	switch p := pattern.Value.(type) {
	case ast.Var:
		return next(before.bind(p, value))
	case *ast.Array:
		kind = logic.Array
		for i := range p.Len() {
			keys = append(keys, ast.InternedTerm(i))
			members = append(members, p.Elem(i))
		}
	case ast.Object:
		kind = logic.Object
		p.Foreach(func(key, member *ast.Term) {
			keys = append(keys, key)
			members = append(members, member)
		})
	}
	return e.terms(keys, before, func(known []*logic.Term, env *frame) trace {
		sameSize := logic.Test(logic.Size(value), logic.Equal, logic.Int(len(keys)))
		fits := []*logic.Formula{logic.Is(value, kind), sameSize}
		values := make([]*logic.Term, len(known))
		for i, key := range known {
			var present *logic.Formula
			present, values[i] = logic.Defined(logic.Index(value, key))
			// An array of that length has all these positions.
			if kind == logic.Object {
				fits = append(fits, present)
				// Two keys that turn out the same would leave a member of the value unmatched.
				for _, earlier := range known[:i] {
					fits = append(fits, logic.Test(key, logic.Unequal, earlier))
				}
			}
		}
		return when(logic.And(fits...), func() trace { return e.matchAll(members, values, env, next) })
	})
}

// matchAll is match for several terms, from left to right.
func (e *Evaluator) matchAll(patterns []*ast.Term, values []*logic.Term, before *frame, next func(*frame) trace) trace {
	if len(patterns) == 0 {
		return next(before)
	}
	return e.match(patterns[0], values[0], before, func(env *frame) trace {
		return e.matchAll(patterns[1:], values[1:], env, next)
	})
}
