package proof

import (
	"math/big"
	"slices"

	"github.com/open-policy-agent/opa/v1/ast"
)

// Origin is where a value came from. It stays unexplained until it is known how much of the value
// matters: a rule that fetches a user's record and tests one attribute rests on that attribute
// alone. Any of the functions may be nil, and All then stands in for it. The zero Origin is that
// of a constant, which needs no explaining.
type Origin struct {
	// Via is what led to the value, whichever part of it is used.
	Via []*Node
	// All explains the whole value.
	All func() []*Node
	// Part returns the origin of the member under a key, which need not exist.
	Part func(key *ast.Term) Origin
	// Member explains that an element is in a collection, or that it is not.
	Member func(element *ast.Term) []*Node
	// Exists explains that the value is there, for one that is never looked at.
	Exists func() []*Node
	// Transparent is set if a rule whose value this is only gives it a name, and so is no step in a proof.
	Transparent bool

	// beyond explains that a number is on one side of a bound. It returns nil if that takes the whole value.
	beyond func(bound) []*Node
}

// bound is a limit that a number was found to be above or below.
type bound struct {
	limit  *big.Rat
	above  bool
	strict bool // being equal to the limit would not have done
}

// exceededBy reports whether a number is enough to be above the bound.
func (b bound) exceededBy(n *big.Rat) bool {
	order := n.Cmp(b.limit)
	return order > 0 || order == 0 && !b.strict
}

// Whole explains all of the value.
func (o Origin) Whole() []*Node {
	if o.All == nil {
		return o.Via
	}
	return slices.Concat(o.Via, o.All())
}

func (o Origin) presence() []*Node {
	if o.Exists == nil {
		return o.Whole()
	}
	return slices.Concat(o.Via, o.Exists())
}

func (o Origin) at(key *ast.Term) Origin {
	if o.Part == nil {
		return Origin{Via: o.Whole()}
	}
	return o.Part(key).after(o.Via)
}

func (o Origin) has(element *ast.Term) []*Node {
	if o.Member == nil {
		return o.Whole()
	}
	return slices.Concat(o.Via, o.Member(element))
}

func (o Origin) isBeyond(b bound) []*Node {
	if o.beyond == nil {
		return o.Whole()
	}
	nodes := o.beyond(b)
	if nodes == nil {
		return o.Whole()
	}
	return slices.Concat(o.Via, nodes)
}

// after returns the origin with more that led to it.
func (o Origin) after(premises []*Node) Origin {
	o.Via = slices.Concat(premises, o.Via)
	return o
}

// under returns an origin that explains what o does, and passes each explanation through step.
func (o Origin) under(step func(premises []*Node) []*Node) Origin {
	if o.All == nil && o.Part == nil && o.Member == nil {
		return Origin{Via: step(o.Via)}
	}
	stepped := Origin{
		All:    func() []*Node { return step(o.Whole()) },
		Member: func(element *ast.Term) []*Node { return step(o.has(element)) },
		Exists: func() []*Node { return step(o.presence()) },
		beyond: func(b bound) []*Node { return step(o.isBeyond(b)) },
	}
	if o.Part != nil {
		stepped.Part = func(key *ast.Term) Origin { return o.at(key).under(step) }
	}
	return stepped
}

// Nothing is an [Origin.Exists] for a value that is always there.
func Nothing() []*Node { return nil }

// SetOrigin returns the origin of a set, in which looking up a key is testing for membership.
func SetOrigin(all func() []*Node, member func(element *ast.Term) []*Node) Origin {
	part := func(key *ast.Term) Origin { return Origin{Via: member(key)} }
	return Origin{All: all, Member: member, Part: part}
}

// wholes explains all of several values.
func wholes(origins []Origin) []*Node {
	var nodes []*Node
	for _, o := range origins {
		nodes = append(nodes, o.Whole()...)
	}
	return nodes
}

// operand is a value and where it came from. The value is nil where it is undefined.
type operand struct {
	Origin
	value *ast.Term
}

// child returns the member under a key.
func (o operand) child(key *ast.Term) operand {
	return operand{o.at(key), find(o.value, ast.Ref{key})}
}

// firstKeys explains that a collection has at least n members.
func (o operand) firstKeys(n int) []*Node {
	if o.Part == nil {
		return o.Whole()
	}
	nodes := slices.Clip(o.Via)
	shown := 0
	for key := range members(o.value) {
		if shown == n {
			break
		}
		if shown == maxMembers {
			return append(nodes, CutShort("members"))
		}
		nodes = append(nodes, o.Part(key).presence()...)
		shown++
	}
	return nodes
}

// allKeys explains which members a collection has, without what an object holds under its keys.
func (o operand) allKeys() []*Node {
	n, _ := size(o.value)
	if n == 0 || !isType[ast.Object](o.value) {
		return o.Whole()
	}
	return o.firstKeys(n)
}
