package logic

import (
	"slices"
	"sync"

	"github.com/open-policy-agent/opa/v1/ast"
)

// In tests that a variable is one of the names. It takes over the slice.
func In(v Var, names ...string) *Formula { return Among(Variable(v), names...) }

// Among tests that a term is one of the names. It takes over the slice.
func Among(t *Term, names ...string) *Formula {
	if !slices.IsSorted(names) {
		slices.Sort(names)
	}
	return amongSorted(t, slices.Compact(names))
}

func amongSorted(t *Term, names []string) *Formula {
	if t.kinds&nonEmpty != 0 && len(names) > 0 && names[0] == "" {
		names = names[1:]
	}
	switch {
	case len(names) == 0 || t.kinds&Text == 0:
		return False
	case t.Known():
		return Const(has(names, string(t.value.(ast.String))))
	case t.op == termCases:
		f := Some(t.entries, func(_, value *Term) *Formula { return amongSorted(value, names) })
		return t.abbreviate(f, func() string { return spellMembership(t.label, names) })
	}
	membership := &test{term: t, set: names}
	if len(names) > longSet {
		membership.merged = new(sync.Map)
	}
	return leaf(opIn, membership)
}

func has(sorted []string, name string) bool {
	_, ok := slices.BinarySearch(sorted, name)
	return ok
}

// Match tests that a variable is a text in a language.
func Match(v Var, language *Language) *Formula { return Matches(Variable(v), language) }

// Matches tests that a term is a text in a language.
func Matches(t *Term, language *Language) *Formula {
	switch {
	case t.kinds&Text == 0:
		return False
	case language.everything:
		return Is(t, Text)
	case t.Known():
		return Const(language.Has(string(t.value.(ast.String))))
	case t.op == termCases:
		return Some(t.entries, func(_, value *Term) *Formula { return Matches(value, language) })
	}
	return leaf(opMatch, &test{term: t, language: language})
}

// Names returns how many names a membership test lists.
func (f *Formula) Names() int {
	if f.op != opIn {
		return 0
	}
	return len(f.set)
}

// Labelled returns a test that prints as label for as long as it stays whole.
func Labelled(f *Formula, label string) *Formula {
	if f.op != opIn || f.neg {
		return f
	}
	labelled := &test{term: f.term, set: f.set, merged: f.merged, label: label}
	return &Formula{op: opIn, test: labelled, hash: f.hash, antihash: f.antihash, summary: f.summary}
}

// LabelledFor is Labelled for a label that spells a term. One in a loop is left alone, as its variables are renamed.
func LabelledFor(t *Term, f *Formula, label string) *Formula {
	if isNamed(t) {
		return Labelled(f, label)
	}
	return f
}

func isNamed(t *Term) bool {
	named := t.free == 0
	w := walker{mask: unknownBits, term: func(part *Term) bool {
		named = named && (part.op != termVariable || part.variable.id == 0)
		return named
	}}
	w.walkTerm(t)
	return named
}

// maxListed is the most names that a condition lists where it could say how to look them up.
const maxListed = 12

// LookedUp returns cases that are spelled by a label where a test on them would list many names.
// The label spells a lookup by the given key.
func LookedUp(cases, key *Term, label string) *Term {
	if cases.op != termCases || !isNamed(key) {
		return cases
	}
	t := &Term{op: termCases, kinds: cases.kinds, members: cases.members, entries: cases.entries, label: label}
	t.summary = cases.summary
	t.hash.Store(cases.ID())
	return t
}

// abbreviate labels the result of a test on cases, if they have a label and it lists many names.
func (t *Term) abbreviate(f *Formula, label func() string) *Formula {
	if t.label == "" || f.Names() <= maxListed {
		return f
	}
	return Labelled(f, label())
}

// mergeSets joins, in place, the membership tests on each term into one.
func mergeSets(o op, kids []*Formula) []*Formula {
	for i := 0; i < len(kids); i++ {
		first := kids[i]
		alike := func(g *Formula) bool { return g.op == opIn && same(g.term, first.term) }
		if first.op != opIn || !slices.ContainsFunc(kids[i+1:], alike) {
			continue
		}
		var tests []*Formula
		for _, kid := range kids[i:] {
			if alike(kid) {
				tests = append(tests, kid)
			}
		}
		others := slices.DeleteFunc(kids[i+1:], alike)
		kids = kids[:i+1+len(others)]
		kids[i] = mergeTests(o, tests)
	}
	return kids
}

// longSet is the length above which a set remembers what it was joined with, as
// one that holds most users takes part in the formula of every class of users.
const longSet = 2000

// maxRemembered bounds that memory, for a set that meets another one each time.
const maxRemembered = 64

func mergeTests(o op, tests []*Formula) *Formula {
	if !slices.ContainsFunc(tests, func(t *Formula) bool { return t.hash != tests[0].hash }) {
		return tests[0]
	}
	longest := slices.MaxFunc(tests, func(a, b *Formula) int { return len(a.set) - len(b.set) })
	if slices.ContainsFunc(tests, func(t *Formula) bool { return t.hash == longest.antihash }) {
		return Const(o == opOr)
	}
	if longest.merged == nil {
		return joinSets(o, tests)
	}
	key := node(o, tests).hash
	if known, ok := longest.merged.Load(key); ok {
		return known.(*Formula)
	}
	joined := joinSets(o, tests)
	remembered := 0
	for range longest.merged.Range {
		remembered++
	}
	if remembered >= maxRemembered {
		longest.merged.Clear()
	}
	longest.merged.Store(key, joined)
	return joined
}

func joinSets(o op, tests []*Formula) *Formula {
	// Under "and" the positive sets intersect and the negative unite; under "or" the reverse.
	var narrowing, widening [][]string
	for _, t := range tests {
		if t.neg == (o == opOr) {
			narrowing = append(narrowing, t.set)
		} else {
			widening = append(widening, t.set)
		}
	}
	term := tests[0].term
	if len(narrowing) == 0 {
		return negateIf(o == opAnd, Among(term, slices.Concat(widening...)...))
	}
	var names []string
	for _, name := range slices.MinFunc(narrowing, func(a, b []string) int { return len(a) - len(b) }) {
		lacks := func(set []string) bool { return !has(set, name) }
		holds := func(set []string) bool { return has(set, name) }
		if !slices.ContainsFunc(narrowing, lacks) && !slices.ContainsFunc(widening, holds) {
			names = append(names, name)
		}
	}
	return negateIf(o == opOr, amongSorted(term, names))
}

// Gather returns the disjunction of the parts, with those that differ only in which
// names one variable may have folded into one. A loop over facts yields a part for each.
func Gather(parts ...*Formula) *Formula {
	f := Or(parts...)
	if f.op != opOr || len(f.kids) < 2 {
		return f
	}
	for _, v := range slices.Backward(f.Vars()) {
		if f.op == opOr && v.Type&Text != 0 {
			f = gatherOn(f, v)
		}
	}
	return f
}

func gatherOn(f *Formula, v Var) *Formula {
	type group struct {
		rest *Formula
		sets []*Formula
	}
	var groups []*group
	byRest := map[uint64]*group{}
	for _, kid := range f.kids {
		conjuncts := kid.Conjuncts()
		set := True
		if i := slices.IndexFunc(conjuncts, func(g *Formula) bool { return g.op == opIn && g.on(v) }); i >= 0 {
			set = conjuncts[i]
			conjuncts = slices.Delete(slices.Clone(conjuncts), i, i+1)
		}
		rest := And(conjuncts...)
		if byRest[rest.hash] == nil {
			byRest[rest.hash] = &group{rest: rest}
			groups = append(groups, byRest[rest.hash])
		}
		byRest[rest.hash].sets = append(byRest[rest.hash].sets, set)
	}
	if len(groups) == len(f.kids) {
		return f
	}
	parts := make([]*Formula, len(groups))
	for i, g := range groups {
		parts[i] = And(Or(g.sets...), g.rest)
	}
	return Or(parts...)
}

// Support returns, sorted, names among which v must be for f to hold. It reports
// false when f may hold for names that it does not list.
func (f *Formula) Support(v Var) ([]string, bool) { return f.support(Variable(v)) }

func (f *Formula) support(t *Term) ([]string, bool) {
	if f != False && f.mask&t.mask != t.mask {
		return nil, false
	}
	switch f.op {
	case opIn:
		return f.set, !f.neg && same(f.term, t)
	case opAnd:
		var least []string
		found := false
		for _, kid := range f.kids {
			if names, ok := kid.support(t); ok && (!found || len(names) < len(least)) {
				least = names
				found = true
			}
		}
		return least, found
	case opOr:
		var all []string
		for _, kid := range f.kids {
			names, ok := kid.support(t)
			if !ok {
				return nil, false
			}
			all = append(all, names...)
		}
		slices.Sort(all)
		return slices.Compact(all), true
	}
	return nil, false
}
