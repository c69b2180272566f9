package theory

import (
	"math/big"
	"slices"

	"github.com/open-policy-agent/opa/v1/ast"

	"github.com/proviso/proviso/reasoner/internal/logic"
)

func addNumbers(all map[string]translation) {
	plus := arithmetic(ast.Plus, logic.Plus)
	minus := arithmetic(ast.Minus, logic.Minus)
	all[ast.Plus.Name] = calling(plus)
	all[ast.Multiply.Name] = calling(arithmetic(ast.Multiply, logic.Times))
	all[ast.Divide.Name] = calling(division())
	all[ast.Minus.Name] = func(args []*logic.Term) *logic.Term {
		sets := both(args, logic.Set)
		if sets == logic.False {
			return logic.Apply(minus, args...)
		}
		return logic.Either(sets, difference(args[0], args[1]), logic.Apply(minus, args...))
	}
	all[ast.Rem.Name] = calling(remainder())
	all[ast.Sum.Name] = calling(sum(plus))
	all[ast.ToNumber.Name] = calling(toNumber())
	for _, builtin := range []*ast.Builtin{ast.Floor, ast.Ceil, ast.Round} {
		all[builtin.Name] = calling(rounding(builtin, plus))
	}
	abs := total(ast.Abs, logic.Number)
	abs.Axiom = func(call *logic.Term, _ []*logic.Term) *logic.Formula {
		_, args := call.Call()
		negative := logic.Test(args[0], logic.Less, logic.Int(0))
		exact := logic.Either(negative, logic.Apply(minus, logic.Int(0), args[0]), args[0])
		return implies(logic.Is(args[0], logic.Number), logic.Test(call, logic.Equal, exact))
	}
	all[ast.Abs.Name] = calling(abs)
}

func arithmetic(builtin *ast.Builtin, operator logic.Operator) *logic.Function {
	f := total(builtin, logic.Number, logic.Number)
	f.Result = logic.Number
	f.Operator = operator
	return f
}

func division() *logic.Function {
	f := arithmetic(ast.Divide, logic.Over)
	f.Total = false
	f.Defined = func(args []*logic.Term) *logic.Formula {
		return logic.Without(both(args, logic.Number), logic.Test(args[1], logic.Equal, logic.Int(0)))
	}
	return f
}

func remainder() *logic.Function {
	f := function(ast.Rem)
	f.Operands = []logic.Type{logic.Number, logic.Number}
	f.Propose = func(args []*logic.Term, tried []ast.Value, _ ast.Value) [][]ast.Value {
		const tries = 12
		start, _ := integer(logic.Constant(tried[0]))
		var values []ast.Value
		for i := 0; i < tries && !args[0].Known(); i++ {
			values = append(values, ast.InternedValue(start+i))
		}
		return at(2, 0, values...)
	}
	return f
}

// sum adds up an array whose length is known.
func sum(plus *logic.Function) *logic.Function {
	f := function(ast.Sum)
	f.Operands = []logic.Type{logic.Array | logic.Set}
	f.Simplify = func(args []*logic.Term) *logic.Term {
		elements, ok := args[0].Elements()
		if !ok || len(elements) < 2 || len(elements) > 2 && slices.ContainsFunc(elements, isFraction) {
			return nil
		}
		result := elements[0]
		for _, element := range elements[1:] {
			result = logic.Apply(plus, result, element)
		}
		return result
	}
	f.Propose = func(_ []*logic.Term, _ []ast.Value, wanted ast.Value) [][]ast.Value {
		if wanted == nil {
			return nil
		}
		return at(1, 0, ast.NewArray(ast.NewTerm(wanted)))
	}
	return f
}

func isFraction(t *logic.Term) bool {
	_, whole := integer(t)
	return t.Known() && !whole
}

// rounding stays within one of its operand.
func rounding(builtin *ast.Builtin, plus *logic.Function) *logic.Function {
	f := total(builtin, logic.Number)
	f.Axiom = func(call *logic.Term, _ []*logic.Term) *logic.Formula {
		_, args := call.Call()
		above := logic.Test(call, logic.AtLeast, logic.Apply(plus, args[0], logic.Int(1)))
		below := logic.Test(call, logic.AtMost, logic.Apply(plus, args[0], logic.Int(-1)))
		return logic.Not(logic.Or(above, below))
	}
	f.Propose = func(_ []*logic.Term, _ []ast.Value, wanted ast.Value) [][]ast.Value {
		number, _ := wanted.(ast.Number)
		exact, ok := new(big.Rat).SetString(string(number))
		if !ok {
			return nil
		}
		var near []ast.Value
		for _, quarters := range []int64{0, 1, -1, 2, -2, 3, -3, 4, -4} {
			near = append(near, ast.Number(new(big.Rat).Add(exact, big.NewRat(quarters, 4)).FloatString(2)))
		}
		return at(1, 0, append([]ast.Value{wanted}, near...)...)
	}
	return f
}

func toNumber() *logic.Function {
	f := function(ast.ToNumber)
	f.Operands = []logic.Type{logic.Null | logic.Boolean | logic.Number | logic.Text}
	f.Parses = true
	f.Simplify = func(args []*logic.Term) *logic.Term {
		if args[0].Kinds()&^logic.Absent == logic.Number {
			return args[0]
		}
		return nil
	}
	f.Propose = func(_ []*logic.Term, _ []ast.Value, wanted ast.Value) [][]ast.Value {
		if n, ok := wanted.(ast.Number); ok {
			return at(1, 0, n, ast.String(n))
		}
		return at(1, 0, ast.String("other"))
	}
	return f
}
