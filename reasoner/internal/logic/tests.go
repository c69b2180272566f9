package logic

import (
	"slices"
	"sync"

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
func (r Relation) Holds(a, b ast.Value) bool {
	return r&(1<<(1+max(-1, min(1, a.Compare(b))))) != 0
}

// Flip returns the relation with its sides swapped.
func (r Relation) Flip() Relation { return r&Equal | r&Less<<2 | r&Greater>>2 }

func (r Relation) not() Relation { return ^r & 7 }

// In tests that a text variable is one of the names. It takes over the slice.
func In(v Var, names ...string) *Formula {
	if !slices.IsSorted(names) {
		slices.Sort(names)
	}
	return sortedIn(v, slices.Compact(names))
}

func sortedIn(v Var, names []string) *Formula {
	if v.Type == Name && len(names) > 0 && names[0] == "" {
		names = names[1:]
	}
	if len(names) == 0 {
		return False
	}
	var content uint64
	for _, name := range names {
		content += hashOf(name)
	}
	t := &test{v: v, set: names}
	if len(names) > longSet {
		t.merged = new(sync.Map)
	}
	return leaf(opIn, t, content)
}

// Match tests that a text variable is in a language.
func Match(v Var, language *Language) *Formula {
	if language.everything {
		return True
	}
	return leaf(opMatch, &test{v: v, language: language}, hashOf(language.Expr))
}

// Compare tests a variable against a constant of any type, as Rego orders them.
func Compare(v Var, rel Relation, constant ast.Value) *Formula {
	if rel&Greater != 0 {
		return Not(Compare(v, rel.not(), constant))
	}
	switch c := constant.(type) {
	case ast.String:
		if v.textual() && rel == Equal {
			return In(v, string(c))
		}
		if v.textual() {
			return Match(v, before(string(c), rel))
		}
	case ast.Number:
		if v.Type == Number {
			return leaf(opCompare, &test{v: v, rel: rel, number: c}, mix(uint64(rel), hashOf(string(c))))
		}
	case ast.Boolean:
		if v.Type == Boolean {
			flag := leaf(opFlag, &test{v: v}, 0)
			return If(flag, Const(rel.Holds(ast.Boolean(true), c)), Const(rel.Holds(ast.Boolean(false), c)))
		}
	}
	return Const(rel.Holds(v.Sample(), constant))
}

// Relate tests one variable against another. It returns nil for the order of two
// texts, which the solver cannot decide.
func Relate(a Var, rel Relation, b Var) *Formula {
	switch {
	case a == b || ast.ValueName(a.Sample()) != ast.ValueName(b.Sample()):
		return Const(rel.Holds(a.Sample(), b.Sample()))
	case a.Type == Boolean:
		yes := ast.Boolean(true)
		return If(Compare(b, Equal, yes), Compare(a, rel, yes), Compare(a, rel, ast.Boolean(false)))
	case a.textual() && rel != Equal && rel != Unequal:
		return nil
	case a.Name > b.Name:
		return Relate(b, rel.Flip(), a)
	case rel&Greater != 0:
		return Not(Relate(a, rel.not(), b))
	}
	f := leaf(opRelate, &test{v: a, other: b, rel: rel}, mix(uint64(rel), hashOf(b.Name)))
	f.mask |= b.bit()
	return f
}

// Sample returns some value of the variable's type.
func (v Var) Sample() ast.Value {
	switch v.Type {
	case Number:
		return ast.Number("0")
	case Boolean:
		return ast.Boolean(false)
	}
	return ast.String("other")
}

// Opaque is a test that only its maker can evaluate.
type Opaque struct {
	Key  string // equal keys mean the same test, also in another workspace
	Text string
	Vars []Var
	// Bind returns the test with one of Vars known.
	Bind  func(Var, ast.Value) *Formula
	Hints []ast.Value // constants around which a witness may lie
	Tag   any         // for the maker
}

// Ask returns the formula that is true when the opaque test is.
func Ask(o *Opaque) *Formula {
	f := leaf(opOpaque, &test{opaque: o}, hashOf(o.Key))
	f.mask = opaqueBit
	for _, v := range o.Vars {
		f.mask |= v.bit()
	}
	return f
}

// Names returns how many names a membership test lists.
func (f *Formula) Names() int {
	if f.op != opIn {
		return 0
	}
	return len(f.set)
}

// Labelled returns a test that prints as label for as long as it stays whole.
func Labelled(f *Formula, label string) *Formula {
	if f.test == nil || f.neg {
		return f
	}
	g := *f
	t := *f.test
	t.label, g.test = label, &t
	return &g
}
