package logic

import (
	"math/big"
	"slices"
	"unicode/utf8"

	"github.com/open-policy-agent/opa/v1/ast"
)

// Size returns how many members a collection has, or how many characters a text has.
func Size(t *Term) *Term {
	switch v := t.value.(type) {
	case ast.String:
		return Int(utf8.RuneCountInString(string(v)))
	case interface{ Len() int }:
		return Int(v.Len())
	}
	switch {
	case t.kinds&(Text|Collection) == 0:
		return Undefined
	case t.op == termCases:
		return distribute(t, Size)
	case t.rest() != nil:
		return Apply(addition, Size(ArrayOf(t.entries)), Size(t.rest()))
	}
	if conditions, ok := distinctMembers(t); ok && And(conditions...) == True {
		return Int(len(conditions))
	}
	size := &Term{op: termSize, kinds: Natural, args: []*Term{t}}
	if t.Kinds()&^(Text|Collection) != 0 {
		size.kinds |= Absent
	}
	return size.finish()
}

// addition adds sizes.
var addition = &Function{
	Name:     "size plus",
	Format:   "%s + %s",
	Operands: []Type{Number, Number},
	Result:   Natural,
	Total:    true,
	Operator: Plus,
	Compute: func(args []ast.Value) *Term {
		a, _ := rational(args[0].(ast.Number))
		b, _ := rational(args[1].(ast.Number))
		return Constant(decimal(a.Add(a, b)))
	},
}

// maxCounted is the most members that are counted one by one, each under its condition.
const maxCounted = 64

// distinctMembers returns, for a collection that is written out without loops,
// the condition under which each entry is there and is not a repeat.
func distinctMembers(t *Term) ([]*Formula, bool) {
	if t.op != termCollection || t.rest() != nil || slices.ContainsFunc(t.entries, isLoop) {
		return nil, false
	}
	_, keysKnown := t.inOrder()
	mayRepeat := t.kinds != Array && !keysKnown
	if mayRepeat && len(t.entries) > maxCounted {
		return nil, false
	}
	conditions := make([]*Formula, len(t.entries))
	for i, e := range t.entries {
		conditions[i] = e.when
		if mayRepeat {
			repeats := Some(t.entries[:i], func(key, _ *Term) *Formula { return Test(e.key, Equal, key) })
			conditions[i] = Without(e.when, repeats)
		}
	}
	return conditions, true
}

// thresholds returns, for each number from 0 to most, the condition under which so many of some conditions hold.
func thresholds(conditions []*Formula, most int) []*Formula {
	atLeast := make([]*Formula, most+1)
	for n := range atLeast {
		atLeast[n] = Const(n == 0)
	}
	if len(conditions) < 2 {
		if len(conditions) == 1 && most > 0 {
			atLeast[1] = conditions[0]
		}
		return atLeast
	}
	half := len(conditions) / 2
	left := thresholds(conditions[:half], most)
	right := thresholds(conditions[half:], most)
	for n := 1; n <= min(most, len(conditions)); n++ {
		var ways []*Formula
		for fromLeft := n; fromLeft >= 0; fromLeft-- {
			ways = append(ways, And(left[fromLeft], right[n-fromLeft]))
		}
		atLeast[n] = Or(ways...)
	}
	return atLeast
}

// enumerateSizes returns the size of a small collection as cases, or nil.
func enumerateSizes(t *Term) *Term {
	conditions, ok := distinctMembers(t)
	if !ok || len(conditions) > maxCounted {
		return nil
	}
	atLeast := thresholds(conditions, len(conditions)+1)
	var cases []Entry
	for n := range len(conditions) + 1 {
		cases = append(cases, When(Without(atLeast[n], atLeast[n+1]), One(nil, Int(n)))...)
	}
	return Choose(cases)
}

// testSize compares the size of a collection with a number by asking for its members, or returns nil.
// It asks for no more than so many members of a loop at once.
func testSize(t *Term, rel Relation, limit ast.Number, atOnce int) *Formula {
	exact, ok := rational(limit)
	if !ok || t.op != termCollection {
		return nil
	}
	floor := new(big.Int).Div(exact.Num(), exact.Denom())
	if floor.CmpAbs(big.NewInt(maxCounted)) > 0 {
		return nil
	}
	above := int(floor.Int64()) + 1
	reaches := above
	if exact.IsInt() {
		reaches--
	}
	// Only what the relation tells apart is asked for, since each further member costs more.
	lower := True
	if rel.admits(-1) != rel.admits(0) {
		lower = atLeast(t, reaches, atOnce)
	}
	upper := False
	if rel.admits(0) != rel.admits(1) {
		upper = atLeast(t, above, atOnce)
	}
	if lower == nil || upper == nil {
		return nil
	}
	return negateIf(!rel.admits(0), Without(lower, upper))
}

// maxDistinct is the most members of a loop that the solver asks for at once.
const maxDistinct = 4

// spelledOut returns a comparison of the size of a collection with a number as tests on its members, or nil.
func spelledOut(t *Formula) *Formula {
	if t.op != opCompare || t.term.op != termSize {
		return nil
	}
	limit, ok := t.other.value.(ast.Number)
	if !ok {
		return nil
	}
	if f := testSize(t.term.args[0], t.rel, limit, maxDistinct); f != nil {
		return negateIf(t.neg, f)
	}
	return nil
}

// atLeast returns the condition under which a collection that is written out has n members or more, or nil.
func atLeast(t *Term, n, atOnce int) *Formula {
	if n <= 1 {
		return Or(Const(n <= 0), Some(t.entries, always))
	}
	if conditions, ok := distinctMembers(t); ok {
		return thresholds(conditions, n)[n]
	}
	if n > atOnce || len(t.entries) > maxDistinct {
		return nil
	}
	entries := t.entries
	if t.kinds == Array {
		entries = byOrigin(entries, nil)
	}
	var more func(earlier []*Term) *Formula
	more = func(earlier []*Term) *Formula {
		if len(earlier) == n {
			return True
		}
		return Some(entries, func(key, _ *Term) *Formula {
			var parts []*Formula
			for _, other := range earlier {
				parts = append(parts, Not(Test(key, Equal, other)))
			}
			return And(And(parts...), more(append(slices.Clip(earlier), key)))
		})
	}
	return more(nil)
}

// byOrigin gives each entry a key that says where it comes from, so that equal values count apart.
func byOrigin(entries []Entry, path []*Term) []Entry {
	var all []Entry
	for i, e := range entries {
		here := append(slices.Clip(path), Int(i))
		var inner []Entry
		switch {
		case e.over != nil:
			inner = Each(e.over, func(key, value *Term) []Entry {
				return byOrigin(e.at(key, value), append(slices.Clip(here), key))
			})
		case e.group != nil:
			inner = byOrigin(e.group, here)
		default:
			inner = One(Tuple(here...), e.value)
		}
		all = append(all, When(e.when, inner)...)
	}
	return all
}
