package logic

import (
	"cmp"
	"slices"

	"github.com/open-policy-agent/opa/v1/ast"
)

// visit calls do for each test that may be on a variable in mask.
func (f *Formula) visit(mask uint64, do func(*Formula)) {
	switch {
	case f.mask&mask == 0:
	case f.test != nil:
		do(f)
	default:
		for _, kid := range f.kids {
			kid.visit(mask, do)
		}
	}
}

// rewrite replaces each test that may be on a variable in mask by what with
// returns for it, read without its negation; nil keeps the test.
func (f *Formula) rewrite(mask uint64, with func(*Formula) *Formula) *Formula {
	if f.mask&mask == 0 {
		return f
	}
	if f.test != nil {
		if g := with(f); g != nil {
			return negateIf(f.neg, g)
		}
		return f
	}
	var buffer [8]*Formula
	kids := buffer[:0]
	changed := false
	for _, kid := range f.kids {
		g := kid.rewrite(mask, with)
		if g == Const(f.op == opOr) {
			return g
		}
		changed = changed || g != kid
		if g != Const(f.op == opAnd) {
			kids = append(kids, g)
		}
	}
	if !changed {
		return f
	}
	return join(f.op, kids)
}

func (f *Formula) tests(v Var) bool {
	return f.v == v || f.other == v || f.op == opOpaque && slices.Contains(f.opaque.Vars, v)
}

// Assign returns what is left of f when v has the value.
func (f *Formula) Assign(v Var, value ast.Value) *Formula {
	return f.rewrite(v.bit(), func(t *Formula) *Formula {
		switch {
		case !t.tests(v):
			return nil
		case t.op == opIn:
			return Const(has(t.set, string(value.(ast.String))))
		case t.op == opMatch:
			return Const(t.language.Has(string(value.(ast.String))))
		case t.op == opCompare:
			return Const(t.rel.Holds(value, t.number))
		case t.op == opFlag:
			return Const(bool(value.(ast.Boolean)))
		case t.op == opOpaque:
			return t.opaque.Bind(v, value)
		case t.v == v:
			return Compare(t.other, t.rel.Flip(), value)
		}
		return Compare(t.v, t.rel, value)
	})
}

// With is Assign for a text variable.
func (f *Formula) With(v Var, name string) *Formula {
	if f.mask&v.bit() == 0 {
		return f
	}
	return f.Assign(v, ast.String(name))
}

// Within returns a formula that agrees with f wherever v is in the language,
// without the tests that this settles.
func (f *Formula) Within(v Var, language *Language) *Formula {
	return f.rewrite(v.bit(), func(t *Formula) *Formula {
		switch {
		case t.v != v:
		case t.op == opIn && slices.ContainsFunc(t.set, func(name string) bool { return !language.Has(name) }):
			return sortedIn(v, slices.DeleteFunc(slices.Clone(t.set), func(name string) bool { return !language.Has(name) }))
		case t.op == opMatch && language.SubsetOf(t.language):
			return True
		case t.op == opMatch && !language.Meets(t.language):
			return False
		}
		return nil
	})
}

// Elsewhere returns what is left of f when v is none of the names that f lists for
// it, and in none of the languages that have a pattern.
func (f *Formula) Elsewhere(v Var) *Formula {
	return f.rewrite(v.bit(), func(t *Formula) *Formula {
		if t.v == v && (t.op == opIn || t.op == opMatch && t.language.Pattern != "") {
			return False
		}
		return nil
	})
}

// Except returns a formula that agrees with f wherever v is not a name for which skip holds.
func (f *Formula) Except(v Var, skip func(string) bool) *Formula {
	return f.rewrite(v.bit(), func(t *Formula) *Formula {
		if t.op != opIn || t.v != v || !slices.ContainsFunc(t.set, skip) {
			return nil
		}
		return Labelled(sortedIn(v, slices.DeleteFunc(slices.Clone(t.set), skip)), t.label)
	})
}

// Expand replaces each opaque test by what with returns for it; nil keeps the test.
func (f *Formula) Expand(with func(*Opaque) *Formula) *Formula {
	return f.rewrite(opaqueBit, func(t *Formula) *Formula { return with(t.opaque) })
}

// Rename returns f with its tests of names and languages moved from one variable to another.
func (f *Formula) Rename(to map[Var]Var) *Formula {
	return f.rewrite(^uint64(0), func(t *Formula) *Formula {
		switch v, ok := to[t.v]; {
		case ok && t.op == opIn:
			return sortedIn(v, t.set)
		case ok && t.op == opMatch:
			return Match(v, t.language)
		}
		return nil
	})
}

// Exact reports whether f has no opaque test.
func (f *Formula) Exact() bool { return f.mask&opaqueBit == 0 }

// Tests reports whether f has a test on v.
func (f *Formula) Tests(v Var) bool {
	if bit := v.bit(); bit < 32 {
		return f.mask&bit != 0
	}
	return slices.Contains(f.Vars(), v)
}

// Vars returns the variables that f tests: the request's own first, then the rest by name.
func (f *Formula) Vars() []Var {
	var vars []Var
	add := func(more ...Var) {
		for _, v := range more {
			if v.Name != "" && !slices.Contains(vars, v) {
				vars = append(vars, v)
			}
		}
	}
	f.visit(^uint64(0), func(t *Formula) {
		if add(t.v, t.other); t.op == opOpaque {
			add(t.opaque.Vars...)
		}
	})
	slices.SortFunc(vars, func(a, b Var) int {
		return cmp.Or(cmp.Compare(min(a.bit(), 32), min(b.bit(), 32)), cmp.Compare(a.Name, b.Name), cmp.Compare(a.Type, b.Type))
	})
	return vars
}

// Mentions returns the names, sorted, and the languages that f tests v for.
func (f *Formula) Mentions(v Var) (names []string, languages []*Language) {
	seen := map[string]bool{}
	f.visit(v.bit(), func(t *Formula) {
		switch {
		case t.v != v:
		case t.op == opIn:
			names = append(names, t.set...)
		case t.op == opMatch && !seen[t.language.Expr]:
			seen[t.language.Expr] = true
			languages = append(languages, t.language)
		}
	})
	slices.Sort(names)
	return slices.Compact(names), languages
}

// Opaques returns the distinct opaque tests of f.
func (f *Formula) Opaques() []*Opaque {
	var all []*Opaque
	f.visit(opaqueBit, func(t *Formula) {
		if !slices.ContainsFunc(all, func(o *Opaque) bool { return o.Key == t.opaque.Key }) {
			all = append(all, t.opaque)
		}
	})
	return all
}
