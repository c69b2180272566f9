package logic

import (
	"slices"

	"github.com/open-policy-agent/opa/v1/ast"
)

// Relation is a comparison. Its bits say which of less, equal and greater satisfy it.
type Relation uint8

// The comparisons.
const (
	Less    Relation = 1
	Equal   Relation = 2
	Greater Relation = 4
	AtMost           = Less | Equal
	AtLeast          = Greater | Equal
	Unequal          = Less | Greater
)

// Holds reports whether a rel b, in Rego's order of values.
func (r Relation) Holds(a, b ast.Value) bool { return r.admits(a.Compare(b)) }

// admits reports whether the relation holds for a comparison with that sign.
func (r Relation) admits(sign int) bool { return r&(1<<(1+max(-1, min(1, sign)))) != 0 }

// Flip returns the relation with its sides swapped.
func (r Relation) Flip() Relation { return r&Equal | r&Less<<2 | r&Greater>>2 }

func (r Relation) not() Relation { return ^r & 7 }

// Compare tests a variable against a constant of any type, as Rego orders them.
func Compare(v Var, rel Relation, constant ast.Value) *Formula {
	return Test(Variable(v), rel, Constant(constant))
}

// Test tests that two terms have values, and that these compare as Rego orders them.
func Test(a *Term, rel Relation, b *Term) *Formula {
	switch {
	case a == Undefined || b == Undefined:
		return False
	case a.Known() && b.Known():
		return Const(rel.Holds(a.value, b.value))
	case a.Known():
		return Test(b, rel.Flip(), a)
	case same(a, b):
		return And(Const(rel&Equal != 0), Is(a, Present))
	case a.op == termCases || b.op == termCases:
		return testCases(a, rel, b)
	case rel == Unequal:
		return And(Is(a, Present), Is(b, Present), Not(Test(a, Equal, b)))
	}
	if f := testByKinds(a, rel, b); f != nil {
		return f
	}
	if f := testStructure(a, rel, b); f != nil {
		return f
	}
	if text, ok := b.value.(ast.String); ok {
		if rel == Equal {
			return amongSorted(a, []string{string(text)})
		}
		if a.kinds.within(Text) && len(text) <= maxOrdered {
			return testOrderOfText(a, rel, string(text))
		}
	}
	return comparison(a, rel, b)
}

// comparison returns the test itself, in the one form that it shares with its mirror image and its opposite.
func comparison(a *Term, rel Relation, b *Term) *Formula {
	if a.op == termVariable && b.op == termVariable && a.variable.Name > b.variable.Name {
		return comparison(b, rel.Flip(), a)
	}
	if rel&Greater != 0 && (a.kinds|b.kinds)&Absent == 0 {
		return Not(comparison(a, rel.not(), b))
	}
	return leaf(opCompare, &test{term: a, rel: rel, other: b})
}

func testOrderOfText(t *Term, rel Relation, limit string) *Formula {
	if rel&Greater != 0 {
		return Without(Is(t, Text), Matches(t, before(limit, rel.not())))
	}
	return Matches(t, before(limit, rel))
}

// testByKinds settles a comparison for which it is enough to know the kinds of the values, or returns nil.
func testByKinds(a *Term, rel Relation, b *Term) *Formula {
	const withContent = Number | Text | Collection
	if a.kinds&b.kinds&withContent != 0 {
		return nil
	}
	var parts []*Formula
	for kind := Null; kind < Absent; kind <<= 1 {
		if b.kinds&kind == 0 {
			continue
		}
		var fitting Type
		if rel&Less != 0 {
			fitting |= kind - 1
		}
		if rel&Equal != 0 {
			fitting |= kind
		}
		if rel&Greater != 0 {
			fitting |= Present &^ (kind<<1 - 1)
		}
		parts = append(parts, And(Is(a, fitting), Is(b, kind)))
	}
	return Or(parts...)
}

func testCases(a *Term, rel Relation, b *Term) *Formula {
	if a.op != termCases {
		return Some(b.entries, func(_, value *Term) *Formula { return Test(a, rel, value) })
	}
	if rel == Equal && b.op == termCases && allConstant(a.entries) && allConstant(b.entries) {
		// Two columns of a large table would otherwise be compared pair by pair.
		byValue := make(map[uint64]*Formula, len(b.entries))
		for _, entry := range b.entries {
			byValue[entry.value.ID()] = entry.when
		}
		return Some(a.entries, func(_, value *Term) *Formula {
			if when := byValue[value.ID()]; when != nil {
				return when
			}
			return False
		})
	}
	f := Some(a.entries, func(_, value *Term) *Formula { return Test(value, rel, b) })
	if !b.Known() {
		return f
	}
	return a.abbreviate(f, func() string { return a.label + " " + rel.String() + " " + b.String() })
}

func allConstant(entries []Entry) bool {
	return !slices.ContainsFunc(entries, func(e Entry) bool { return e.value == nil || !e.value.Known() })
}

// testStructure compares collections by their members, and their sizes by counting. Otherwise it returns nil.
func testStructure(a *Term, rel Relation, b *Term) *Formula {
	if n, ok := b.value.(ast.Number); ok && a.op == termSize {
		// Counting the members of a loop reads badly when it is spelled out, so that is left to the solver.
		if f := testSize(a.args[0], rel, n, 1); f != nil {
			return f
		}
	}
	if rel == Equal {
		if liesIn(a, b) || liesIn(b, a) {
			return False
		}
		if f := equalMembers(b, a); f != nil {
			return f
		}
		if f := equalMembers(a, b); f != nil {
			return f
		}
	}
	if cases := enumerate(a); cases != nil {
		return Test(cases, rel, b)
	}
	if cases := enumerate(b); cases != nil {
		return Test(a, rel, cases)
	}
	return nil
}

// liesIn reports whether a term is a member of another, at any depth.
func liesIn(part, whole *Term) bool {
	for part.op == termIndex {
		part = part.args[0]
		if same(part, whole) {
			return true
		}
	}
	return false
}

// equalMembers tests that another term equals a collection whose members are written out, or returns nil.
func equalMembers(written, other *Term) *Formula {
	kind := written.Kinds()
	if kind&Collection == 0 || !written.Known() && (written.op != termCollection || written.rest() != nil) {
		return nil
	}
	if elements, ok := written.Elements(); ok {
		parts := []*Formula{Is(other, Array), Test(Size(other), Equal, Int(len(elements)))}
		for i, element := range elements {
			parts = append(parts, Test(Index(other, Int(i)), Equal, element))
		}
		return And(parts...)
	}
	if kind == Array {
		return nil
	}
	differs := Any(written, func(key, value *Term) *Formula { return Not(Test(Index(other, key), Equal, value)) })
	exceeds := Any(other, func(key, _ *Term) *Formula { return Is(Index(written, key), Absent) })
	return And(Is(other, kind), Not(differs), Not(exceeds))
}
