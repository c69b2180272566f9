package proof

import (
	"cmp"

	"github.com/open-policy-agent/opa/v1/ast"

	"github.com/proviso/proviso/reasoner/facts"
)

// This file has the origins of the input and of stored data, where no plugin explains them.

// ofStored is the origin of a part of the input or of the store. Its value is looked up only when it is cited.
func (e *Explainer) ofStored(path ast.Ref, at facts.Source) Origin {
	value := func() *ast.Term { return e.valueOf(ast.NewTerm(path), scope{}) }
	part := func(key *ast.Term) Origin { return e.ofStored(path.Append(key), at) }
	all := func() []*Node { return []*Node{e.storedLeaf(path, value(), at, true)} }
	return Origin{
		All:         all,
		Part:        part,
		Member:      func(element *ast.Term) []*Node { return StoredMember(path, value(), element, at, all, part) },
		Exists:      func() []*Node { return []*Node{e.storedLeaf(path, value(), at, false)} },
		Transparent: true,
	}
}

// storedLeaf says what is at a path. Unless whole is set, it says of a collection only that it is there.
func (e *Explainer) storedLeaf(path ast.Ref, value *ast.Term, at facts.Source, whole bool) *Node {
	leaf := &Node{Kind: Data, Claim: path.String() + " is defined", Holds: true, Source: at, Path: path}
	if path.HasPrefix(ast.InputRootRef) {
		leaf.Kind = Context
		leaf.Claim = path.String() + " is given"
	}
	if value == nil {
		leaf.Kind = Absence
		leaf.Holds = false
		return leaf
	}
	if whole || ast.IsScalar(value.Value) {
		leaf.Claim = path.String() + " = " + Abridged(value)
		leaf.Value = value
	}
	if leaf.Kind == Data && e.program.Locate != nil {
		leaf.Source = cmp.Or(e.program.Locate(path), at)
	}
	return leaf
}

// StoredMember is the [Origin.Member] of a collection in the input or the data, whose path and value
// are given, as are the origin's All and Part. An element that is there rests on its own place.
// One that is not rests on the whole of a short collection, and on one absence for a long one.
func StoredMember(
	path ast.Ref, collection, element *ast.Term, at facts.Source,
	all func() []*Node, part func(key *ast.Term) Origin,
) []*Node {
	key := keyOf(collection, element)
	if key != nil {
		return part(key).Whole()
	}
	n, _ := size(collection)
	if n <= FewMembers {
		return all()
	}
	return []*Node{Absent(path.String()+" has "+Abridged(element), at)}
}
