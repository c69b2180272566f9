package logic

import (
	"slices"

	"github.com/open-policy-agent/opa/v1/ast"
)

// Function is what a term can call. Only Name and Result must be set; the rest lets more be decided.
// A call has no value if one of its operands has none.
type Function struct {
	// Name identifies the function: calls with the same name and operands have the same value.
	Name string
	// Format spells a call, with %s for each operand. Without it, a call is spelled name(operands).
	Format string
	// Spell does the same where a format is not enough.
	Spell func(args []*Term, spell func(*Term) string) string
	// Operands holds the kinds that each operand must have for there to be a result.
	Operands []Type
	// Result is the type of the result, and Members that of its members if it is a collection.
	Result, Members Type
	// Total is set if operands of the right kinds are enough for a result.
	Total bool
	// Parses is set if there is no result only for an operand that is malformed, such as a date that is none.
	Parses bool

	// Compute returns the result for known operands, or nil if it cannot tell. A function without
	// it is external: its result is one more unknown, and a [Model] says what it assumes for that.
	Compute func(args []ast.Value) *Term
	// Simplify may return a term that says the same as a call with unknown operands.
	Simplify func(args []*Term) *Term
	// Defined may return the exact condition under which a call has a value.
	Defined func(args []*Term) *Formula

	// Operator is set for the operations of arithmetic.
	Operator Operator
	// Edit may return the one operand that is not known, and how the call makes its text from that one's.
	Edit func(args []*Term) (*Term, Editor)
	// Separator may return the text that the call splits, and what it splits it at.
	Separator func(args []*Term) (*Term, string)
	// Axiom returns what is always true of a call. The others are more calls of this function.
	Axiom func(call *Term, others []*Term) *Formula
	// Propose returns operands to try when a call is to have a value, or none for nil.
	// It is given those that did not do, of which some may be nil.
	Propose func(args []*Term, tried []ast.Value, wanted ast.Value) [][]ast.Value
}

// Operator is an operation of arithmetic.
type Operator uint8

// The operations.
const (
	Plus Operator = iota + 1
	Minus
	Times
	Over
)

func (f *Function) operand(i int) Type {
	if i < len(f.Operands) {
		return f.Operands[i]
	}
	return Present
}

// accepts returns the condition under which the operands have the right kinds.
func (f *Function) accepts(args []*Term) *Formula {
	parts := make([]*Formula, len(args))
	for i, arg := range args {
		parts[i] = Is(arg, f.operand(i))
	}
	return And(parts...)
}

// definedOn returns the exact condition under which a call has a value, or nil if only the call can tell.
func (f *Function) definedOn(args []*Term) *Formula {
	switch {
	case f.Total:
		return f.accepts(args)
	case f.Defined != nil:
		return f.Defined(args)
	}
	return nil
}

// maxCombinations bounds the combinations of cases for which a call is made once each.
const maxCombinations = 4096

// Apply returns the result of a call.
func Apply(f *Function, args ...*Term) *Term {
	for i, arg := range args {
		if arg.kinds&f.operand(i)&Present == 0 {
			return Undefined
		}
	}
	if f.Compute != nil && !slices.ContainsFunc(args, func(arg *Term) bool { return !arg.Known() }) {
		values := make([]ast.Value, len(args))
		for i, arg := range args {
			values[i] = arg.value
		}
		if result := f.Compute(values); result != nil {
			return result
		}
	}
	if result := applyToCases(f, args, func(arg *Term) *Term { return arg }); result != nil {
		return result
	}
	if f.Simplify != nil {
		if result := f.Simplify(args); result != nil {
			return result
		}
	}
	if result := applyToCases(f, args, enumerate); result != nil {
		return result
	}
	t := &Term{op: termCall, function: f, args: args, kinds: f.Result | Absent, members: f.Members}
	if t.members == 0 {
		t.members = Present
	}
	if f.definedOn(args) == True {
		t.kinds &^= Absent
	}
	return t.finish()
}

// applyToCases makes a call for each case of an operand, or returns nil if none has cases or they are too many.
func applyToCases(f *Function, args []*Term, casesOf func(*Term) *Term) *Term {
	first := -1
	var firstCases *Term
	combinations := 1
	for i, arg := range args {
		cases := casesOf(arg)
		switch {
		case cases == nil || cases == arg && arg.op != termCases:
		case first < 0:
			first = i
			firstCases = cases
			combinations = max(1, len(cases.entries))
		default:
			combinations *= max(1, len(cases.entries))
			if combinations > maxCombinations {
				return nil
			}
		}
	}
	if first < 0 {
		return nil
	}
	with := func(value *Term) *Term {
		changed := slices.Clone(args)
		changed[first] = value
		return Apply(f, changed...)
	}
	if firstCases.op != termCases {
		return with(firstCases)
	}
	return distribute(firstCases, with)
}

// Call returns the function and the operands of a term that is a call, or nil.
func (t *Term) Call() (*Function, []*Term) {
	if t.op != termCall {
		return nil, nil
	}
	return t.function, t.args
}

// Unknown returns a condition that may be true or false, and is the same wherever the key is.
func Unknown(key, phrase string) *Formula {
	return Is(Apply(&Function{Name: "unknown " + key, Format: phrase, Result: Boolean, Total: true}), TrueValue)
}
