package opa

import (
	"bytes"
	"encoding/json"
	"fmt"
	"strings"

	"github.com/open-policy-agent/opa/v1/ast"
)

// This file has the JSON form of assumptions, which a witness lists and --assume reads:
//
//	{"data.users": {"ann": {}}, "http.send": {"status_code": 200}, "ds.check(\"ann\")": true, "undefined": ["data.x"]}

// undefinedKey lists the unknowns that are assumed to have no value, which JSON cannot spell.
const undefinedKey = "undefined"

// String returns the reference of a document, the call with its operands, or the built-in's name for any call.
func (u Unknown) String() string {
	switch {
	case u.Path != nil:
		return u.Path.String()
	case len(u.Args) == 0:
		return u.Builtin
	}
	args := make([]string, len(u.Args))
	for i, arg := range u.Args {
		args[i] = arg.String()
	}
	return u.Builtin + "(" + strings.Join(args, ", ") + ")"
}

// JSON spells a value, with sets as arrays. It is nil for none.
func JSON(value ast.Value) json.RawMessage {
	if value == nil {
		return nil
	}
	plain, _ := ast.JSON(value) // It fails only for what is no value, such as a variable.
	var out bytes.Buffer
	encoder := json.NewEncoder(&out)
	encoder.SetEscapeHTML(false)
	_ = encoder.Encode(plain)
	return bytes.TrimSpace(out.Bytes())
}

// Document returns the assumed values as the object that [ParseAssumptions] reads.
func (a Assumptions) Document() ast.Object {
	document := ast.NewObject()
	var undefined []*ast.Term
	for _, one := range a.Values {
		if one.Value == nil {
			undefined = append(undefined, ast.StringTerm(one.String()))
		} else {
			document.Insert(ast.StringTerm(one.String()), ast.NewTerm(one.Value))
		}
	}
	if undefined != nil {
		document.Insert(ast.StringTerm(undefinedKey), ast.ArrayTerm(undefined...))
	}
	return document
}

// ParseAssumptions reads an object whose keys are spelled as by [Unknown.String].
func ParseAssumptions(document ast.Value) ([]Assumption, error) {
	object, isObject := document.(ast.Object)
	if !isObject {
		return nil, fmt.Errorf(`the assumptions are of type %s; write an object, as in {"data.users": {}, `+
			`"http.send": {"status_code": 200}}`, ast.ValueName(document))
	}
	var all []Assumption
	add := func(name *ast.Term, value ast.Value) error {
		unknown, err := parseUnknown(name)
		all = append(all, Assumption{Unknown: unknown, Value: value})
		return err
	}
	err := object.Iter(func(key, value *ast.Term) error {
		names, isArray := value.Value.(*ast.Array)
		if isArray && key.Value == ast.String(undefinedKey) {
			return names.Iter(func(name *ast.Term) error { return add(name, nil) })
		}
		return add(key, value.Value)
	})
	return all, err
}

func parseUnknown(name *ast.Term) (Unknown, error) {
	spelled, _ := name.Value.(ast.String)
	bad := fmt.Errorf(`%v names nothing to assume; write a document (data.users), a built-in (http.send) `+
		`or one call of it (ds.check("ann"))`, name)
	expr, err := ast.ParseExpr(string(spelled))
	if err != nil {
		return Unknown{}, bad
	}
	if expr.IsCall() {
		call := Unknown{Builtin: expr.Operator().String()}
		for _, operand := range expr.Operands() {
			if !ast.IsConstant(operand.Value) {
				return Unknown{}, bad
			}
			call.Args = append(call.Args, operand.Value)
		}
		return call, nil
	}
	term, isTerm := expr.Terms.(*ast.Term)
	if !isTerm {
		return Unknown{}, bad
	}
	ref, isRef := term.Value.(ast.Ref)
	_, isVar := term.Value.(ast.Var)
	switch {
	case !isVar && (!isRef || !ref.IsGround() || ref.HasPrefix(ast.InputRootRef)):
		return Unknown{}, bad
	case isRef && ref.HasPrefix(ast.DefaultRootRef):
		return Unknown{Path: ref}, nil
	}
	return Unknown{Builtin: term.String()}, nil
}

// LoggedCall reads an entry of the nd_builtin_cache in a decision log, whose key is the JSON array of the operands.
func LoggedCall(builtin, operands string, result json.RawMessage) (Assumption, error) {
	parsed, _ := ParseJSON([]byte(operands)) // What is not JSON is no array either.
	args, isArray := parsed.(*ast.Array)
	value, err := ParseJSON(result)
	if !isArray || err != nil {
		return Assumption{}, fmt.Errorf("nd_builtin_cache has a call of %s whose operands are no JSON array", builtin)
	}
	call := Assumption{Unknown: Unknown{Builtin: builtin}, Value: value}
	args.Foreach(func(arg *ast.Term) { call.Args = append(call.Args, arg.Value) })
	return call, nil
}
