package symbolic

import (
	"maps"
	"slices"

	"github.com/open-policy-agent/opa/v1/ast"
	"github.com/open-policy-agent/opa/v1/types"

	"github.com/proviso/proviso/reasoner/internal/logic"
)

// scope is what the enclosing "with" keywords have replaced, and the values of the rules under that.
type scope struct {
	input *logic.Term
	// replaced holds the new documents at their places below data, and targets those places.
	replaced *logic.Term
	targets  []ast.Ref
	mocks    map[string]mock

	results  map[resultKey]Result
	unmocked *scope
}

// mock stands in for a function: another function, or else a value.
type mock struct {
	function ast.Ref
	value    *logic.Term
}

func (s *scope) clone() *scope {
	return &scope{
		input:    s.input,
		replaced: s.replaced,
		targets:  slices.Clip(s.targets),
		mocks:    maps.Clone(s.mocks),
		results:  map[resultKey]Result{},
	}
}

// withoutMocks returns the scope in which a function runs that stands in for another.
func (s *scope) withoutMocks() *scope {
	if s.unmocked == nil {
		s.unmocked = s.clone()
		s.unmocked.mocks = nil
	}
	return s.unmocked
}

// replaces reports whether the document at some keys lies in one that was replaced.
func (s *scope) replaces(keys []*logic.Term) bool {
	return slices.ContainsFunc(s.targets, func(target ast.Ref) bool {
		sameKey := func(part *ast.Term, key *logic.Term) bool {
			return key.Value() != nil && part.Equal(ast.NewTerm(key.Value()))
		}
		return len(target) <= len(keys) && slices.EqualFunc(target, keys[:len(target)], sameKey)
	})
}

// base returns the base document at some keys.
func (e *Evaluator) base(keys []*logic.Term, s *scope) *logic.Term {
	if s.replaced == nil {
		return e.Data(keys)
	}
	replacement := s.replaced
	for _, key := range keys {
		replacement = logic.Index(replacement, key)
	}
	hidden := logic.False
	for _, target := range s.targets {
		inside := logic.Const(len(target) <= len(keys))
		for i := 0; i < len(target) && inside != logic.False; i++ {
			inside = logic.And(inside, logic.Test(keys[i], logic.Equal, logic.Constant(target[i].Value)))
		}
		hidden = logic.Or(hidden, inside)
	}
	if hidden == logic.True {
		return replacement
	}
	return logic.Either(hidden, replacement, merge(replacement, e.Data(keys)))
}

// with goes on in the scope that some "with" keywords make.
func (e *Evaluator) with(withs []*ast.With, outer *frame, next func(*frame) trace) trace {
	var terms []*ast.Term
	for _, w := range withs {
		if !e.isFunction(w.Value) {
			terms = append(terms, w.Value)
		}
	}
	return e.terms(terms, outer, func(values []*logic.Term, env *frame) trace {
		s := env.clone()
		for _, w := range withs {
			if e.isFunction(w.Value) {
				s.mock(w.Target, mock{function: w.Value.Value.(ast.Ref)})
				continue
			}
			e.replace(s, w.Target, values[0])
			values = values[1:]
		}
		return next(env.in(s))
	})
}

func (e *Evaluator) isFunction(term *ast.Term) bool {
	ref, ok := term.Value.(ast.Ref)
	if ok {
		_, ok = e.Compiler.TypeEnv.GetByRef(ref).(*types.Function)
	}
	return ok
}

func (s *scope) mock(target *ast.Term, replacement mock) {
	if s.mocks == nil {
		s.mocks = map[string]mock{}
	}
	s.mocks[target.String()] = replacement
}

func (e *Evaluator) replace(s *scope, target *ast.Term, value *logic.Term) {
	ref, _ := target.Value.(ast.Ref)
	switch {
	case ref.HasPrefix(ast.InputRootRef):
		s.input = patch(s.input, ref[1:], value)
	case ref.HasPrefix(ast.DefaultRootRef) && !e.isFunction(target):
		if s.replaced == nil {
			s.replaced = logic.Undefined
		}
		s.replaced = patch(s.replaced, ref[1:], value)
		s.targets = append(s.targets, ref[1:])
	default:
		s.mock(target, mock{value: value})
	}
}

// patch returns a document with a value at a path. Whatever on the way is not an object becomes one.
func patch(document *logic.Term, path ast.Ref, value *logic.Term) *logic.Term {
	if len(path) == 0 {
		return value
	}
	object := logic.Only(logic.Is(document, logic.Object), document)
	name := logic.Constant(path[0].Value)
	others := logic.Each(object, func(key, member *logic.Term) []logic.Entry {
		return logic.When(logic.Not(logic.Test(key, logic.Equal, name)), logic.One(key, member))
	})
	return logic.ObjectOf(append(others, logic.One(name, patch(logic.Index(object, name), path[1:], value))...))
}
