package proof

import (
	"math/big"
	"slices"
	"sort"

	"github.com/open-policy-agent/opa/v1/ast"
)

// This file traces comparisons, and the aggregates whose results they compare. To be above a limit,
// a count needs only some members; to be below one, or equal to one, it needs them all.

func traceEquality(args []operand, _ *ast.Term) Origin {
	if args[0].value.Equal(args[1].value) {
		return Origin{Via: allOf(args...)}
	}
	return Origin{Via: different(args[0], args[1])}
}

// different explains two values that are not equal. Either may be undefined.
func different(left, right operand) []*Node {
	leftSize, leftIsCollection := size(left.value)
	rightSize, rightIsCollection := size(right.value)
	switch {
	case leftIsCollection && rightIsCollection && leftSize > 0 && rightSize == 0:
		return slices.Concat(left.firstKeys(1), right.Whole())
	case leftIsCollection && rightIsCollection && leftSize == 0 && rightSize > 0:
		return slices.Concat(left.Whole(), right.firstKeys(1))
	}
	return ordered(left, right, true, true)
}

// traceOrder returns the tracer of a comparison whose outcome says whether one operand, 0 or 1, is
// strictly the greater: a > b and a <= b both ask that of a.
func traceOrder(asked int) func([]operand, *ast.Term) Origin {
	return func(args []operand, _ *ast.Term) Origin {
		return Origin{Via: ordered(args[0], args[1], asked == 0, asked == 1)}
	}
}

// ordered explains how two numbers compare. The flags say of each side whether, if it is the greater,
// it must be shown to be strictly so. Values that are not numbers are explained whole.
func ordered(left, right operand, strictLeft, strictRight bool) []*Node {
	if left.beyond == nil && right.beyond == nil {
		return allOf(left, right)
	}
	l, leftIsNumber := number(left.value)
	r, rightIsNumber := number(right.value)
	if !leftIsNumber || !rightIsNumber {
		return allOf(left, right)
	}
	order := l.Cmp(r)
	leftAbove := order > 0 || order == 0 && !strictLeft
	strict := strictRight
	if leftAbove {
		strict = strictLeft
	}
	return slices.Concat(
		left.isBeyond(bound{limit: r, above: leftAbove, strict: strict}),
		right.isBeyond(bound{limit: l, above: !leftAbove, strict: strict}),
	)
}

func traceCount(args []operand, _ *ast.Term) Origin {
	counted := args[0]
	n, isCollection := size(counted.value)
	if !isCollection {
		return Origin{Via: counted.Whole()}
	}
	beyond := func(b bound) []*Node {
		if !b.above {
			return nil
		}
		needed := sort.Search(n, func(i int) bool { return b.exceededBy(big.NewRat(int64(i), 1)) })
		return counted.firstKeys(needed)
	}
	return Origin{All: counted.allKeys, beyond: beyond}
}

// traceSum cites, for a sum above a limit, every negative member and the largest of the others.
func traceSum(args []operand, _ *ast.Term) Origin {
	summed := args[0]
	type addend struct {
		key   *ast.Term
		value *big.Rat
	}
	beyond := func(b bound) []*Node {
		if !b.above || summed.Part == nil {
			return nil
		}
		var nodes []*Node
		var positive []addend
		total := new(big.Rat)
		add := func(a addend) {
			total.Add(total, a.value)
			nodes = append(nodes, summed.at(a.key).Whole()...)
		}
		for key, member := range members(summed.value) {
			value, ok := number(member)
			switch {
			case !ok:
				return nil
			case value.Sign() < 0:
				add(addend{key, value})
			default:
				positive = append(positive, addend{key, value})
			}
		}
		slices.SortStableFunc(positive, func(a, b addend) int { return b.value.Cmp(a.value) })
		for i, a := range positive {
			if b.exceededBy(total) {
				break
			}
			if i == maxMembers {
				return append(nodes, CutShort("members"))
			}
			add(a)
		}
		return nodes
	}
	return Origin{All: summed.Whole, beyond: beyond}
}

// traceExtreme returns the tracer of max or of min. One member shows that a maximum is above a limit.
// Anything else needs all members, and that one goes first so that a folded proof still shows it.
func traceExtreme(isMax bool) func([]operand, *ast.Term) Origin {
	return func(args []operand, result *ast.Term) Origin {
		searched := args[0]
		if result == nil {
			return Origin{Via: searched.Whole()}
		}
		all := func() []*Node { return slices.Concat(searched.has(result), searched.Whole()) }
		beyond := func(b bound) []*Node {
			if b.above != isMax {
				return nil
			}
			return searched.has(result)
		}
		return Origin{All: all, beyond: beyond}
	}
}
