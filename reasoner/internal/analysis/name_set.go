package analysis

import (
	"cmp"
	"slices"
	"strings"

	"github.com/proviso/proviso/reasoner/facts"
	"github.com/proviso/proviso/reasoner/internal/logic"
	"github.com/proviso/proviso/reasoner/internal/rbac"
)

// NameSet is the names that one column of a line stands for: one name, those of a pattern, or all.
type NameSet struct {
	Name     string
	Language *logic.Language
}

// Literal reports whether the set is one name.
func (s NameSet) Literal() bool { return s.Name != "" }

func (s NameSet) String() string {
	if s.Language != nil {
		return s.Language.Pattern
	}
	return cmp.Or(s.Name, "*")
}

func (s NameSet) test(v logic.Var) *logic.Formula {
	switch {
	case s.Literal():
		return logic.In(v, s.Name)
	case s.Language != nil:
		return logic.Match(v, s.Language)
	}
	return logic.True
}

// restrict returns a formula that agrees with f within the name set.
func (s NameSet) restrict(v logic.Var, f *logic.Formula) *logic.Formula {
	switch {
	case s.Literal():
		return f.With(v, s.Name)
	case s.Language != nil:
		return f.Within(v, s.Language)
	}
	return f
}

// forOtherNames returns what a formula restricted to the name set says of those names in it that it does not single
// out.
func (s NameSet) forOtherNames(v logic.Var, f *logic.Formula) *logic.Formula {
	switch {
	case s.Literal():
		return f
	case v == rbac.NamespaceVar:
		// Neither no namespace nor a pattern has a spelling in that column, so they stay in the condition.
		return f.Except(v, func(name string) bool { return name != "" })
	}
	return f.Elsewhere(v)
}

func (s NameSet) has(name string) bool {
	return s.Name == name || !s.Literal() && (s.Language == nil || s.Language.Has(name))
}

// Within reports whether a pattern matches every name of the name set.
func (s NameSet) Within(x *rbac.Index, p facts.Pattern) bool {
	return s.restrict(rbac.ObjectVar, x.Test(rbac.ObjectVar, p)) == logic.True
}

// overlapsPattern reports whether a formula restricted to the name set has a pattern that covers a part of it and more.
func (s NameSet) overlapsPattern(v logic.Var, f *logic.Formula) bool {
	if s.Language == nil {
		return false
	}
	_, languages := f.Mentions(v)
	return slices.ContainsFunc(languages, func(l *logic.Language) bool { return l.Pattern != "" })
}

var anyName = []NameSet{{}}

// nameSets returns the name sets that f tells apart on a variable, each before those that it contains.
func nameSets(f *logic.Formula, v logic.Var) []NameSet {
	if !f.Tests(v) {
		return anyName
	}
	names, finite := f.Support(v)
	all := make([]NameSet, 0, len(names)+1)
	if !finite {
		var languages []*logic.Language
		names, languages = f.Mentions(v)
		all = append(all, NameSet{})
		if v != rbac.NamespaceVar {
			all = append(all, widestFirst(languages)...)
		}
	}
	for _, name := range names {
		if name != "" {
			all = append(all, NameSet{Name: name})
		} else if finite {
			all = append(all, NameSet{})
		}
	}
	return all
}

func widestFirst(languages []*logic.Language) []NameSet {
	languages = slices.DeleteFunc(languages, func(l *logic.Language) bool { return l.Pattern == "" })
	wider := make(map[*logic.Language]int, len(languages))
	for _, l := range languages {
		for _, other := range languages {
			if l.SubsetOf(other) {
				wider[l]++
			}
		}
	}
	slices.SortFunc(languages, func(a, b *logic.Language) int {
		return cmp.Or(wider[a]-wider[b], cmp.Compare(a.Pattern, b.Pattern), cmp.Compare(a.Expr, b.Expr))
	})
	all := make([]NameSet, len(languages))
	for i, l := range languages {
		all[i].Language = l
	}
	return all
}

// narrowerSets returns the name sets inside s that f tells apart. Patterns count only if s is all names.
func (s NameSet) narrowerSets(f *logic.Formula, v logic.Var) []NameSet {
	if s.Literal() {
		return nil
	}
	return slices.DeleteFunc(slices.Clone(nameSets(f, v)), func(inner NameSet) bool {
		if inner.Literal() {
			return !s.has(inner.Name)
		}
		return inner.Language == nil || s.Language != nil
	})
}

// looksLikePattern reports whether the set is one name that a reader would take for a pattern.
func (s NameSet) looksLikePattern() bool { return strings.Contains(s.Name, "*") }
