package proof

import (
	"iter"
	"math/big"

	"github.com/open-policy-agent/opa/v1/ast"
)

// This file looks into values that are known.

// find returns the value at a path inside another, or nil. The root may be nil.
func find(root *ast.Term, path ast.Ref) *ast.Term {
	if root == nil {
		return nil
	}
	value, err := root.Value.Find(path)
	if err != nil {
		return nil
	}
	return ast.NewTerm(value)
}

// members yields the keys and values of a collection, and nothing for a scalar or nil.
// The key of a set's member is the member.
func members(collection *ast.Term) iter.Seq2[*ast.Term, *ast.Term] {
	return func(yield func(key, value *ast.Term) bool) {
		if collection == nil {
			return
		}
		switch c := collection.Value.(type) {
		case *ast.Array:
			for i := range c.Len() {
				if !yield(ast.InternedTerm(i), c.Elem(i)) {
					return
				}
			}
		case ast.Set:
			c.Until(func(member *ast.Term) bool { return !yield(member, member) })
		case ast.Object:
			c.Until(func(key, value *ast.Term) bool { return !yield(key, value) })
		}
	}
}

// size returns how many members a collection has, and false for a scalar or nil.
func size(collection *ast.Term) (int, bool) {
	if collection == nil {
		return 0, false
	}
	sized, ok := collection.Value.(interface{ Len() int })
	if !ok {
		return 0, false
	}
	return sized.Len(), true
}

// keyOf returns the first key under which a collection has an element, or nil.
func keyOf(collection, element *ast.Term) *ast.Term {
	if collection == nil {
		return nil
	}
	if set, isSet := collection.Value.(ast.Set); isSet && set.Contains(element) {
		return element
	}
	for key, value := range members(collection) {
		if value.Equal(element) {
			return key
		}
	}
	return nil
}

func contains(collection, element *ast.Term) bool { return keyOf(collection, element) != nil }

func isType[T ast.Value](term *ast.Term) bool {
	if term == nil {
		return false
	}
	_, ok := term.Value.(T)
	return ok
}

// number returns a term's value, and false if it is not a number that fits.
func number(term *ast.Term) (*big.Rat, bool) {
	if !isType[ast.Number](term) {
		return nil, false
	}
	return new(big.Rat).SetString(term.Value.String())
}
