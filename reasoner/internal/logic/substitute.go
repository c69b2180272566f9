package logic

import (
	"slices"
	"strconv"

	"github.com/open-policy-agent/opa/v1/ast"
)

// substitution rebuilds terms and formulas, through their constructors, with some terms replaced.
type substitution struct {
	// A part is left alone unless its mask has one of the bits in some, and all of those in all.
	some, all uint64
	replace   func(*Term) *Term // returns nil to look inside the term
	// members holds the keys and values that stand for the variables of the enclosing loops.
	members []member
	levels  uint32

	doneTerms    map[*Term]*Term
	doneFormulas map[*Formula]*Formula
}

type member struct {
	level      uint8
	key, value *Term
}

// worthRemembering is the size above which a walk notes where it has been, since parts are shared.
const worthRemembering = 12

// replacing returns the substitution of one term for another.
func replacing(old, replacement *Term) *substitution {
	return &substitution{some: old.mask, all: old.mask, replace: func(t *Term) *Term {
		if same(t, old) {
			return replacement
		}
		return nil
	}}
}

// renaming returns the substitution of two terms for two variables, which may be one.
func renaming(key, newKey, value, newValue *Term) *substitution {
	return &substitution{some: (key.mask | value.mask) & unknownBits, replace: func(t *Term) *Term {
		switch t {
		case value:
			return newValue
		case key:
			return newKey
		}
		return nil
	}}
}

// inside returns the substitution for the body of a loop at one member.
func (s *substitution) inside(level uint8, key, value *Term) *substitution {
	return &substitution{
		some:    s.some,
		all:     s.all,
		replace: s.replace,
		members: append(slices.Clip(s.members), member{level, key, value}),
		levels:  s.levels | levelBit(level),
	}
}

func (s *substitution) touches(part summary) bool {
	return part.mask&s.some != 0 && part.mask&s.all == s.all || part.free&s.levels != 0
}

func (s *substitution) formula(f *Formula) *Formula {
	if !s.touches(f.summary) {
		return f
	}
	if done := s.doneFormulas[f]; done != nil {
		return done
	}
	var g *Formula
	if f.test == nil {
		g = f.mapKids(s.formula)
	} else {
		g = s.test(f)
	}
	if f.size > worthRemembering {
		if s.doneFormulas == nil {
			s.doneFormulas = map[*Formula]*Formula{}
		}
		s.doneFormulas[f] = g
	}
	return g
}

// mapKids returns an and or an or with each of its parts replaced.
func (f *Formula) mapKids(replace func(*Formula) *Formula) *Formula {
	var buffer [8]*Formula
	kids := buffer[:0]
	changed := false
	for _, kid := range f.kids {
		g := replace(kid)
		if g == Const(f.op == opOr) {
			return g
		}
		changed = changed || g != kid
		if g != Const(f.op == opAnd) {
			kids = append(kids, g)
		}
	}
	if !changed {
		return f
	}
	return join(f.op, kids)
}

func (s *substitution) test(f *Formula) *Formula {
	term := s.term(f.term)
	var g *Formula
	switch {
	case f.op == opSome && (term != f.term || s.touches(f.body.summary)):
		g = Any(term, func(key, value *Term) *Formula { return s.inside(f.level, key, value).formula(f.body) })
	case f.op == opCompare:
		other := s.term(f.other)
		if term == f.term && other == f.other {
			return f
		}
		g = Test(term, f.rel, other)
	case term == f.term:
		return f
	case f.op == opKind:
		g = Is(term, f.kinds)
	case f.op == opIn:
		g = amongSorted(term, f.set)
	default:
		g = Matches(term, f.language)
	}
	return negateIf(f.neg, g)
}

func (s *substitution) term(t *Term) *Term {
	if t == nil || !s.touches(t.summary) {
		return t
	}
	if t.op == termBound {
		return s.member(t)
	}
	if s.replace != nil {
		if replacement := s.replace(t); replacement != nil {
			return replacement
		}
	}
	if done := s.doneTerms[t]; done != nil {
		return done
	}
	rebuilt := s.rebuild(t)
	if t.size > 0 {
		if s.doneTerms == nil {
			s.doneTerms = map[*Term]*Term{}
		}
		s.doneTerms[t] = rebuilt
	}
	return rebuilt
}

func (s *substitution) member(t *Term) *Term {
	for _, m := range slices.Backward(s.members) {
		switch {
		case m.level != t.level:
		case t.variable.Name == keyName:
			return m.key
		default:
			return m.value
		}
	}
	return t
}

func (s *substitution) rebuild(t *Term) *Term {
	args := make([]*Term, len(t.args))
	for i, arg := range t.args {
		args[i] = s.term(arg)
	}
	switch {
	case t.entries == nil && slices.Equal(args, t.args):
		return t
	case t.op == termIndex:
		return Index(args[0], args[1])
	case t.op == termSize:
		return Size(args[0])
	case t.op == termCall:
		return Apply(t.function, args...)
	case t.op == termCases:
		return Choose(s.entries(t.entries))
	case t.rest() != nil:
		return extendWith(s.entries(t.entries), args[0], t.kinds)
	case t.kinds == Array:
		return s.array(t)
	case t.kinds == Set:
		return SetOf(s.entries(t.entries))
	}
	return ObjectOf(s.entries(t.entries))
}

// array rebuilds an array. The solver names the members of a collection in any order, so once
// a loop yields nothing but such members, their order in the array must still be left open.
func (s *substitution) array(t *Term) *Term {
	array := ArrayOf(s.entries(t.entries))
	_, known := array.value.(*ast.Array)
	elements, _ := array.Elements()
	several := known && len(elements) > 1 || array.op == termCollection && len(array.entries) > 1
	if !several || slices.ContainsFunc(array.entries, isLoop) || !slices.ContainsFunc(t.entries, s.losesOrder) {
		return array
	}
	return Apply(&Function{
		Name:    "reordered " + strconv.FormatUint(t.ID(), 16),
		Format:  "%s in some order",
		Result:  Array,
		Total:   true,
		Compute: func([]ast.Value) *Term { return nil },
	}, array)
}

// losesOrder reports whether an entry has a loop over a collection of which the solver has named members.
func (s *substitution) losesOrder(e Entry) bool {
	if isLoop(e) && e.over.free == 0 {
		over := s.term(e.over)
		if over.rest() != nil || over.kinds&sparse != 0 {
			return true
		}
	}
	return slices.ContainsFunc(e.group, s.losesOrder)
}

func (s *substitution) entries(entries []Entry) []Entry {
	var all []Entry
	for _, e := range entries {
		when := s.formula(e.when)
		var inner []Entry
		switch {
		case when == False:
		case e.over != nil:
			inner = Each(s.term(e.over), func(key, value *Term) []Entry {
				return s.inside(e.level, key, value).entries(e.group)
			})
		case e.group != nil:
			inner = s.entries(e.group)
		default:
			inner = One(s.term(e.key), s.term(e.value))
		}
		all = append(all, When(when, inner)...)
	}
	return all
}

// extendWith is extend for a rest that may itself have been written out.
func extendWith(entries []Entry, rest *Term, kind Type) *Term {
	switch {
	case rest.rest() != nil:
		return extend(slices.Concat(entries, rest.entries), rest.rest())
	case rest.op == termVariable:
		return extend(entries, rest)
	}
	all := slices.Concat(entries, Each(rest, One))
	switch kind {
	case Array:
		return ArrayOf(all)
	case Set:
		return SetOf(all)
	}
	return ObjectOf(all)
}

// Bindings gives terms to variables.
type Bindings map[Var]*Term

func (b Bindings) substitution() *substitution {
	s := &substitution{replace: func(t *Term) *Term {
		if t.op != termVariable {
			return nil
		}
		return b[t.variable]
	}}
	for v := range b {
		s.some |= v.bit()
	}
	return s
}

// Substitute returns f with terms in the place of variables, all at once.
func (f *Formula) Substitute(b Bindings) *Formula { return b.substitution().formula(f) }

// Substitute returns t with terms in the place of variables, all at once.
func (t *Term) Substitute(b Bindings) *Term { return b.substitution().term(t) }

// Bind returns what is left of f when a term stands for v.
func (f *Formula) Bind(v Var, t *Term) *Formula {
	if f.mask&v.bit() == 0 {
		return f
	}
	return replacing(Variable(v), t).formula(f)
}

// Assign returns what is left of f when v has the value.
func (f *Formula) Assign(v Var, value ast.Value) *Formula {
	if f.mask&v.bit() == 0 {
		return f
	}
	return f.Bind(v, Constant(value))
}

// With is Assign for a text.
func (f *Formula) With(v Var, name string) *Formula {
	if f.mask&v.bit() == 0 {
		return f
	}
	return f.Bind(v, String(name))
}

// Rename returns f with variables in the place of others.
func (f *Formula) Rename(to map[Var]Var) *Formula {
	b := make(Bindings, len(to))
	for from, v := range to {
		b[from] = Variable(v)
	}
	return f.Substitute(b)
}
