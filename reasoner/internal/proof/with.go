package proof

import (
	"cmp"
	"slices"

	"github.com/open-policy-agent/opa/v1/ast"
)

// override is a "with" that is in force.
type override struct {
	with   *ast.With // with its variables replaced by their values
	origin Origin    // of the value
}

// inside returns the explainer for what an expression evaluates, which sees the expression's withs.
func (e *Explainer) inside(expr *ast.Expr, s scope) *Explainer {
	if len(expr.With) == 0 {
		return e
	}
	inner := *e
	for _, with := range expr.With {
		o := override{with: with}
		// A function that stands in for another has no value.
		if !e.namesFunction(with.Value) {
			o.with = &ast.With{Target: with.Target, Value: cmp.Or(e.valueOf(with.Value, s), with.Value)}
			o.origin = e.origin(with.Value, s)
		}
		inner.overrides = append(slices.Clip(inner.overrides), o)
	}
	return &inner
}

func (e *Explainer) namesFunction(term *ast.Term) bool {
	ref, isRef := term.Value.(ast.Ref)
	return isRef && e.program.Compiler.GetArity(ref) > 0 || ast.BuiltinMap[term.String()] != nil
}

// overridden returns an expression that is evaluated under the withs in force.
func (e *Explainer) overridden(expr *ast.Expr) *ast.Expr {
	if e.overrides == nil {
		return expr
	}
	copied := *expr
	copied.With = nil
	for _, o := range e.overrides {
		copied.With = append(copied.With, o.with)
	}
	copied.With = append(copied.With, expr.With...)
	return &copied
}

// replacement returns the innermost with that replaces exactly a path or a function, and whether there is one.
func (e *Explainer) replacement(path ast.Ref) (override, bool) {
	for _, o := range slices.Backward(e.overrides) {
		if o.with.Target.String() == path.String() {
			return o, true
		}
	}
	return override{}, false
}

// withOverrides returns the origin of the document at a path, with the parts that withs replace.
func (e *Explainer) withOverrides(path ast.Ref, original Origin) Origin {
	if e.overrides == nil {
		return original
	}
	if o, replaced := e.replacement(path); replaced {
		original = o.origin
	}
	var below []Origin
	for _, o := range e.overrides {
		target, _ := o.with.Target.Value.(ast.Ref)
		if len(target) > len(path) && target.HasPrefix(path) {
			below = append(below, o.origin)
		}
	}
	if below == nil {
		return original
	}
	return Origin{
		All:         func() []*Node { return slices.Concat(original.Whole(), wholes(below)) },
		Part:        func(key *ast.Term) Origin { return e.withOverrides(path.Append(key), original.at(key)) },
		Transparent: true,
	}
}
