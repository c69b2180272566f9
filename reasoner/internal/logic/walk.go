package logic

import (
	"cmp"
	"slices"
)

// walker visits the tests, or the terms, that have one of the bits of a mask. It may visit one twice.
type walker struct {
	mask uint64
	// Each of these reports whether to look inside, and nil does. Without term, no test is looked into.
	test func(*Formula) bool
	term func(*Term) bool
	seen map[any]bool
}

// first reports whether a part is still to be visited.
func (w *walker) first(part any, s summary) bool {
	if s.size <= worthRemembering {
		return true
	}
	if w.seen == nil {
		w.seen = map[any]bool{}
	}
	visited := w.seen[part]
	w.seen[part] = true
	return !visited
}

func (w *walker) walk(f *Formula) {
	if f.mask&w.mask == 0 || !w.first(f, f.summary) {
		return
	}
	for _, kid := range f.kids {
		w.walk(kid)
	}
	if f.test == nil || w.test != nil && !w.test(f) || w.term == nil {
		return
	}
	w.walkTerm(f.term)
	w.walkTerm(f.other)
	if f.body != nil {
		w.walk(f.body)
	}
}

func (w *walker) walkTerm(t *Term) {
	if t == nil || t.mask&w.mask == 0 || !w.first(t, t.summary) || !w.term(t) {
		return
	}
	for _, arg := range t.args {
		w.walkTerm(arg)
	}
	w.walkEntries(t.entries)
}

func (w *walker) walkEntries(entries []Entry) {
	for _, e := range entries {
		w.walk(e.when)
		w.walkTerm(e.over)
		w.walkTerm(e.key)
		w.walkTerm(e.value)
		w.walkEntries(e.group)
	}
}

// visit calls do for each test that may be on a variable in mask.
func (f *Formula) visit(mask uint64, do func(*Formula)) {
	w := walker{mask: mask, test: func(t *Formula) bool {
		do(t)
		return false
	}}
	w.walk(f)
}

// rewrite replaces each test that may be on a variable in mask by what with
// returns for it, read without its negation; nil keeps the test.
func (f *Formula) rewrite(mask uint64, with func(*Formula) *Formula) *Formula {
	var done map[*Formula]*Formula
	var rewrite func(*Formula) *Formula
	rewrite = func(f *Formula) *Formula {
		switch {
		case f.mask&mask == 0:
			return f
		case f.test != nil:
			if g := with(f); g != nil {
				return negateIf(f.neg, g)
			}
			return f
		case f.size <= worthRemembering:
			return f.mapKids(rewrite)
		case done == nil:
			done = map[*Formula]*Formula{}
		}
		if done[f] == nil {
			done[f] = f.mapKids(rewrite)
		}
		return done[f]
	}
	return rewrite(f)
}

// finder returns a walker that sets found if it meets a term.
func finder(wanted *Term, found *bool) *walker {
	return &walker{mask: wanted.mask & unknownBits, term: func(t *Term) bool {
		*found = *found || same(t, wanted)
		return !*found && t.mask&wanted.mask == wanted.mask
	}}
}

func (f *Formula) mentions(t *Term) (found bool) {
	if f.mask&t.mask == t.mask {
		finder(t, &found).walk(f)
	}
	return found
}

func entriesMention(entries []Entry, t *Term) (found bool) {
	finder(t, &found).walkEntries(entries)
	return found
}

// Tests reports whether v stands anywhere in f.
func (f *Formula) Tests(v Var) bool {
	if v.Rank > 0 {
		return f.mask&v.bit() != 0
	}
	return f.mentions(Variable(v))
}

// Computes reports whether f does more with v than compare it with constants and patterns.
func (f *Formula) Computes(v Var) (computes bool) {
	f.visit(v.bit(), func(t *Formula) {
		computes = computes || t.Tests(v) && (!t.on(v) || t.op == opSome || t.other != nil && !t.other.Known())
	})
	return computes
}

// on reports whether a test is on the variable itself.
func (f *Formula) on(v Var) bool { return f.term.op == termVariable && f.term.variable == v }

// Vars returns the variables of f: first those with a rank, then the rest by name.
func (f *Formula) Vars() []Var {
	var vars []Var
	w := walker{mask: unknownBits, term: func(t *Term) bool {
		if t.op == termVariable && !slices.Contains(vars, t.variable) {
			vars = append(vars, t.variable)
		}
		return true
	}}
	w.walk(f)
	slices.SortStableFunc(vars, compareVars)
	return vars
}

func compareVars(a, b Var) int {
	if a.id != 0 && b.id != 0 {
		return 0
	}
	// Subtracting one puts the variables without a rank last.
	return cmp.Or(cmp.Compare(a.Rank-1, b.Rank-1), cmp.Compare(a.Name, b.Name), cmp.Compare(a.Type, b.Type))
}

// Calls returns the distinct calls in f, the outer ones first.
func (f *Formula) Calls() []*Term {
	var calls []*Term
	seen := map[uint64]bool{}
	w := walker{mask: computedBit, term: func(t *Term) bool {
		if t.op == termCall && !seen[t.ID()] {
			seen[t.ID()] = true
			calls = append(calls, t)
		}
		return true
	}}
	w.walk(f)
	return calls
}

func (t *Term) mentions(part *Term) (found bool) {
	finder(part, &found).walkTerm(t)
	return found
}
