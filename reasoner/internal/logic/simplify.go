package logic

import (
	"context"
	"fmt"
	"slices"
	"strings"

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
		return f.mapKids(func(kid *Formula) *Formula { return ForAll(ctx, kid, v) })
	}
	depends := func(kid *Formula) bool { return kid.Tests(v) }
	if free := slices.DeleteFunc(slices.Clone(f.Disjuncts()), depends); len(free) > 0 {
		tied := slices.DeleteFunc(slices.Clone(f.kids), func(kid *Formula) bool { return !depends(kid) })
		return Or(Or(free...), ForAll(ctx, Or(tied...), v))
	}
	if l := landmarksOf(f, v); v.Type.kinds() == Boolean || !l.unknown && len(l.group) == 1 {
		// The cases of the negation: those of f would skip values that make it false.
		if values, complete := Cases(Not(f), v); complete {
			parts := make([]*Formula, len(values))
			for i, value := range values {
				parts[i] = f.Assign(v, value)
			}
			return And(parts...)
		}
	}
	return forAllLater(ctx, f, v, others)
}

// forAllLater puts off ForAll until the other variables are known.
func forAllLater(ctx context.Context, f *Formula, v Var, others []Var) *Formula {
	args := make([]*Term, len(others))
	for i, other := range others {
		args[i] = Variable(other)
	}
	function := &Function{
		Name:   fmt.Sprint("for all ", v, f.ID()),
		Format: "any " + v.Name + " would do" + strings.Repeat("%.0s", len(args)),
		Result: Boolean,
		Total:  true,
		Compute: func(values []ast.Value) *Term {
			known := f
			for i, other := range others {
				known = known.Assign(other, values[i])
			}
			return Bool(ForAll(ctx, known, v))
		},
	}
	return Is(Apply(function, args...), TrueValue)
}

// maxTidy is the size above which Tidy leaves a formula as it is.
const maxTidy = 60

// Tidy returns an equivalent formula without the tests that make no difference.
func Tidy(ctx context.Context, f *Formula) *Formula {
	switch {
	case f == True || f == False:
		return f
	case !Possible(ctx, f):
		return False
	case !Possible(ctx, Not(f)):
		return True
	case f.size > maxTidy:
		return f
	}
	// One solver keeps what it learns, and has one budget for all.
	s := newSolver(ctx)
	for i := f.tests() - 1; i >= 0; i-- {
		for _, value := range []*Formula{False, True} {
			n := i
			g := f.replaceNth(&n, value)
			if g != f && !s.mayHold(Without(f, g)) && !s.mayHold(Without(g, f)) {
				f = g
				i = g.tests()
				break
			}
		}
	}
	return f
}

// tests returns how many tests f joins, not counting those inside others.
func (f *Formula) tests() int {
	if f.test != nil {
		return 1
	}
	n := 0
	for _, kid := range f.kids {
		n += kid.tests()
	}
	return n
}

func (f *Formula) replaceNth(n *int, value *Formula) *Formula {
	if f.test == nil {
		return f.mapKids(func(kid *Formula) *Formula { return kid.replaceNth(n, value) })
	}
	*n--
	if *n == -1 {
		return negateIf(f.neg, value)
	}
	return f
}

// WellFormed returns what is left of f if the variables for which given holds
// are never malformed: each address or date among them can be read.
func (f *Formula) WellFormed(given func(Var) bool) *Formula {
	return f.rewrite(computedBit, func(t *Formula) *Formula {
		if t.op != opKind || t.term.op != termCall || !t.term.function.Parses || t.kinds != t.term.kinds&Present {
			return nil
		}
		vars := t.Vars()
		if len(vars) == 0 || slices.ContainsFunc(vars, func(v Var) bool { return !given(v) }) {
			return nil
		}
		return t.term.function.accepts(t.term.args)
	})
}
