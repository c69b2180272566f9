package symbolic

import (
	"reflect"
	"regexp"
	"slices"
	"strings"

	"github.com/open-policy-agent/opa/v1/ast"
	"github.com/open-policy-agent/opa/v1/types"

	"github.com/proviso/proviso/reasoner/internal/policy"
)

// This file says which of the expressions that OPA put off may fail once they run.

// total lists built-ins that cannot fail on operands of their declared types.
var total = strings.Fields(`plus minus mul abs round ceil floor count startswith endswith contains lower upper
	trim trim_left trim_right trim_prefix trim_suffix trim_space split replace concat sprintf internal.template_string
	object.get object.keys strings.any_prefix_match strings.any_suffix_match and or
	type_name is_number is_string is_boolean is_array is_set is_object is_null`)

var (
	anyObject = types.NewObject(nil, types.NewDynamicProperty(types.A, types.A))
	anySet    = types.NewSet(types.A)
)

// putOff takes note of an expression: whether it may fail, and the types of the variables that it sets.
func (w *watcher) putOff(expr *ast.Expr) {
	if expr.Negated {
		return // What it negates was put off before it.
	}
	ast.WalkExprs(expr, func(e *ast.Expr) bool {
		call, result := splitCall(e, builtinArity)
		if call == nil || builtinNamed(call[0].String()) == nil {
			return false
		}
		w.fallible = w.fallible || w.mayRefuse(call)
		if e.IsEquality() {
			w.set(call[1], w.typeOf(call[2]))
			w.set(call[2], w.typeOf(call[1]))
		} else if result != nil {
			w.set(result, w.resultOf(call))
		}
		return false
	})
	ast.WalkClosures(expr, func(closure any) bool {
		_, keyed := closure.(*ast.ObjectComprehension) // One key may get two values.
		w.fallible = w.fallible || keyed
		return keyed
	})
	// Rules that were put off whole are not looked into.
	if reads := w.rule.Reads; !w.fallible && (reads.Partial || len(reads.Ambiguous) > 0) {
		w.fallible = w.reachOf(expr).rules
	}
}

func (w *watcher) set(term *ast.Term, kind types.Type) {
	if v, ok := local(term); ok && kind != nil {
		w.types[v] = kind
	} else if ok {
		delete(w.types, v)
	}
}

func (w *watcher) resultOf(call ast.Call) types.Type {
	switch name := call[0].String(); name {
	case ast.Minus.Name:
		return w.typeOf(call[1])
	case rolesCall:
		return types.NewSet(types.S)
	case ast.ObjectGet.Name:
		key, isName := call[2].Value.(ast.String)
		if ref, ok := w.refs(call[1]); ok && isName {
			return w.typeOf(ast.NewTerm(ref.Append(ast.NewTerm(key))))
		}
		return nil
	default:
		return builtinNamed(name).Decl.Result()
	}
}

// refs returns the part of the input that a term is or was set to.
func (w *watcher) refs(term *ast.Term) (ast.Ref, bool) {
	for _, expr := range slices.Backward(w.saved) {
		for side := 0; side < 2 && expr.IsEquality(); side++ {
			if ref, ok := expr.Operand(side).Value.(ast.Ref); ok && expr.Operand(1-side).Equal(term) {
				return ref, ref.HasPrefix(ast.InputRootRef)
			}
		}
	}
	return nil, false
}

// typeOf returns the type of a term, or nil if it is not known. That of a collection that is written out is left to fits.
func (w *watcher) typeOf(term *ast.Term) types.Type {
	value := term.Value
	if v, ok := w.variable(term); ok {
		value = v.Sample()
	}
	switch v := value.(type) {
	case ast.String:
		return types.S
	case ast.Number:
		return types.N
	case ast.Boolean:
		return types.B
	case ast.Null:
		return types.Nl
	case ast.Var:
		if ast.InputRootDocument.Equal(term) {
			return anyObject
		}
		// Inside a negation or an every, OPA adds the number of the query to a variable's name.
		if kind := w.types[v]; kind != nil {
			return kind
		}
		return w.types[ast.Var(strings.TrimRight(string(v), "0123456789"))]
	case *ast.SetComprehension:
		return anySet
	case *ast.ArrayComprehension:
		return types.NewArray(nil, types.A)
	case ast.Ref:
		return w.typeOfRef(v)
	}
	return nil
}

func (w *watcher) typeOfRef(ref ast.Ref) types.Type {
	switch head := w.typeOf(ast.NewTerm(ref[0].Value)); {
	case w.plain(ast.NewTerm(ref)):
		return anyObject
	case isSupport(ref):
		compiler, _ := w.compiler()
		if rules := compiler.GetRulesExact(ast.DefaultRootRef.Concat(ref[2:])); len(rules) > 0 {
			return compiler.TypeEnv.GetByRef(rules[0].Ref())
		}
	case len(ref) == 2 && head != nil && !ref.HasPrefix(ast.InputRootRef):
		return types.Values(head)
	}
	return nil
}

// fits reports whether a term is sure to have a type.
func (w *watcher) fits(term *ast.Term, want types.Type) bool {
	if choices, ok := want.(types.Any); ok {
		return len(choices) == 0 || slices.ContainsFunc(choices, func(choice types.Type) bool { return w.fits(term, choice) })
	}
	if have := w.typeOf(term); have != nil {
		return types.Compare(have, want) == 0 || reflect.TypeOf(have) == reflect.TypeOf(want) && types.Compare(types.Values(want), types.A) == 0
	}
	_, members, _ := (&translator{task: w.task}).members(term)
	kind, _, _ := strings.Cut(want.String(), "[")
	return kind == ast.ValueName(term.Value) && !slices.ContainsFunc(members, func(member *ast.Term) bool { return !w.fits(member, types.Values(want)) })
}

func (w *watcher) mayRefuse(call ast.Call) bool {
	name := call[0].String()
	if policy.Compares(name) || declarations[name] != nil {
		return false
	}
	for i, arg := range call[1:] {
		if !w.fits(arg, builtinNamed(name).Decl.FuncArgs().Arg(i)) {
			return true
		}
	}
	switch name {
	case ast.Divide.Name:
		return !ast.IsConstant(call[2].Value) || call[2].Value.Compare(ast.Number("0")) == 0
	case ast.Minus.Name:
		return !w.fits(call[1], types.N) || !w.fits(call[2], types.N)
	case ast.RegexMatch.Name:
		pattern, known := call[1].Value.(ast.String)
		_, err := regexp.Compile(string(pattern))
		return !known || err != nil
	case ast.GlobMatch.Name:
		return globExpr(call[1], call[2]) == ""
	}
	return !slices.Contains(total, name)
}
