package analysis

import (
	"cmp"
	"slices"

	"github.com/proviso/proviso/reasoner/internal/logic"
	"github.com/proviso/proviso/reasoner/internal/rbac"
)

// line is a statement about a cell: under the condition, all of it but the exceptions.
type line struct {
	cell
	condition *logic.Formula
	except    []cell
	// exact is what was asked about, restricted to the cell.
	exact *logic.Formula
	// scope is the position of the scene's views that the line comes from.
	scope int
}

// stated returns the requests that the line speaks for.
func (l *line) stated() *logic.Formula {
	parts := []*logic.Formula{l.test(), l.condition}
	for _, c := range l.except {
		parts = append(parts, logic.Not(c.test()))
	}
	return logic.And(parts...)
}

// question is a set of requests, to be put into lines.
type question struct {
	// want returns the requests that must each be on a line.
	want func([]*view) *logic.Formula
	// allow returns those that a line may also cover without naming them as exceptions; nil means no more than want.
	allow func([]*view) *logic.Formula
	// named asks for a line for each named permission, even where a pattern covers it.
	named bool
	// growing is set if allow only grows with the roles held, where there are no prohibitions.
	growing bool
}

// lines puts the answer to a question into lines, none of which another covers.
func (sc *scene) lines(q question) []*line {
	if q.allow == nil {
		q.allow = q.want
	}
	w := &writer{scene: sc, named: q.named, byObject: map[string][]*line{}}
	for i, views := range sc.views {
		want := q.want(views)
		if want == logic.False {
			continue
		}
		w.scope = i
		w.allow = q.allow(views)
		w.known = logic.False
		if sc.beyond != nil {
			w.known = q.want(sc.beyond.in(sc.namespace(i)))
		}
		if i > 0 {
			want = logic.And(sc.where(i), want)
		} else {
			w.allow = logic.And(w.allow, sc.keptInScopes(q, w.allow))
		}
		_, objects := want.Support(rbac.ObjectVar)
		_, actions := want.Support(rbac.ActionVar)
		w.plain = objects && actions && len(sc.scopes) == 0 && w.known == logic.False && want.Exact() && !want.Tests(rbac.NamespaceVar) && !w.allow.Tests(rbac.NamespaceVar)
		w.write(want)
	}
	slices.SortStableFunc(w.lines, func(a, b *line) int { return a.compare(b.cell) })
	return w.lines
}

func (c cell) compare(d cell) int {
	return cmp.Or(cmp.Compare(c.object.String(), d.object.String()), cmp.Compare(c.action.String(), d.action.String()), cmp.Compare(c.namespace.name, d.namespace.name))
}

// keptInScopes returns where what is true in no particular namespace stays true in the special ones.
func (sc *scene) keptInScopes(q question, elsewhere *logic.Formula) *logic.Formula {
	var parts []*logic.Formula
	for i, views := range sc.views[1:] {
		if q.growing && !slices.ContainsFunc(views, func(v *view) bool { return !v.monotone() }) {
			continue
		}
		if allowed := q.allow(views); sc.possible(elsewhere.With(rbac.NamespaceVar, sc.scopes[i]), logic.Not(allowed)) {
			parts = append(parts, logic.Or(logic.Not(sc.where(i+1)), allowed))
		}
	}
	return logic.And(parts...)
}

// writer turns formulas into lines.
type writer struct {
	*scene
	named bool
	plain bool // every line is one action on one object, and all are about the same namespaces
	scope int
	allow *logic.Formula
	known *logic.Formula // said of another subject, so not to be repeated

	lines    []*line
	wild     []*line // those whose object is not one name
	byObject map[string][]*line
}

func (w *writer) write(want *logic.Formula) {
	var crossings []*line
	divide(want, func(c cell, exact *logic.Formula) {
		if _, special := slices.BinarySearch(w.scopes, c.namespace.name); special && w.scope == 0 {
			return
		}
		w.offer(&line{cell: c, exact: exact, condition: c.typical(exact)})
		if c.object.crossed(rbac.ObjectVar, exact) || c.action.crossed(rbac.ActionVar, exact) {
			crossings = append(crossings, &line{cell: c, exact: exact, condition: exact})
		}
	})
	// Where two patterns meet, the formula may say what it says of neither alone.
	for _, l := range crossings {
		w.offer(l)
	}
	if w.named && !w.plain || slices.ContainsFunc(want.Opaques(), testsPermission) {
		w.writeNamed(want)
	}
}

func testsPermission(o *logic.Opaque) bool {
	return slices.Contains(o.Vars, rbac.ObjectVar) || slices.Contains(o.Vars, rbac.ActionVar)
}

// writeNamed gives each named permission that a pattern stands for a line of its own.
func (w *writer) writeNamed(want *logic.Formula) {
	patterns := slices.DeleteFunc(slices.Clone(w.lines), func(l *line) bool { return l.literal() || l.scope != w.scope })
	if len(patterns) == 0 {
		return
	}
	wild := w.wild
	defer func() { w.wild = wild }()
	w.wild = nil
	for _, c := range w.cells() {
		if !slices.ContainsFunc(patterns, func(l *line) bool { return l.object.has(c.object.name) && l.action.has(c.action.name) }) {
			continue
		}
		others := w.byObject[c.object.name]
		w.byObject[c.object.name] = slices.DeleteFunc(slices.Clone(others), func(l *line) bool { return !l.literal() })
		before := len(w.lines)
		divide(logic.And(c.test(), c.restrict(want)), func(c cell, exact *logic.Formula) {
			if _, special := slices.BinarySearch(w.scopes, c.namespace.name); !special || w.scope > 0 {
				w.offer(&line{cell: c, exact: exact, condition: c.typical(exact)})
			}
		})
		w.byObject[c.object.name] = append(others, w.lines[before:]...)
	}
}

// offer adds a line, unless it says nothing new.
func (w *writer) offer(l *line) {
	if w.who.region != nil {
		// A user whom only a policy names has lines of their own. Without any, nothing else would show that they are left out.
		l.condition = logic.And(l.condition.Except(rbac.UserVar, w.isNamed), l.condition)
	}
	l.condition = w.tidy(l.condition)
	if l.condition == logic.False {
		return
	}
	// In a table of plain grants, no line can cover another.
	l.scope = w.scope
	if w.plain && l.literal() && l.exact == logic.True {
		w.lines = append(w.lines, l)
		return
	}
	covered := []*logic.Formula{l.restrict(w.known)}
	coverers := [][]*line{w.wild, w.byObject[l.object.name]}
	if !l.object.literal() && l.condition.Tests(rbac.ObjectVar) {
		coverers = [][]*line{w.lines}
	}
	for _, list := range coverers {
		for _, other := range list {
			if other.mayMeet(l.cell) {
				covered = append(covered, l.restrict(other.stated()))
			}
		}
	}
	if !w.possible(l.exact, l.condition, logic.Not(logic.Or(covered...)), w.bounds(l)) {
		return
	}
	l.except = w.exceptions(l)
	if w.replace(l) {
		return
	}
	w.lines = append(w.lines, l)
	if l.object.literal() {
		w.byObject[l.object.name] = append(w.byObject[l.object.name], l)
	} else {
		w.wild = append(w.wild, l)
	}
}

// mayMeet is a quick test that is false only for cells with no request in common.
func (c cell) mayMeet(d cell) bool {
	meet := func(a, b span) bool {
		switch {
		case a.literal():
			return b.has(a.name)
		case b.literal():
			return a.has(b.name)
		}
		return a.language == nil || b.language == nil || a.language.Meets(b.language)
	}
	return meet(c.namespace, d.namespace) && meet(c.action, d.action) && meet(c.object, d.object)
}

// replace puts a fuller line in the place of one about the same cell.
func (w *writer) replace(l *line) bool {
	for _, list := range [][]*line{w.wild, w.byObject[l.object.name]} {
		if i := slices.IndexFunc(list, func(other *line) bool {
			return other.compare(l.cell) == 0 && other.action.literal() == l.action.literal()
		}); i >= 0 {
			*list[i] = *l
			return true
		}
	}
	return false
}

// bounds returns what a request must satisfy to be in a line's cell and of the scene's subject, beyond the line's own formula.
func (sc *scene) bounds(l *line) *logic.Formula {
	parts := []*logic.Formula{l.patterns()}
	if sc.who.region != nil && l.exact.Tests(rbac.UserVar) {
		parts = append(parts, sc.who.region)
	}
	if l.scope == 0 && l.exact.Tests(rbac.NamespaceVar) {
		parts = append(parts, sc.where(0))
	}
	return logic.And(parts...)
}

// exceptions returns the cells within a line for which its condition is not enough.
func (w *writer) exceptions(l *line) []cell {
	if l.literal() && !w.allow.Tests(rbac.NamespaceVar) {
		return nil
	}
	var except []cell
	var crossings []cell
	wrong := logic.Without(l.condition, l.restrict(w.allow))
	add := func(c cell, f *logic.Formula) {
		parts := []*logic.Formula{f, c.patterns(), l.patterns()}
		if c.object.literal() {
			parts[2] = parts[2].With(rbac.ObjectVar, c.object.name)
		}
		if c.action.literal() {
			parts[2] = parts[2].With(rbac.ActionVar, c.action.name)
		}
		for _, other := range except {
			parts = append(parts, logic.Not(c.restrict(other.test())))
		}
		if w.who.region != nil && f.Tests(rbac.UserVar) {
			parts = append(parts, w.who.region)
		}
		if w.possible(parts...) {
			except = append(except, c)
		}
	}
	divide(wrong, func(c cell, exact *logic.Formula) {
		if add(c, c.typical(exact)); c.object.crossed(rbac.ObjectVar, exact) || c.action.crossed(rbac.ActionVar, exact) {
			crossings = append(crossings, c)
		}
	})
	for _, c := range crossings {
		add(c, c.restrict(wrong))
	}
	return except
}
