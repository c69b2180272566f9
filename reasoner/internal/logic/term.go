package logic

import (
	"iter"
	"math/big"
	"strings"
	"sync/atomic"

	"github.com/open-policy-agent/opa/v1/ast"
)

type termOp uint8

const (
	termConstant   termOp = iota
	termVariable          // variable
	termBound             // the key or the value of the loop at level
	termHandle            // handle
	termIndex             // args[0][args[1]]
	termSize              // count(args[0])
	termCall              // function(args)
	termCases             // the value of whichever of the entries is there
	termCollection        // the entries, and then the members of args[0] if there is one
)

// Term stands for a value, or for none. It is immutable.
type Term struct {
	op      termOp
	level   uint8
	kinds   Type // that it may have
	members Type // that its members may have
	summary
	hash atomic.Uint64 // zero until a constant's is asked for

	value    ast.Value
	variable Var
	function *Function
	handle   any
	label    string // of cases
	args     []*Term
	entries  []Entry
}

// Undefined is the term without a value.
var Undefined = &Term{kinds: Absent}

var (
	trueTerm  = &Term{kinds: TrueValue, value: ast.Boolean(true)}
	falseTerm = &Term{kinds: FalseValue, value: ast.Boolean(false)}
)

// Constant returns the term of a known value, or [Undefined] for nil.
func Constant(value ast.Value) *Term {
	switch kind := kindOf(value); kind {
	case Absent:
		return Undefined
	case TrueValue:
		return trueTerm
	case FalseValue:
		return falseTerm
	default:
		return &Term{kinds: kind, members: Present, value: value}
	}
}

// Int returns the term of a whole number.
func Int(n int) *Term { return Constant(ast.InternedValue(n)) }

// String returns the term of a text.
func String(text string) *Term { return Constant(ast.String(text)) }

// rankedTerms saves making a term for each test on a variable with a rank.
var rankedTerms [MaxRank + 1]atomic.Pointer[Term]

// Variable returns the term of a variable.
func Variable(v Var) *Term {
	if known := rankedTerms[v.Rank].Load(); known != nil && known.variable == v {
		return known
	}
	t := newVariable(v, JSON&^Absent)
	if v.Rank > 0 {
		rankedTerms[v.Rank].Store(t)
	}
	return t
}

func newVariable(v Var, members Type) *Term {
	t := &Term{op: termVariable, kinds: v.Type, members: members, variable: v}
	t.mask = v.bit()
	if !isScalar(v.Type) {
		t.mask |= computedBit
	}
	t.hash.Store(v.hash())
	return t
}

// isScalar reports whether a type is one kind of scalar, and sure to have a value.
func isScalar(t Type) bool {
	return t.kinds() == Text || t.kinds() == Number || t.kinds() == Boolean
}

var serial atomic.Uint64

// Handle returns a term that carries something of the caller's to the [Function.Simplify]
// of the calls that it is substituted into. Those must not leave it in their result.
func Handle(payload any) *Term {
	t := &Term{op: termHandle, kinds: Object, handle: payload}
	t.hash.Store(mix(uint64(termHandle), serial.Add(1)))
	return t
}

// Payload returns what [Handle] was given, or nil for any other term.
func (t *Term) Payload() any { return t.handle }

// Value returns the value of a constant, or nil for any other term.
func (t *Term) Value() ast.Value { return t.value }

// Var returns the variable that a term is.
func (t *Term) Var() (Var, bool) { return t.variable, t.op == termVariable }

// Known reports whether the term is a constant or [Undefined].
func (t *Term) Known() bool { return t.op == termConstant }

// Kinds returns the kinds of value that the term may have.
func (t *Term) Kinds() Type { return t.kinds.kinds() }

// ID is equal only for terms that stand for the same value.
func (t *Term) ID() uint64 {
	id := t.hash.Load()
	if id == 0 {
		id = hashOfValue(t.value)
		t.hash.Store(id)
	}
	return id
}

// hashOfValue is used in place of OPA's hash, which is the same for [1, 2] and [2, 1].
func hashOfValue(value ast.Value) uint64 {
	var content uint64
	switch v := value.(type) {
	case ast.String:
		content = hashOf(string(v))
	case ast.Number:
		content = hashOf(string(v))
		if strings.ContainsAny(string(v), ".eE-") {
			if exact, ok := rational(v); ok {
				content = hashOf(exact.RatString())
			}
		}
	default:
		for key, member := range membersOf(value) {
			content += mix(hashOfValue(key), hashOfValue(member))
		}
	}
	return mix(uint64(kindOf(value)), content)
}

// rational returns a number exactly, unless its exponent makes it too long to work with.
func rational(n ast.Number) (*big.Rat, bool) {
	const maxExponentDigits = 3
	_, exponent, _ := strings.Cut(strings.ToLower(string(n)), "e")
	if len(strings.TrimLeft(exponent, "+-0")) > maxExponentDigits {
		return nil, false
	}
	return new(big.Rat).SetString(string(n))
}

// membersOf yields the keys and values of a collection in the order in which OPA goes through them.
func membersOf(value ast.Value) iter.Seq2[ast.Value, ast.Value] {
	return func(yield func(key, member ast.Value) bool) {
		switch v := value.(type) {
		case *ast.Array:
			for i := range v.Len() {
				if !yield(ast.InternedValue(i), v.Elem(i).Value) {
					return
				}
			}
		case ast.Object:
			v.Until(func(key, member *ast.Term) bool { return !yield(key.Value, member.Value) })
		case ast.Set:
			v.Until(func(member *ast.Term) bool { return !yield(member.Value, member.Value) })
		}
	}
}

// finish works out the hash and the summary of a term that has parts.
func (t *Term) finish() *Term {
	hash := uint64(t.op)
	switch t.op {
	case termCall:
		hash = mix(hash, hashOf(t.function.Name))
		if t.function.Compute == nil {
			t.mask |= externalBit
		}
	case termCollection:
		hash = mix(hash, uint64(t.kinds))
	}
	for _, arg := range t.args {
		hash = mix(hash, arg.ID())
		t.add(arg.summary)
	}
	for _, entry := range t.entries {
		hash = mix(hash, entry.hash())
		t.add(entry.summary())
	}
	t.mask |= computedBit
	if t.op == termIndex {
		t.mask |= sharedBit(hash) // so that a walk can tell the fields of one variable apart
	} else {
		t.size = min(t.size+1, maxSize)
	}
	t.hash.Store(hash)
	return t
}

// same reports whether two terms are known to stand for the same value.
func same(a, b *Term) bool {
	return a == b || a.op == b.op && a.kinds == b.kinds && a.ID() == b.ID()
}

// Bool returns the term that is true or false as the formula is.
func Bool(f *Formula) *Term { return Either(f, trueTerm, falseTerm) }

// Truthy tests that a term has a value other than false, as an expression of Rego must.
func Truthy(t *Term) *Formula { return Is(t, Present&^FalseValue) }
