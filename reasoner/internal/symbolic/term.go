package symbolic

import (
	"slices"

	"github.com/open-policy-agent/opa/v1/ast"

	"github.com/proviso/proviso/reasoner/internal/logic"
)

// term goes on with each value of a term, which may bind the variables that its references loop with.
func (e *Evaluator) term(term *ast.Term, before *frame, next continuation) trace {
	switch v := term.Value.(type) {
	case ast.Var:
		if before.unbound(v) {
			return unsupported("the unbound variable " + v.String())
		}
		return e.ref(ast.Ref{term}, before, next)
	case ast.Ref:
		return e.ref(v, before, next)
	case ast.Call:
		return e.terms(v[1:], before, func(args []*logic.Term, env *frame) trace {
			return e.call(v[0].Value.(ast.Ref), args, nil, env, next)
		})
	case *ast.ArrayComprehension, *ast.SetComprehension, *ast.ObjectComprehension:
		result := e.comprehension(term, before)
		return failIf(result.Fails, defined(result.Value, before, next))
	}
	if ast.IsConstant(term.Value) {
		return next(logic.Constant(term.Value), before)
	}
	parts, build := partsOf(term)
	return e.terms(parts, before, func(values []*logic.Term, env *frame) trace { return next(build(values), env) })
}

// partsOf returns the terms inside a collection that is written out, and how to build it from their values.
func partsOf(term *ast.Term) (parts []*ast.Term, build func([]*logic.Term) *logic.Term) {
	add := func(part *ast.Term) { parts = append(parts, part) }
	switch v := term.Value.(type) {
	case *ast.Array:
		v.Foreach(add)
		return parts, func(values []*logic.Term) *logic.Term { return logic.Tuple(values...) }
	case ast.Set:
		v.Foreach(add)
		return parts, func(values []*logic.Term) *logic.Term {
			var entries []logic.Entry
			for _, value := range values {
				entries = append(entries, logic.One(nil, value)...)
			}
			return logic.SetOf(entries)
		}
	case ast.Object:
		v.Foreach(func(key, value *ast.Term) { parts = append(parts, key, value) })
		return parts, objectOfPairs
	}
	unsupported(term)
	return nil, nil
}

// objectOfPairs builds an object from keys and values in turn. Of two equal keys the later one counts.
func objectOfPairs(values []*logic.Term) *logic.Term {
	var entries []logic.Entry
	for i := 0; i < len(values); i += 2 {
		kept := logic.True
		for j := i + 2; j < len(values); j += 2 {
			kept = logic.Without(kept, logic.Test(values[i], logic.Equal, values[j]))
		}
		entries = append(entries, logic.When(kept, logic.One(values[i], values[i+1]))...)
	}
	return logic.ObjectOf(entries)
}

// terms is term for several, from left to right.
func (e *Evaluator) terms(terms []*ast.Term, start *frame, next func([]*logic.Term, *frame) trace) trace {
	var from func(values []*logic.Term, before *frame) trace
	from = func(values []*logic.Term, before *frame) trace {
		if len(values) == len(terms) {
			return next(values, before)
		}
		return e.term(terms[len(values)], before, func(value *logic.Term, after *frame) trace {
			return from(append(slices.Clip(values), value), after)
		})
	}
	return from(nil, start)
}

// ref goes on with each value of a reference.
func (e *Evaluator) ref(ref ast.Ref, before *frame, next continuation) trace {
	root, isVar := ref[0].Value.(ast.Var)
	switch {
	case !isVar:
		return e.term(ref[0], before, func(value *logic.Term, env *frame) trace {
			return e.descend(value, ref[1:], logic.Index, env, next)
		})
	case root == ast.DefaultRootDocument.Value:
		return e.data(e.Compiler.RuleTree.Child(root), nil, ref[1:], before, next)
	case root == ast.InputRootDocument.Value:
		return e.descend(before.input, ref[1:], logic.Index, before, next)
	case before.unbound(root):
		return nil
	case len(ref) == 1:
		return next(before.lookUp(root), before)
	}
	return e.descend(before.lookUp(root), ref[1:], logic.Index, before, next)
}

// lookup finds the member of a collection under a key.
type lookup func(collection, key *logic.Term) *logic.Term

// descend follows a path into a value, and loops where the path has a variable that is not bound.
func (e *Evaluator) descend(value *logic.Term, path ast.Ref, find lookup, before *frame, next continuation) trace {
	if len(path) == 0 {
		return defined(value, before, next)
	}
	if value == logic.Undefined {
		return nil
	}
	if !before.isPattern(path[0]) {
		return e.term(path[0], before, func(key *logic.Term, env *frame) trace {
			return e.descend(find(value, key), path[1:], find, env, next)
		})
	}
	return logic.Each(value, func(key, member *logic.Term) trace {
		e.step()
		return e.match(path[0], key, before, func(env *frame) trace {
			return e.descend(member, path[1:], find, env, next)
		})
	})
}

// comprehension returns the collection that a comprehension builds.
func (e *Evaluator) comprehension(term *ast.Term, outer *frame) Result {
	t := e.collect(term, outer)
	result := Result{Fails: anyFailure(t)}
	index := e.Compiler.ComprehensionIndex(term)
	if index != nil && e.mayFail(term) {
		// OPA evaluates such a comprehension once for all values of some variables, and so meets all their errors.
		all := outer
		for _, key := range index.Keys {
			all = all.bind(key.Value.(ast.Var), nil)
		}
		result.Fails = anyFailure(e.collect(term, all))
	}
	entries := results(t)
	switch term.Value.(type) {
	case *ast.ArrayComprehension:
		result.Value = logic.ArrayOf(entries)
	case *ast.SetComprehension:
		result.Value = logic.SetOf(entries)
	default:
		result.Value = logic.ObjectOf(entries)
		conflict := logic.Conflict(entries)
		if index == nil {
			result.Fails = logic.Or(result.Fails, e.fault(conflict))
		} else if conflict != logic.False {
			// It also keeps the last of two values for a key, where it would otherwise fail.
			result.Value = logic.Either(conflict, lastWins(entries), result.Value)
		}
	}
	return result
}

// mayFail reports whether a piece of Rego has a call, a comprehension or a rule in it, as nothing else can fail.
func (e *Evaluator) mayFail(comprehension *ast.Term) (may bool) {
	ast.NewGenericVisitor(func(node any) bool {
		switch n := node.(type) {
		case *ast.Expr:
			may = may || n.IsCall() && !n.IsEquality() && e.StrictErrors
		case *ast.ObjectComprehension:
			may = may || ast.Value(n) != comprehension.Value
		case ast.Ref:
			may = may || len(e.Compiler.GetRulesDynamicWithOpts(n, ast.RulesOptions{})) > 0
		}
		return may
	}).Walk(comprehension)
	return may
}

func (e *Evaluator) collect(comprehension *ast.Term, outer *frame) trace {
	switch c := comprehension.Value.(type) {
	case *ast.ArrayComprehension:
		return e.solutions(c.Body, nil, outer, func(env *frame) trace { return e.term(c.Term, env, yield) })
	case *ast.SetComprehension:
		return e.distinct(c.Body, []*ast.Term{c.Term}, outer, func(env *frame) trace {
			return e.term(c.Term, env, yield)
		})
	case *ast.ObjectComprehension:
		head := []*ast.Term{c.Key, c.Value}
		return e.distinct(c.Body, head, outer, func(solved *frame) trace {
			return e.terms(head, solved, func(pair []*logic.Term, _ *frame) trace {
				return logic.One(pair[0], pair[1])
			})
		})
	}
	return unsupported(comprehension)
}

var objectOfList = &logic.Function{
	Name:   "object",
	Result: logic.Object,
	Total:  true,
	Compute: func(args []ast.Value) *logic.Term {
		object := ast.NewObject()
		args[0].(*ast.Array).Foreach(func(pair *ast.Term) {
			object.Insert(pair.Value.(*ast.Array).Elem(0), pair.Value.(*ast.Array).Elem(1))
		})
		return logic.Constant(object)
	},
}

func lastWins(entries []logic.Entry) *logic.Term {
	pairs := logic.Map(entries, func(key, value *logic.Term) []logic.Entry {
		return logic.One(nil, logic.Tuple(key, value))
	})
	return logic.Apply(objectOfList, logic.ArrayOf(pairs))
}
