package analysis

import (
	"cmp"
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
	// Access is that of the subject, in the session that the line needs.
	Access *SubjectAccess
	// cutOff is set on a line that stands for the sessions which a search did not get to.
	cutOff bool
}

// NeedsSession reports whether the line is only about requests that add groups or choose active roles.
func (l *Line) NeedsSession() bool { return l.cutOff || l.Access.session.phrase() != "" }

var sessionVar = logic.Var{Name: "session", Type: logic.Text}

// needs returns a test that stands for the line's session, and prints as that.
func (l *Line) needs() *logic.Formula {
	if !l.NeedsSession() {
		return logic.True
	}
	phrase := cmp.Or(l.Access.session.phrase(), "the request has certain groups or active roles")
	return logic.Labelled(logic.In(sessionVar, "needed"), phrase)
}

// Extent is Requests, less so where the line needs a session than where it does not.
func (l *Line) Extent() *logic.Formula { return logic.And(l.needs(), l.Requests()) }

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
	// Sessions, if set, also asks about further groups and active roles.
	Sessions *Sessions
}

// Lines puts the answer to a question into lines, none of which another covers.
func (sa *SubjectAccess) Lines(q LineQuery) []*Line {
	lines := sa.ownLines(q)
	if q.Sessions == nil {
		return lines
	}
	// What a member of one group gets with another is said of anyone, with both.
	standsForGroup := sa.parent != nil && len(sa.Subject.Groups) > 0
	addGroups := !q.Sessions.KeepGroups && !standsForGroup
	found, remains := sa.sessions(q, addGroups)
	for _, one := range found {
		lines = append(lines, one.ownLines(q)...)
	}
	if remains != logic.False {
		open := sa.openFor(q.Sessions, addGroups).SubjectAccess
		lines = append(lines, &Line{Condition: logic.True, Exact: logic.True, Access: open, cutOff: true})
	}
	return lines
}

// ownLines is Lines without any other session.
func (sa *SubjectAccess) ownLines(q LineQuery) []*Line {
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
		if sa.excluded != nil {
			here := RequestPattern{Namespace: NameSet{Name: sa.Namespace(i)}}
			want = logic.Without(want, here.Restrict(sa.excluded))
			w.allow = logic.Without(w.allow, here.Restrict(sa.excluded))
			w.known = logic.Not(sa.unexplained)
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
	for _, l := range w.lines {
		l.Access = sa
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
