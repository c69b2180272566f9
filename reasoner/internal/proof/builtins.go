package proof

import (
	"slices"

	"github.com/open-policy-agent/opa/v1/ast"
)

// tracers has, for each built-in whose result rests on only a part of its operands, the function that
// says which. A tracer is given defined operands, and the result unless that is undefined or false.
var tracers = map[string]func(args []operand, result *ast.Term) Origin{
	ast.Member.Name:        traceMember,
	ast.MemberWithKey.Name: traceMemberWithKey,
	ast.ObjectGet.Name:     traceObjectGet,
	ast.ObjectKeys.Name:    traceObjectKeys,

	ast.Equal.Name:         traceEquality,
	ast.NotEqual.Name:      traceEquality,
	ast.GreaterThan.Name:   traceOrder(0),
	ast.LessThanEq.Name:    traceOrder(0),
	ast.LessThan.Name:      traceOrder(1),
	ast.GreaterThanEq.Name: traceOrder(1),

	ast.Count.Name: traceCount,
	ast.Sum.Name:   traceSum,
	ast.Max.Name:   traceExtreme(true),
	ast.Min.Name:   traceExtreme(false),

	ast.And.Name:          traceIntersection,
	ast.Intersection.Name: ofEachSet(traceIntersection),
	ast.Or.Name:           traceUnion,
	ast.Union.Name:        ofEachSet(traceUnion),
	ast.Minus.Name:        traceDifference,
	ast.ArrayConcat.Name:  traceConcat,
	ast.Sort.Name:         traceReordering,
	ast.ArrayReverse.Name: traceReordering,

	ast.ReachableBuiltin.Name:      traceReachable,
	ast.ReachablePathsBuiltin.Name: traceReachablePaths,
	ast.WalkBuiltin.Name:           traceWalk,
}

// ofBuiltin is the origin of a built-in's result. Without a tracer, that is all of its operands.
func ofBuiltin(name string, c call, result *ast.Term) Origin {
	trace := tracers[name]
	if trace == nil {
		return Origin{Via: wholes(c.origins)}
	}
	args := make([]operand, len(c.args))
	for i := range args {
		args[i] = operand{c.origins[i], c.args[i]}
	}
	return trace(args, result)
}

// allOf explains all of several operands.
func allOf(args ...operand) []*Node {
	var nodes []*Node
	for _, arg := range args {
		nodes = append(nodes, arg.Whole()...)
	}
	return nodes
}

func traceMember(args []operand, _ *ast.Term) Origin {
	element := args[0]
	return Origin{Via: slices.Concat(element.Whole(), args[1].has(element.value))}
}

func traceMemberWithKey(args []operand, _ *ast.Term) Origin {
	key := args[0]
	return Origin{Via: allOf(key, args[1], args[2].child(key.value))}
}

func traceObjectGet(args []operand, _ *ast.Term) Origin {
	found := args[0]
	key := args[1]
	fallback := args[2]
	if isType[*ast.Array](key.value) {
		for _, step := range members(key.value) {
			found = found.child(step)
		}
	} else {
		found = found.child(key.value)
	}
	if found.value != nil {
		return found.after(key.Whole())
	}
	if fallback.All == nil {
		// Looking further into the absent value names all of what was looked for.
		return found.after(allOf(key, fallback))
	}
	return fallback.after(allOf(key, found))
}

func traceObjectKeys(args []operand, _ *ast.Term) Origin {
	object := args[0]
	return SetOrigin(object.allKeys, func(key *ast.Term) []*Node { return object.at(key).presence() })
}
