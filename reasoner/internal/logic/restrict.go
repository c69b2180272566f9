package logic

import (
	"slices"

	"github.com/open-policy-agent/opa/v1/ast"
)

// This file looks at, and rewrites, the tests that are on one variable itself.

// Within returns a formula that agrees with f wherever v is in the language,
// without the tests that this settles.
func (f *Formula) Within(v Var, language *Language) *Formula {
	outside := func(name string) bool { return !language.Has(name) }
	return f.rewrite(v.bit(), func(t *Formula) *Formula {
		switch {
		case !t.on(v):
		case t.op == opIn && slices.ContainsFunc(t.set, outside):
			return amongSorted(t.term, slices.DeleteFunc(slices.Clone(t.set), outside))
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
		if t.on(v) && (t.op == opIn || t.op == opMatch && t.language.Pattern != "") {
			return False
		}
		return nil
	})
}

// Except returns a formula that agrees with f wherever v is not a name for which skip holds.
func (f *Formula) Except(v Var, skip func(string) bool) *Formula {
	return f.rewrite(v.bit(), func(t *Formula) *Formula {
		if t.op != opIn || !t.on(v) || !slices.ContainsFunc(t.set, skip) {
			return nil
		}
		return Labelled(amongSorted(t.term, slices.DeleteFunc(slices.Clone(t.set), skip)), t.label)
	})
}

// Mentions returns the names, sorted, and the languages that f tests v for. Of two spellings of one language it returns
// one with a pattern, since Elsewhere leaves that one out.
func (f *Formula) Mentions(v Var) (names []string, languages []*Language) {
	position := map[string]int{}
	f.visit(v.bit(), func(t *Formula) {
		switch {
		case !t.on(v):
		case t.op == opIn:
			names = append(names, t.set...)
		case t.op == opMatch:
			i, seen := position[t.language.Expr]
			if !seen {
				position[t.language.Expr] = len(languages)
				languages = append(languages, t.language)
			} else if languages[i].Pattern == "" {
				languages[i] = t.language
			}
		}
	})
	slices.Sort(names)
	return slices.Compact(names), languages
}

// Classes tells apart the values of a variable that some formulas tell apart.
type Classes struct {
	sets      map[string]uint64 // for each name, a sum over the tests that list it
	tests     uint64
	languages []*Language
	constants []ast.Value // that the variable is compared with, sorted
	each      bool        // some test may treat every name in its own way
}

// ClassesOf indexes the tests on v in the formulas.
func ClassesOf(v Var, formulas ...*Formula) *Classes {
	c := &Classes{sets: map[string]uint64{}}
	seen := map[*test]bool{}
	for _, f := range formulas {
		f.visit(v.bit(), func(t *Formula) {
			if !seen[t.test] && t.Tests(v) {
				seen[t.test] = true
				c.each = !c.add(t, v) || c.each
			}
		})
	}
	slices.SortFunc(c.constants, ast.Value.Compare)
	return c
}

// add takes in a test on v, and reports false if it is not one whose classes are known.
func (c *Classes) add(t *Formula, v Var) bool {
	if t.op == opIn && t.on(v) {
		c.tests++
		id := mix(c.tests, 0)
		for _, name := range t.set {
			c.sets[name] += id
		}
		return true
	}
	if t.op == opKind && t.on(v) {
		return true
	}
	if t.op == opCompare && t.on(v) && t.other.Known() {
		c.constants = append(c.constants, t.other.value)
		return true
	}
	seen := viewOf(t)
	if seen == nil || seen.subject.op != termVariable || seen.subject.variable != v {
		return false
	}
	if !slices.ContainsFunc(c.languages, func(l *Language) bool { return l.Expr == seen.language.Expr }) {
		c.languages = append(c.languages, seen.language)
	}
	return true
}

// OfValue returns the same number for two values, of which nil is none, only if every test treats them alike.
func (c *Classes) OfValue(value ast.Value) uint64 {
	if name, ok := value.(ast.String); ok {
		return c.Of(string(name))
	}
	if c.each || value == nil {
		return hashOfValue(value)
	}
	return mix(uint64(kindOf(value)), c.position(value))
}

// position returns where a value lies among the constants.
func (c *Classes) position(value ast.Value) uint64 {
	i, found := slices.BinarySearchFunc(c.constants, value, ast.Value.Compare)
	if found {
		return uint64(2*i + 1)
	}
	return uint64(2 * i)
}

// Of is OfValue for a text.
func (c *Classes) Of(name string) uint64 {
	if c.each {
		return hashOf(name)
	}
	class := c.sets[name]
	if c.constants != nil {
		class = mix(class, c.position(ast.String(name)))
	}
	for i, language := range c.languages {
		if language.Has(name) {
			class = mix(class, uint64(i))
		}
	}
	return class
}
