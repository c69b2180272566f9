package analysis

import (
	"slices"

	"github.com/proviso/proviso/reasoner/internal/logic"
	"github.com/proviso/proviso/reasoner/internal/rbac"
)

// lineBuilder turns formulas into lines.
type lineBuilder struct {
	*SubjectAccess
	named     bool
	plain     bool // every line is one action on one object, and all are about the same namespaces
	viewIndex int
	allow     *logic.Formula
	known     *logic.Formula // said of another subject, so not to be repeated

	lines        []*Line
	patternLines []*Line // those whose object is not one name
	byObject     map[string][]*Line
}

func (w *lineBuilder) write(want *logic.Formula) {
	var crossings []*Line
	eachPattern(want, func(c RequestPattern, exact *logic.Formula) {
		if _, special := slices.BinarySearch(w.Namespaces, c.Namespace.Name); special && w.viewIndex == 0 {
			return
		}
		w.add(&Line{RequestPattern: c, Exact: exact, Condition: c.forOtherNames(exact)})
		if c.Object.overlapsPattern(rbac.ObjectVar, exact) || c.Action.overlapsPattern(rbac.ActionVar, exact) {
			crossings = append(crossings, &Line{RequestPattern: c, Exact: exact, Condition: exact})
		}
	})
	// Where two patterns meet, the formula may say what it says of neither alone.
	for _, l := range crossings {
		w.add(l)
	}
	computes := computesNames(want)
	if w.named && !w.plain || computes {
		w.writeNamed(want)
	}
	// Tests on single variables are cut without loss. Of any others, the solver must show that nothing is left.
	if computes || !want.Exact() {
		w.writeRemainder(want)
	}
}

// writeRemainder adds a line for whatever the others leave out, with all of that in its condition.
func (w *lineBuilder) writeRemainder(want *logic.Formula) {
	covered := []*logic.Formula{w.known}
	for _, l := range w.lines {
		covered = append(covered, l.Requests())
	}
	l := &Line{ViewIndex: w.viewIndex}
	l.Namespace.Name = w.Namespace(w.viewIndex)
	l.Exact = l.Restrict(logic.Without(want, logic.Or(covered...)))
	if w.Possible(l.Exact, w.bounds(l)) {
		l.Condition = w.simplify(l.Exact)
		w.lines = append(w.lines, l)
	}
}

// writeNamed gives each named permission that a pattern stands for a line of its own.
func (w *lineBuilder) writeNamed(want *logic.Formula) {
	irrelevant := func(l *Line) bool { return l.Literal() || l.ViewIndex != w.viewIndex }
	patterns := slices.DeleteFunc(slices.Clone(w.lines), irrelevant)
	if len(patterns) == 0 {
		return
	}
	wild := w.patternLines
	defer func() { w.patternLines = wild }()
	w.patternLines = nil
	for _, c := range w.NamedPermissions() {
		covers := func(l *Line) bool { return l.Object.has(c.Object.Name) && l.Action.has(c.Action.Name) }
		if !slices.ContainsFunc(patterns, covers) {
			continue
		}
		others := w.byObject[c.Object.Name]
		w.byObject[c.Object.Name] = slices.DeleteFunc(slices.Clone(others), func(l *Line) bool { return !l.Literal() })
		before := len(w.lines)
		eachPattern(logic.And(c.Test(), c.Restrict(want)), func(c RequestPattern, exact *logic.Formula) {
			if _, special := slices.BinarySearch(w.Namespaces, c.Namespace.Name); !special || w.viewIndex > 0 {
				w.add(&Line{RequestPattern: c, Exact: exact, Condition: c.forOtherNames(exact)})
			}
		})
		w.byObject[c.Object.Name] = append(others, w.lines[before:]...)
	}
}

// add adds a line, unless it says nothing new.
func (w *lineBuilder) add(l *Line) {
	if w.Subject.Names != nil {
		// A user whom only a policy names gets lines of their own. If that user is permitted nothing, there are no such
		// lines, so the condition here must go on excluding them.
		l.Condition = logic.And(l.Condition.Except(rbac.UserVar, w.isNamed), l.Condition)
	}
	l.Condition = w.simplify(l.Condition)
	if l.Condition == logic.False {
		return
	}
	// In a table of plain grants, no line can cover another.
	l.ViewIndex = w.viewIndex
	if w.plain && l.Literal() && l.Exact == logic.True {
		w.lines = append(w.lines, l)
		return
	}
	covered := []*logic.Formula{l.Restrict(w.known)}
	coverers := [][]*Line{w.patternLines, w.byObject[l.Object.Name]}
	if !l.Object.Literal() && l.Condition.Tests(rbac.ObjectVar) {
		coverers = [][]*Line{w.lines}
	}
	for _, list := range coverers {
		for _, other := range list {
			if other.mayOverlap(l.RequestPattern) {
				covered = append(covered, l.Restrict(other.Requests()))
			}
		}
	}
	if !w.Possible(l.Exact, l.Condition, logic.Not(logic.Or(covered...)), w.bounds(l)) {
		return
	}
	l.except = w.exceptions(l)
	if w.replace(l) {
		return
	}
	w.lines = append(w.lines, l)
	if l.Object.Literal() {
		w.byObject[l.Object.Name] = append(w.byObject[l.Object.Name], l)
	} else {
		w.patternLines = append(w.patternLines, l)
	}
}

// replace puts a fuller line in the place of one about the same request pattern.
func (w *lineBuilder) replace(l *Line) bool {
	for _, list := range [][]*Line{w.patternLines, w.byObject[l.Object.Name]} {
		if i := slices.IndexFunc(list, func(other *Line) bool {
			// A name may be spelled like a pattern.
			sameKinds := other.Action.Literal() == l.Action.Literal() && other.Object.Literal() == l.Object.Literal()
			return sameKinds && other.compare(l.RequestPattern) == 0
		}); i >= 0 {
			*list[i] = *l
			return true
		}
	}
	return false
}

// exceptions returns the request patterns within a line for which its condition is not enough.
func (w *lineBuilder) exceptions(l *Line) []RequestPattern {
	if l.Literal() && !w.allow.Tests(rbac.NamespaceVar) {
		return nil
	}
	var except []RequestPattern
	var crossings []RequestPattern
	wrong := logic.Without(l.Condition, l.Restrict(w.allow))
	add := func(c RequestPattern, f *logic.Formula) {
		parts := []*logic.Formula{f, c.Patterns(), l.Patterns()}
		if c.Object.Literal() {
			parts[2] = parts[2].With(rbac.ObjectVar, c.Object.Name)
		}
		if c.Action.Literal() {
			parts[2] = parts[2].With(rbac.ActionVar, c.Action.Name)
		}
		for _, other := range except {
			parts = append(parts, logic.Not(c.Restrict(other.Test())))
		}
		if w.Subject.Names != nil && f.Tests(rbac.UserVar) {
			parts = append(parts, w.Subject.Names)
		}
		if w.isException(logic.And(parts...)) {
			except = append(except, c)
		}
	}
	eachPattern(wrong, func(c RequestPattern, exact *logic.Formula) {
		add(c, c.forOtherNames(exact))
		if c.Object.overlapsPattern(rbac.ObjectVar, exact) || c.Action.overlapsPattern(rbac.ActionVar, exact) {
			crossings = append(crossings, c)
		}
	})
	for _, c := range crossings {
		add(c, c.Restrict(wrong))
	}
	return except
}

// isException reports whether a line must leave out some requests. Where calls keep that from being
// shown, the line stays whole: an exception that is not real would hide access.
func (w *lineBuilder) isException(requests *logic.Formula) bool {
	if requests.Exact() {
		return w.Possible(requests)
	}
	_, verdict := logic.Solve(w.Ctx, requests, nil)
	return verdict == logic.Witnessed
}
