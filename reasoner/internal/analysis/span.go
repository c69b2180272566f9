package analysis

import (
	"cmp"
	"slices"

	"github.com/proviso/proviso/reasoner/facts"
	"github.com/proviso/proviso/reasoner/internal/logic"
	"github.com/proviso/proviso/reasoner/internal/rbac"
)

// span is the names that one column of a line stands for: one name, those of a pattern, or all.
type span struct {
	name     string
	language *logic.Language
}

func (s span) literal() bool { return s.name != "" }

func (s span) String() string {
	if s.language != nil {
		return s.language.Pattern
	}
	return cmp.Or(s.name, "*")
}

func (s span) test(v logic.Var) *logic.Formula {
	switch {
	case s.literal():
		return logic.In(v, s.name)
	case s.language != nil:
		return logic.Match(v, s.language)
	}
	return logic.True
}

// restrict returns a formula that agrees with f within the span.
func (s span) restrict(v logic.Var, f *logic.Formula) *logic.Formula {
	switch {
	case s.literal():
		return f.With(v, s.name)
	case s.language != nil:
		return f.Within(v, s.language)
	}
	return f
}

// typical returns what a formula restricted to the span says of those names in it that it does not single out.
func (s span) typical(v logic.Var, f *logic.Formula) *logic.Formula {
	switch {
	case s.literal():
		return f
	case v == rbac.NamespaceVar:
		// Neither no namespace nor a pattern has a spelling in that column, so they stay in the condition.
		return f.Except(v, func(name string) bool { return name != "" })
	}
	return f.Elsewhere(v)
}

func (s span) has(name string) bool {
	return s.name == name || !s.literal() && (s.language == nil || s.language.Has(name))
}

// within reports whether a pattern matches every name of the span.
func (s span) within(x *rbac.Index, p facts.Pattern) bool {
	return s.restrict(rbac.ObjectVar, x.Test(rbac.ObjectVar, p)) == logic.True
}

// crossed reports whether a formula restricted to the span has a pattern that covers a part of it and more.
func (s span) crossed(v logic.Var, f *logic.Formula) bool {
	if s.language == nil {
		return false
	}
	_, languages := f.Mentions(v)
	return slices.ContainsFunc(languages, func(l *logic.Language) bool { return l.Pattern != "" })
}

var anyName = []span{{}}

// spans returns the spans that f tells apart on a variable, each before those that it contains.
func spans(f *logic.Formula, v logic.Var) []span {
	if !f.Tests(v) {
		return anyName
	}
	names, finite := f.Support(v)
	all := make([]span, 0, len(names)+1)
	if !finite {
		var languages []*logic.Language
		names, languages = f.Mentions(v)
		all = append(all, span{})
		if v != rbac.NamespaceVar {
			all = append(all, widestFirst(languages)...)
		}
	}
	for _, name := range names {
		if name != "" {
			all = append(all, span{name: name})
		} else if finite {
			all = append(all, span{})
		}
	}
	return all
}

func widestFirst(languages []*logic.Language) []span {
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
	all := make([]span, len(languages))
	for i, l := range languages {
		all[i].language = l
	}
	return all
}

// cell is a block of requests: a span of objects, of actions and of namespaces.
type cell struct{ object, action, namespace span }

func (c cell) literal() bool { return c.object.literal() && c.action.literal() }

func (c cell) test() *logic.Formula {
	return logic.And(c.action.test(rbac.ActionVar), c.object.test(rbac.ObjectVar), c.namespace.test(rbac.NamespaceVar))
}

// patterns is what is left of test once the cell is restricted to.
func (c cell) patterns() *logic.Formula {
	wild := func(s span, v logic.Var) *logic.Formula {
		if s.language == nil {
			return logic.True
		}
		return s.test(v)
	}
	return logic.And(wild(c.action, rbac.ActionVar), wild(c.object, rbac.ObjectVar))
}

func (c cell) restrict(f *logic.Formula) *logic.Formula {
	return c.namespace.restrict(rbac.NamespaceVar, c.action.restrict(rbac.ActionVar, c.object.restrict(rbac.ObjectVar, f)))
}

func (c cell) typical(f *logic.Formula) *logic.Formula {
	return c.namespace.typical(rbac.NamespaceVar, c.action.typical(rbac.ActionVar, c.object.typical(rbac.ObjectVar, f)))
}

// divide calls do for each cell that f tells apart and may hold in, with f restricted to it. Wider cells come first.
func divide(f *logic.Formula, do func(cell, *logic.Formula)) {
	for _, object := range spans(f, rbac.ObjectVar) {
		ofObject := object.restrict(rbac.ObjectVar, f)
		for _, action := range spans(ofObject, rbac.ActionVar) {
			ofAction := action.restrict(rbac.ActionVar, ofObject)
			for _, namespace := range spans(ofAction, rbac.NamespaceVar) {
				if rest := namespace.restrict(rbac.NamespaceVar, ofAction); rest != logic.False {
					do(cell{object, action, namespace}, rest)
				}
			}
		}
	}
}

// namedCells returns the permissions that some side names outright, in native syntax.
func (a *analysis) namedCells() []cell {
	var cells []cell
	seen := map[cell]bool{}
	add := func(p facts.Permission) {
		c := cell{object: span{name: p.Object.Text}, action: span{name: p.Action.Text}}
		if p.Action.Literal() && p.Object.Literal() && p.Object.Syntax == facts.Glob && !seen[c] {
			seen[c] = true
			cells = append(cells, c)
		}
	}
	for _, s := range a.sides {
		for _, n := range s.Named() {
			add(n.Permission)
		}
		for _, p := range s.Set.Policies {
			for _, governed := range p.Governs {
				add(governed)
			}
		}
	}
	return cells
}
