package analysis

import (
	"slices"

	"github.com/proviso/proviso/reasoner/internal/logic"
	"github.com/proviso/proviso/reasoner/internal/rbac"
)

// Line is a statement about a request pattern: under the condition, all of it but the exceptions.
type Line struct {
	RequestPattern
	Condition *logic.Formula
	except    []RequestPattern
	// Exact is what was asked about, restricted to the request pattern.
	Exact *logic.Formula
	// ViewIndex is the position of the subject's views that the line comes from.
	ViewIndex int
}

// Requests returns the requests that the line speaks for.
func (l *Line) Requests() *logic.Formula {
	parts := []*logic.Formula{l.Test(), l.Condition}
	for _, c := range l.except {
		parts = append(parts, logic.Not(c.Test()))
	}
	return logic.And(parts...)
}

// LineQuery is a set of requests, to be put into lines.
type LineQuery struct {
	// Want returns the requests that must each be on a line.
	Want func([]*View) *logic.Formula
	// Allow returns those that a line may also cover without naming them as exceptions; nil means no more than want.
	Allow func([]*View) *logic.Formula
	// Named asks for a line for each named permission, even where a pattern covers it.
	Named bool
	// Growing is set if allow only grows with the roles held, where there are no prohibitions.
	Growing bool
}

// Lines puts the answer to a question into lines, none of which another covers.
func (sa *SubjectAccess) Lines(q LineQuery) []*Line {
	if q.Allow == nil {
		q.Allow = q.Want
	}
	w := &lineBuilder{SubjectAccess: sa, named: q.Named, byObject: map[string][]*Line{}}
	for i, views := range sa.Views {
		want := q.Want(views)
		if want == logic.False {
			continue
		}
		w.viewIndex = i
		w.allow = q.Allow(views)
		w.known = logic.False
		if sa.parent != nil {
			w.known = q.Want(sa.parent.ViewsIn(sa.Namespace(i)))
		}
		if i > 0 {
			want = logic.And(sa.NamespaceTest(i), want)
		} else {
			w.allow = logic.And(w.allow, sa.keptInSpecialNamespaces(q, w.allow))
		}
		_, objects := want.Support(rbac.ObjectVar)
		_, actions := want.Support(rbac.ActionVar)
		sameEverywhere := len(sa.Namespaces) == 0 && !want.Tests(rbac.NamespaceVar) && !w.allow.Tests(rbac.NamespaceVar)
		w.plain = objects && actions && sameEverywhere && w.known == logic.False && want.Exact()
		w.write(want)
	}
	slices.SortStableFunc(w.lines, func(a, b *Line) int { return a.compare(b.RequestPattern) })
	return w.lines
}

// keptInSpecialNamespaces returns where what is true in no particular namespace stays true in the special ones.
func (sa *SubjectAccess) keptInSpecialNamespaces(q LineQuery, elsewhere *logic.Formula) *logic.Formula {
	var parts []*logic.Formula
	for i, views := range sa.Views[1:] {
		if q.Growing && !slices.ContainsFunc(views, func(v *View) bool { return !v.monotone() }) {
			continue
		}
		here := elsewhere.With(rbac.NamespaceVar, sa.Namespaces[i])
		allowed := q.Allow(views)
		if sa.Possible(here, logic.Not(allowed)) {
			parts = append(parts, logic.Or(logic.Not(sa.NamespaceTest(i+1)), allowed))
		}
	}
	return logic.And(parts...)
}

// bounds returns what a request must satisfy to be in a line's request pattern and of the subject, beyond the line's
// own formula.
func (sa *SubjectAccess) bounds(l *Line) *logic.Formula {
	parts := []*logic.Formula{l.Patterns()}
	if sa.Subject.Names != nil && l.Exact.Tests(rbac.UserVar) {
		parts = append(parts, sa.Subject.Names)
	}
	if l.ViewIndex == 0 && l.Exact.Tests(rbac.NamespaceVar) {
		parts = append(parts, sa.NamespaceTest(0))
	}
	return logic.And(parts...)
}
