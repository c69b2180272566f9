// Package logic decides conditions on a request.
//
// A [Formula] joins tests on variables (the user, the object, a context value) by
// and, or and not. The tests cut each variable's values into finitely many classes
// that behave alike, so trying one value from each class decides the formula
// exactly. A test outside that fragment is [Opaque]: a witness can still be found
// for it, but its absence is never claimed.
package logic

import (
	"hash/maphash"
	"math/bits"
	"slices"
	"sync"

	"github.com/open-policy-agent/opa/v1/ast"
)

// Type is the range of a variable.
type Type uint8

// The ranges. A Name is a Text that is not empty.
const (
	Text Type = iota
	Name
	Number
	Boolean
)

// Var is a part of a request that a formula can test.
type Var struct {
	Name string
	Type Type
}

// The variables that every request has.
var (
	User      = Var{"user", Name}
	Action    = Var{"action", Name}
	Object    = Var{"object", Name}
	Namespace = Var{"namespace", Text}
	Recipient = Var{"delegate_to", Name}
)

func (v Var) textual() bool { return v.Type == Text || v.Type == Name }

// bit places v in a formula's mask. The request's own variables have a bit each,
// so the mask is exact for them; context variables share the rest.
func (v Var) bit() uint64 {
	switch v {
	case User:
		return 1
	case Action:
		return 2
	case Object:
		return 4
	case Namespace:
		return 8
	case Recipient:
		return 16
	}
	return 32 << (hashOf(v.Name) % 56)
}

const opaqueBit = 1 << 63

type op uint8

const (
	opAnd     op = iota // of no kids: true
	opOr                // of no kids: false
	opIn                // v is one of set
	opMatch             // v is in language
	opCompare           // v rel number
	opRelate            // v rel other
	opFlag              // v is true
	opOpaque
)

// Formula is an immutable condition in negation normal form.
type Formula struct {
	op   op
	neg  bool // on a test
	kids []*Formula
	*test
	// hash identifies the formula up to the order of its kids, and antihash its negation.
	hash, antihash uint64
	mask           uint64
}

type test struct {
	v, other Var
	set      []string  // sorted
	merged   *sync.Map // for a long set: what joining it with others gave
	language *Language
	rel      Relation
	number   ast.Number
	opaque   *Opaque
	label    string // a way to say it that reads better than the test itself
}

// The seed is random so that nobody can craft two conditions that pass for one.
var seed = maphash.MakeSeed()

func hashOf(s string) uint64 { return maphash.String(seed, s) }

func mix(a, b uint64) uint64 { return maphash.Comparable(seed, [2]uint64{a, b}) }

// True and False are the only formulas without a test.
var (
	True  = node(opAnd, nil)
	False = node(opOr, nil)
)

// Const returns True or False.
func Const(value bool) *Formula {
	if value {
		return True
	}
	return False
}

// ID is equal for formulas that differ at most in the order of their parts.
func (f *Formula) ID() uint64 { return f.hash }

func node(o op, kids []*Formula) *Formula {
	f := &Formula{op: o, kids: kids}
	for _, kid := range kids {
		f.hash += kid.hash
		f.antihash += kid.antihash
		f.mask |= kid.mask
	}
	f.hash = mix(uint64(o), f.hash)
	f.antihash = mix(uint64(o^1), f.antihash)
	return f
}

func leaf(o op, t *test, content uint64) *Formula {
	hash := mix(mix(uint64(o)<<8|uint64(t.v.Type), hashOf(t.v.Name)), content)
	return &Formula{op: o, test: t, hash: hash, antihash: bits.RotateLeft64(^hash, 29), mask: t.v.bit()}
}

// Not returns the negation of f.
func Not(f *Formula) *Formula {
	switch f {
	case True:
		return False
	case False:
		return True
	}
	g := *f
	g.hash, g.antihash = f.antihash, f.hash
	if f.test != nil {
		g.neg = !f.neg
		return &g
	}
	g.op = f.op ^ 1
	g.kids = make([]*Formula, len(f.kids))
	for i, kid := range f.kids {
		g.kids[i] = Not(kid)
	}
	return &g
}

// And returns the conjunction of the parts.
func And(parts ...*Formula) *Formula { return join(opAnd, parts) }

// Or returns the disjunction of the parts.
func Or(parts ...*Formula) *Formula { return join(opOr, parts) }

// Without returns what is true in f and not in g.
func Without(f, g *Formula) *Formula {
	if f == False || f.hash == g.hash {
		return False
	}
	return And(f, Not(g))
}

// If returns then where condition holds, and otherwise elsewhere.
func If(condition, then, otherwise *Formula) *Formula {
	if then.hash == otherwise.hash {
		return then
	}
	return Or(And(condition, then), And(Not(condition), otherwise))
}

func join(o op, parts []*Formula) *Formula {
	neutral := Const(o == opAnd)
	absorbing := Const(o != opAnd)
	only := neutral
	count := 0
	for _, part := range parts {
		if part == absorbing {
			return absorbing
		}
		if part != neutral {
			only = part
			count = count + 1
		}
	}
	if count < 2 {
		return only
	}
	kids := make([]*Formula, 0, count)
	for _, part := range parts {
		if part.op == o {
			kids = append(kids, part.kids...)
		} else {
			kids = append(kids, part)
		}
	}
	kids = mergeSets(o, kids)
	var seen hashSet
	if len(kids) > 16 {
		seen.many = make(map[uint64]bool, len(kids))
	}
	kept := kids[:0]
	for _, kid := range kids {
		if kid == absorbing || seen.has(kid.antihash) {
			return absorbing
		}
		if kid != neutral && !seen.has(kid.hash) {
			seen.add(kid.hash)
			kept = append(kept, kid)
		}
	}
	return settle(o, kept, &seen)
}

// settle uses each kid as a known truth within its siblings: a and (not a or b) is a and b.
func settle(o op, kids []*Formula, seen *hashSet) *Formula {
	changed := false
	for i, kid := range kids {
		if kid.test != nil {
			continue
		}
		opposed := func(g *Formula) bool { return seen.has(g.antihash) }
		switch {
		case slices.ContainsFunc(kid.kids, func(g *Formula) bool { return seen.has(g.hash) }):
			kids[i] = Const(o == opAnd)
			changed = true
		case slices.ContainsFunc(kid.kids, opposed):
			kids[i] = join(kid.op, slices.DeleteFunc(slices.Clone(kid.kids), opposed))
			changed = true
		}
	}
	switch {
	case changed || len(kids) < 2:
		return join(o, kids)
	default:
		return node(o, kids)
	}
}

type hashSet struct {
	few  [16]uint64
	n    int
	many map[uint64]bool
}

func (s *hashSet) has(h uint64) bool { return slices.Contains(s.few[:s.n], h) || s.many[h] }

func (s *hashSet) add(h uint64) {
	if s.many != nil {
		s.many[h] = true
		return
	}
	s.few[s.n] = h
	s.n++
}

// Conjuncts returns the parts that f joins by and.
func (f *Formula) Conjuncts() []*Formula { return f.parts(opAnd) }

func (f *Formula) parts(o op) []*Formula {
	if f.op == o {
		return f.kids
	}
	return []*Formula{f}
}
