package logic

import (
	"context"
	"fmt"
	"slices"

	"github.com/open-policy-agent/opa/v1/ast"
)

// ForAll returns the condition under which f is known to hold whatever v is.
func ForAll(ctx context.Context, f *Formula, v Var) *Formula {
	vars := f.Vars()
	others := slices.DeleteFunc(slices.Clone(vars), func(u Var) bool { return u == v })
	switch {
	case len(others) == len(vars):
		return f
	case len(others) == 0:
		return Const(!Possible(ctx, Not(f)))
	case f.op == opAnd:
		parts := make([]*Formula, len(f.kids))
		for i, kid := range f.kids {
			parts[i] = ForAll(ctx, kid, v)
		}
		return And(parts...)
	}
	if free := slices.DeleteFunc(slices.Clone(f.parts(opOr)), func(kid *Formula) bool { return kid.Tests(v) }); len(free) > 0 {
		bound := slices.DeleteFunc(slices.Clone(f.kids), func(kid *Formula) bool { return !kid.Tests(v) })
		return Or(Or(free...), ForAll(ctx, Or(bound...), v))
	}
	if l := landmarksOf(f, v); !l.linked && !l.opaque {
		// The cases of the negation: those of f would skip values that make it false.
		if values, complete := Cases(Not(f), v); complete {
			parts := make([]*Formula, len(values))
			for i, value := range values {
				parts[i] = f.Assign(v, value)
			}
			return And(parts...)
		}
	}
	return Ask(&Opaque{
		Key: fmt.Sprint("for all ", v, f.ID()), Text: "any " + v.Name + " would do", Vars: others,
		Bind: func(u Var, value ast.Value) *Formula { return ForAll(ctx, f.Assign(u, value), v) },
	})
}

// maxTidy is the number of tests above which Tidy leaves a formula as it is.
const maxTidy = 40

// Tidy returns an equivalent formula without the tests that make no difference.
func Tidy(ctx context.Context, f *Formula) *Formula {
	switch {
	case !Possible(ctx, f):
		return False
	case !Possible(ctx, Not(f)):
		return True
	case f.size() > maxTidy:
		return f
	}
	for i := f.size() - 1; i >= 0; i-- {
		for _, value := range []*Formula{False, True} {
			n := i
			if g := f.replaceNth(&n, value); g != f && !Possible(ctx, Or(Without(f, g), Without(g, f))) {
				f = g
				i = g.size()
				break
			}
		}
	}
	return f
}

func (f *Formula) size() (n int) {
	f.visit(^uint64(0), func(*Formula) { n++ })
	return n
}

func (f *Formula) replaceNth(n *int, value *Formula) *Formula {
	return f.rewrite(^uint64(0), func(*Formula) *Formula {
		*n--
		if *n == -1 {
			return value
		}
		return nil
	})
}
