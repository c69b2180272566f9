// Package theory gives OPA's built-in functions a meaning on operands that are not known.
//
// A call on known operands is always computed by OPA. Otherwise a built-in may have a
// translation into terms that the solver decides: startswith with a known prefix is a
// regular language, and object.get is a lookup with a fallback. Any other call stays a
// call. It then equals the same call elsewhere, and the solver assumes nothing else
// of it than the type of its result and what its axioms say.
package theory

import (
	"sync"

	"github.com/open-policy-agent/opa/v1/ast"
	"github.com/open-policy-agent/opa/v1/types"

	"github.com/proviso/proviso/reasoner/internal/logic"
)

// translation returns the value of a call of a built-in whose operands all have values.
type translation func(args []*logic.Term) *logic.Term

// translations holds the built-ins that have a theory. Each has no result exactly where OPA reports an error.
var translations = sync.OnceValue(func() map[string]translation {
	all := map[string]translation{}
	for _, add := range []func(map[string]translation){
		addComparisons, addCollections, addNumbers, addStrings, addFormatting, addPatterns, addNetworks, addTimes,
		addVersions, addEncodings,
	} {
		add(all)
	}
	return all
})

// Call returns the result of a built-in on operands that have values, and the condition
// under which OPA reports an error for it. A relation, such as walk, gives the array of its results.
func Call(builtin *ast.Builtin, args []*logic.Term) (result *logic.Term, fails *logic.Formula) {
	if translate := translations()[builtin.Name]; translate != nil {
		result = translate(args)
		return result, logic.Is(result, logic.Absent)
	}
	result = logic.Apply(plain(builtin), args...)
	missing := logic.Is(result, logic.Absent)
	if missing == logic.False {
		return result, missing
	}
	// Some built-ins, such as max of nothing, have no result and no error either.
	return result, logic.And(missing, logic.Is(logic.Apply(failureOf(builtin), args...), logic.TrueValue))
}

// External returns the result of a call that is never made, such as one that would reach the network.
// The declaration may be nil.
func External(name string, declaration *ast.Builtin, args []*logic.Term) *logic.Term {
	// What comes from outside is JSON, unless one of OPA's own functions builds it.
	const document = logic.JSON &^ logic.Absent
	f := &logic.Function{Name: name, Result: document, Members: document}
	if declaration != nil {
		f.Result = kindsOf(declaration.Decl.Result())
	}
	if declaration != nil && declaration != ast.HTTPSend && declaration != ast.JWTDecodeVerify {
		f.Members = logic.Present
	}
	if name == ast.NowNanos.Name {
		f.Result = logic.Natural
		f.Total = true
	}
	return logic.Apply(f, args...)
}

// validityExamples holds a text that is valid, and one that is not, for the built-ins that tell the two apart.
var validityExamples = map[string][]ast.Value{
	ast.NetCIDRIsValid.Name: {ast.String("203.0.113.0/24"), ast.String("other")},
	ast.SemVerIsValid.Name:  {ast.String("1.0.0"), ast.String("other")},
	ast.RegexIsValid.Name:   {ast.String("other"), ast.String("(")},
	ast.JSONIsValid.Name:    {ast.String("{}"), ast.String("other")},
}

var plainFunctions sync.Map // by name

// plain returns the function of a built-in that has no translation.
func plain(builtin *ast.Builtin) *logic.Function {
	known, ok := plainFunctions.Load(builtin.Name)
	if !ok {
		f := function(builtin)
		f.Simplify = simplifications[builtin.Name]
		if examples := validityExamples[builtin.Name]; examples != nil {
			f.Total = true
			f.Propose = func([]*logic.Term, []ast.Value, ast.Value) [][]ast.Value { return at(1, 0, examples...) }
		}
		known, _ = plainFunctions.LoadOrStore(builtin.Name, f)
	}
	return known.(*logic.Function)
}

// function returns a function that OPA computes, and of which nothing is known but the type of its result.
func function(builtin *ast.Builtin) *logic.Function {
	f := &logic.Function{Name: builtin.Name, Result: kindsOf(builtin.Decl.Result())}
	if builtin.Infix != "" {
		f.Format = "%s " + escapeFormat(builtin.Infix) + " %s"
	}
	if builtin.Relation {
		f.Result = logic.Array
	}
	f.Compute = func(args []ast.Value) *logic.Term {
		result, known := compute(builtin, args)
		if !known {
			return nil
		}
		return logic.Constant(result.Value)
	}
	return f
}

// total returns the function of a built-in that has a result exactly for operands of some kinds.
func total(builtin *ast.Builtin, operands ...logic.Type) *logic.Function {
	f := function(builtin)
	f.Operands = operands
	f.Total = true
	return f
}

func calling(f *logic.Function) translation {
	return func(args []*logic.Term) *logic.Term { return logic.Apply(f, args...) }
}

// failureOf returns the function that says whether a built-in reports an error.
func failureOf(builtin *ast.Builtin) *logic.Function {
	call := function(builtin)
	return &logic.Function{
		Name:   builtin.Name + " fails",
		Result: logic.Boolean,
		Total:  true,
		Spell: func(args []*logic.Term, spell func(*logic.Term) string) string {
			return spell(logic.Apply(call, args...)) + " fails"
		},
		Compute: func(args []ast.Value) *logic.Term {
			result, known := compute(builtin, args)
			if !known {
				return nil
			}
			return logic.Bool(logic.Const(result.Failed))
		},
	}
}

func kindsOf(t types.Type) logic.Type {
	switch t := t.(type) {
	case types.Null:
		return logic.Null
	case types.Boolean:
		return logic.Boolean
	case types.Number:
		return logic.Number
	case types.String:
		return logic.Text
	case *types.Array:
		return logic.Array
	case *types.Object:
		return logic.Object
	case *types.Set:
		return logic.Set
	case *types.NamedType:
		return kindsOf(t.Type)
	}
	return logic.Present
}

// text returns the string that a term is known to be.
func text(t *logic.Term) (string, bool) {
	s, ok := t.Value().(ast.String)
	return string(s), ok
}

// integer returns the whole number that a term is known to be.
func integer(t *logic.Term) (int, bool) {
	if n, ok := t.Value().(ast.Number); ok {
		return n.Int()
	}
	return 0, false
}

// at returns operands to try, of which only one is given.
func at(count, position int, values ...ast.Value) [][]ast.Value {
	all := make([][]ast.Value, len(values))
	for i, value := range values {
		all[i] = make([]ast.Value, count)
		all[i][position] = value
	}
	return all
}

func implies(premise, conclusion *logic.Formula) *logic.Formula {
	return logic.Or(logic.Not(premise), conclusion)
}
