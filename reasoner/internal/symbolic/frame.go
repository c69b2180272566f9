package symbolic

import (
	"github.com/open-policy-agent/opa/v1/ast"

	"github.com/proviso/proviso/reasoner/internal/logic"
)

// frame holds the values of the variables of one body. Each of these has a value
// under the conditions of the trace that it is in. It is immutable.
type frame struct {
	*scope
	name   ast.Var
	value  *logic.Term // nil hides an outer binding
	parent *frame
}

func (e *frame) bind(name ast.Var, value *logic.Term) *frame {
	return &frame{scope: e.scope, name: name, value: value, parent: e}
}

// in returns the same variables in another scope.
func (e *frame) in(s *scope) *frame { return &frame{scope: s, parent: e} }

// lookUp returns the value of a variable, or nil if it has none yet.
func (e *frame) lookUp(name ast.Var) *logic.Term {
	for ; e != nil; e = e.parent {
		if e.name == name {
			return e.value
		}
	}
	return nil
}

func (e *frame) unbound(name ast.Var) bool {
	return name != ast.InputRootDocument.Value && name != ast.DefaultRootDocument.Value && e.lookUp(name) == nil
}

// isPattern reports whether a term has a variable that unifying it with a value would bind.
func (e *frame) isPattern(term *ast.Term) bool {
	switch v := term.Value.(type) {
	case ast.Var:
		return e.unbound(v)
	case *ast.Array:
		return !v.IsGround() && v.Until(e.isPattern)
	case ast.Object:
		return !v.IsGround() && v.Until(func(_, member *ast.Term) bool { return e.isPattern(member) })
	}
	return false
}

// canMatch reports whether a term can be unified with a value: it has no unbound variable in a set or a key.
func (e *frame) canMatch(term *ast.Term) bool {
	cannot := func(part *ast.Term) bool { return !e.canMatch(part) }
	open := func(part *ast.Term) bool { return e.isPattern(part) || cannot(part) }
	switch v := term.Value.(type) {
	case *ast.Array:
		return v.IsGround() || !v.Until(cannot)
	case ast.Object:
		return v.IsGround() || !v.Until(func(key, member *ast.Term) bool { return open(key) || cannot(member) })
	case ast.Set:
		return v.IsGround() || !v.Until(open)
	}
	return true
}
