package opa

import (
	"context"
	"slices"
	"strconv"
	"time"

	"github.com/open-policy-agent/opa/v1/ast"
	"github.com/open-policy-agent/opa/v1/metrics"
	"github.com/open-policy-agent/opa/v1/topdown"
	"github.com/open-policy-agent/opa/v1/topdown/builtins"
)

// Assumptions give values to unknowns. A token that none of them speaks of is decoded as it stands.
type Assumptions struct {
	Values []Assumption
	// Now, unless it is zero, is what the clock reads. With it, tokens are also verified by the policy's keys.
	Now time.Time
}

// Assumption is the result of a call or the value of a document. The value is nil for undefined.
type Assumption struct {
	Unknown
	Value ast.Value
}

// Result returns the result of a call of an external built-in, or nil for none, and whether that is known.
func (a Assumptions) Result(builtin string, args []ast.Value) (ast.Value, bool) {
	i := slices.IndexFunc(
		a.Values,
		func(one Assumption) bool { return one.same(Unknown{Builtin: builtin, Args: args}) },
	)
	ofAll, assumed := a.ResultOfAll(builtin)
	switch {
	case i >= 0:
		return a.Values[i].Value, true
	case assumed:
		return ofAll, true
	case builtin == ast.JWTDecode.Name, !a.Now.IsZero() && (readsToken(builtin) || builtin == ast.NowNanos.Name):
		return a.compute(builtin, args), true
	}
	return nil, false
}

// ResultOfAll is [Assumptions.Result] for a call whose operands are not known.
func (a Assumptions) ResultOfAll(builtin string) (ast.Value, bool) {
	var result ast.Value
	assumed := false
	for _, one := range slices.Backward(a.Values) {
		if one.Builtin == builtin && one.Args == nil {
			result = one.Value
			assumed = true
		}
	}
	return result, assumed
}

// compute has OPA compute a built-in that needs nothing from outside but the time.
func (a Assumptions) compute(builtin string, args []ast.Value) (result ast.Value) {
	call := topdown.BuiltinContext{
		Context:      context.Background(),
		Metrics:      metrics.NoOp(),
		Cache:        builtins.Cache{},
		Location:     &ast.Location{},
		Time:         ast.NewTerm(ast.Number(strconv.FormatInt(a.Now.UnixNano(), 10))),
		Capabilities: capabilities(),
	}
	operands := make([]*ast.Term, len(args))
	for i, arg := range args {
		operands[i] = ast.NewTerm(arg)
	}
	// A built-in that fails is undefined.
	_ = topdown.GetBuiltin(builtin)(call, operands, func(term *ast.Term) error {
		result = term.Value
		return nil
	})
	return result
}

// DataUnder returns the base document with the assumed documents in it, and the parts that are still unknown.
// To assume a part of an unknown document is to say that it holds nothing else. To assume data itself adds to it.
func (p *Program) DataUnder(assumed Assumptions) (data ast.Value, unknown []ast.Ref) {
	data = p.Data
	unknown = p.UnknownData
	for _, one := range assumed.Values {
		if one.Path == nil {
			continue
		}
		if added, isObject := one.Value.(ast.Object); isObject && len(one.Path) == 1 {
			data = overlay(data, added)
		} else if len(one.Path) > 1 {
			data = Put(data, Keys(one.Path), one.Value)
		}
		unknown = slices.DeleteFunc(slices.Clone(unknown), func(root ast.Ref) bool {
			if len(one.Path) == 1 && one.Value != nil {
				return Find(one.Value, Keys(root)) != nil
			}
			return root.HasPrefix(one.Path) || one.Path.HasPrefix(root)
		})
	}
	return data, unknown
}

// overlay merges two documents. Where both have something that is not an object, the second one counts.
func overlay(below, above ast.Value) ast.Value {
	added, isObject := above.(ast.Object)
	if _, onObject := below.(ast.Object); !isObject || !onObject {
		return above
	}
	added.Foreach(func(key, value *ast.Term) {
		path := Keys(ast.Ref{ast.DefaultRootDocument, key})
		below = Put(below, path, overlay(Find(below, path), value.Value))
	})
	return below
}
