package proof

import (
	"slices"

	"github.com/open-policy-agent/opa/v1/ast"
)

// This file traces the built-ins that make one collection from others.

// membership explains, for each member of one collection, whether another has it.
func membership(of, in operand) []*Node {
	if in.Member == nil {
		return in.Whole()
	}
	var nodes []*Node
	shown := 0
	for _, element := range members(of.value) {
		if shown == maxMembers {
			return append(nodes, CutShort("members"))
		}
		nodes = append(nodes, in.has(element)...)
		shown++
	}
	return nodes
}

// eachHas explains, for each of several collections, whether it has an element.
func eachHas(collections []operand, element *ast.Term) []*Node {
	var nodes []*Node
	for _, c := range collections {
		nodes = append(nodes, c.has(element)...)
	}
	return nodes
}

// traceIntersection explains the whole result by the smallest set, and by whether the others have its members.
func traceIntersection(sets []operand, _ *ast.Term) Origin {
	smallest := 0
	for i, set := range sets {
		n, _ := size(set.value)
		least, _ := size(sets[smallest].value)
		if n < least {
			smallest = i
		}
	}
	all := func() []*Node {
		var nodes []*Node
		for i, set := range sets {
			if i == smallest {
				nodes = append(nodes, set.Whole()...)
			} else {
				nodes = append(nodes, membership(sets[smallest], set)...)
			}
		}
		return nodes
	}
	return SetOrigin(all, func(element *ast.Term) []*Node {
		for _, set := range sets {
			if !contains(set.value, element) {
				return set.has(element)
			}
		}
		return eachHas(sets, element)
	})
}

func traceUnion(sets []operand, _ *ast.Term) Origin {
	all := func() []*Node { return allOf(sets...) }
	return SetOrigin(all, func(element *ast.Term) []*Node {
		for _, set := range sets {
			if contains(set.value, element) {
				return set.has(element)
			}
		}
		return eachHas(sets, element)
	})
}

// ofEachSet turns the tracer of an operator on sets into that of the function which takes a set of sets.
func ofEachSet(trace func([]operand, *ast.Term) Origin) func([]operand, *ast.Term) Origin {
	return func(args []operand, result *ast.Term) Origin {
		n, _ := size(args[0].value)
		if n == 0 || n > maxMembers || args[0].Part == nil {
			return Origin{Via: args[0].Whole()}
		}
		var sets []operand
		for key := range members(args[0].value) {
			sets = append(sets, args[0].child(key))
		}
		return trace(sets, result)
	}
}

// traceDifference traces a - b, which subtracts numbers too.
func traceDifference(args []operand, _ *ast.Term) Origin {
	kept := args[0]
	removed := args[1]
	if !isType[ast.Set](kept.value) {
		return Origin{Via: allOf(args...)}
	}
	all := func() []*Node { return slices.Concat(kept.Whole(), membership(kept, removed)) }
	return SetOrigin(all, func(element *ast.Term) []*Node {
		if !contains(kept.value, element) {
			return kept.has(element)
		}
		return eachHas(args, element)
	})
}

func traceConcat(arrays []operand, result *ast.Term) Origin {
	o := traceUnion(arrays, result)
	o.Part = func(key *ast.Term) Origin {
		position, _ := key.Value.(ast.Number)
		i, isInt := position.Int()
		firstSize, _ := size(arrays[0].value)
		switch {
		case !isInt || find(result, ast.Ref{key}) == nil:
			return Origin{Via: allOf(arrays...)}
		case i < firstSize:
			return arrays[0].at(key)
		}
		return arrays[1].at(ast.InternedTerm(i - firstSize))
	}
	return o
}

// traceReordering keeps membership only, since which element is at a position depends on them all.
func traceReordering(args []operand, _ *ast.Term) Origin {
	return Origin{All: args[0].Whole, Member: args[0].has}
}
