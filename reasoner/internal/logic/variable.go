package logic

import (
	"hash/maphash"

	"github.com/open-policy-agent/opa/v1/ast"
)

// Type is a set of kinds of value.
type Type uint16

// The kinds, in the order in which Rego sorts them, and having no value.
const (
	Null Type = 1 << iota
	FalseValue
	TrueValue
	Number
	Text
	Array
	Object
	Set
	Absent

	nonEmpty // of a text
	natural  // of a number: whole and not negative
	sparse   // of an array: it is what remains of another, so its members keep their places there
)

// The types that join or narrow the kinds.
const (
	Boolean    = FalseValue | TrueValue
	Name       = Text | nonEmpty
	Natural    = Number | natural
	Collection = Array | Object | Set
	Present    = Null | Boolean | Number | Text | Collection
	// JSON is any value that a document can hold, or none.
	JSON = Present&^Set | Absent

	anyKind = Present | Absent
)

func (t Type) kinds() Type { return t & anyKind }

// within reports whether every value of t, if it has one, is of the given kinds.
func (t Type) within(kinds Type) bool { return t&Present&^kinds == 0 }

func kindOf(value ast.Value) Type {
	switch v := value.(type) {
	case ast.Null:
		return Null
	case ast.Boolean:
		if v {
			return TrueValue
		}
		return FalseValue
	case ast.Number:
		return Number
	case ast.String:
		return Text
	case *ast.Array:
		return Array
	case ast.Object:
		return Object
	case ast.Set:
		return Set
	}
	return Absent
}

// Var is something unknown, such as a part of a request.
type Var struct {
	Name string
	Type Type
	// Rank, from 1 to [MaxRank], marks the few variables that most formulas test. They are
	// solved for first, and looking for one in a formula costs nothing. No two share a rank.
	Rank uint8

	id uint64 // tells apart the variables that this package makes, which have no name
}

// MaxRank is the highest rank of a variable.
const MaxRank = 8

// Sample returns some value of the variable's type, or nil if it need not have one.
func (v Var) Sample() ast.Value { return sampleOf(v.Type) }

func sampleOf(t Type) ast.Value {
	switch {
	case t&Absent != 0:
		return nil
	case t&Text != 0:
		return ast.String("other")
	case t&Number != 0:
		return ast.Number("0")
	case t&FalseValue != 0:
		return ast.Boolean(false)
	case t&TrueValue != 0:
		return ast.Boolean(true)
	case t&Array != 0:
		return ast.NewArray()
	case t&Object != 0:
		return ast.NewObject()
	case t&Set != 0:
		return ast.NewSet()
	}
	return ast.Null{}
}

func (v Var) hash() uint64 {
	if v.id != 0 {
		return mix(v.id, uint64(v.Type))
	}
	return mix(hashOf(v.Name), uint64(v.Type))
}

// bit is the variable's place in a mask. It is exact only for a variable with a rank.
func (v Var) bit() uint64 {
	if v.Rank > 0 {
		return 1 << (v.Rank - 1)
	}
	return sharedBit(v.hash())
}

// A mask has one bit for each rank, bits that all other variables share, and these flags.
const (
	computedBit = 1 << 63 // there is more than tests on variables that each hold one kind of scalar
	externalBit = 1 << 62 // there is a call that nothing can compute
	unknownBits = externalBit - 1
)

func sharedBit(hash uint64) uint64 { return 1 << (MaxRank + hash%(62-MaxRank)) }

// summary says what is inside a term or formula, so that a walk can pass over it.
type summary struct {
	mask   uint64
	size   uint32 // how many tests it has when written out; it stops counting at maxSize
	free   uint32 // a bit for each level of loop whose variables it uses from outside
	height uint8  // how deep the loops inside it nest
}

const maxSize = 1 << 30

func (s *summary) add(part summary) {
	s.mask |= part.mask
	s.size = min(s.size+part.size, maxSize)
	s.free |= part.free
	s.height = max(s.height, part.height)
}

// The seed is random so that nobody can craft two conditions that pass for one.
// Nothing that is shown may therefore depend on the order of hashes.
var seed = maphash.MakeSeed()

func hashOf(s string) uint64 { return maphash.String(seed, s) }

func mix(a, b uint64) uint64 { return maphash.Comparable(seed, [2]uint64{a, b}) }
