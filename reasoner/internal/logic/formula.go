package logic

import (
	"math/bits"
	"sync"
	"sync/atomic"
)

type op uint8

const (
	opAnd     op = iota // of no kids: true
	opOr                // of no kids: false
	opKind              // term has one of kinds
	opIn                // term is one of the texts in set
	opMatch             // term is a text in language
	opCompare           // term rel other
	opSome              // body holds for some member of term
)

// Formula is an immutable condition, with each negation on a single test.
type Formula struct {
	op   op
	neg  bool // on a test
	kids []*Formula
	*test
	// hash identifies the formula up to the order of its kids, and antihash its negation.
	hash, antihash uint64
	summary

	negation atomic.Pointer[Formula]
	places   atomic.Pointer[[]*Term]
}

type test struct {
	term, other *Term
	kinds       Type
	rel         Relation
	level       uint8 // of the variables of body
	body        *Formula
	set         []string  // sorted
	merged      *sync.Map // for a long set: what joining it with others gave
	language    *Language
	label       string // a way to say it that reads better than the test itself

	view atomic.Pointer[view]
}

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
		f.add(kid.summary)
	}
	f.hash = mix(uint64(o), f.hash)
	f.antihash = mix(uint64(o^1), f.antihash)
	return f
}

// leaf returns the formula of one test.
func leaf(o op, t *test) *Formula {
	f := &Formula{op: o, test: t}
	f.size = 1
	f.add(t.term.summary)
	content := t.term.ID()
	switch o {
	case opKind:
		content = mix(content, uint64(t.kinds))
	case opIn:
		var names uint64
		for _, name := range t.set {
			names += hashOf(name)
		}
		content = mix(content, names)
	case opMatch:
		content = mix(content, hashOf(t.language.Expr))
	case opCompare:
		// A sum, so that a < b and b > a are one test.
		content = mix(content, uint64(t.rel)) + mix(t.other.ID(), uint64(t.rel.Flip()))
		f.add(t.other.summary)
	case opSome:
		content = mix(content, t.body.hash)
		f.add(t.body.closed(t.level))
	}
	f.hash = mix(uint64(o), content)
	f.antihash = bits.RotateLeft64(^f.hash, 29)
	return f
}

// Not returns the negation of f.
func Not(f *Formula) *Formula {
	switch f {
	case True:
		return False
	case False:
		return True
	}
	if known := f.negation.Load(); known != nil {
		return known
	}
	g := &Formula{op: f.op, neg: !f.neg, test: f.test, hash: f.antihash, antihash: f.hash, summary: f.summary}
	if f.test == nil {
		g.op = f.op ^ 1
		g.neg = false
		g.kids = make([]*Formula, len(f.kids))
		for i, kid := range f.kids {
			g.kids[i] = Not(kid)
		}
	}
	// Parts are shared, so negating each afresh could take exponential time.
	g.negation.Store(f)
	f.negation.Store(g)
	return g
}

func negateIf(negate bool, f *Formula) *Formula {
	if negate {
		return Not(f)
	}
	return f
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

// Conjuncts returns the parts that f joins by and.
func (f *Formula) Conjuncts() []*Formula { return f.parts(opAnd) }

// Disjuncts returns the parts that f joins by or.
func (f *Formula) Disjuncts() []*Formula { return f.parts(opOr) }

func (f *Formula) parts(o op) []*Formula {
	if f.op == o {
		return f.kids
	}
	return []*Formula{f}
}

// Size returns how many tests and calls f has when it is written out.
func (f *Formula) Size() int { return int(f.size) }

// Exact reports whether f only has tests on variables that each hold one kind of scalar.
func (f *Formula) Exact() bool { return f.mask&computedBit == 0 }
