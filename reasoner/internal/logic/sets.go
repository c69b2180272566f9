package logic

import "slices"

// mergeSets joins, in place, the membership tests on each variable into one.
func mergeSets(o op, kids []*Formula) []*Formula {
	for i := 0; i < len(kids); i++ {
		first := kids[i]
		same := func(g *Formula) bool { return g.op == opIn && g.v == first.v }
		if first.op != opIn || !slices.ContainsFunc(kids[i+1:], same) {
			continue
		}
		var tests []*Formula
		for _, kid := range kids[i:] {
			if same(kid) {
				tests = append(tests, kid)
			}
		}
		kids = kids[:i+1+len(slices.DeleteFunc(kids[i+1:], same))]
		kids[i] = mergeTests(o, tests)
	}
	return kids
}

// longSet is the length above which a set remembers what it was joined with, as
// one that holds most users takes part in the formula of every class.
const longSet = 2000

func mergeTests(o op, tests []*Formula) *Formula {
	if !slices.ContainsFunc(tests, func(t *Formula) bool { return t.hash != tests[0].hash }) {
		return tests[0]
	}
	longest := slices.MaxFunc(tests, func(a, b *Formula) int { return len(a.set) - len(b.set) })
	if slices.ContainsFunc(tests, func(t *Formula) bool { return t.hash == longest.antihash }) {
		return Const(o == opOr)
	}
	// Actions and objects are joined with something else for each class, which would only fill the memory.
	if longest.merged == nil || longest.v == Object || longest.v == Action {
		return joinSets(o, tests)
	}
	key := node(o, tests).hash
	known, ok := longest.merged.Load(key)
	if !ok {
		known, _ = longest.merged.LoadOrStore(key, joinSets(o, tests))
	}
	return known.(*Formula)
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
	v := tests[0].v
	if len(narrowing) == 0 {
		return negateIf(o == opAnd, In(v, slices.Concat(widening...)...))
	}
	var names []string
	for _, name := range slices.MinFunc(narrowing, func(a, b []string) int { return len(a) - len(b) }) {
		if !slices.ContainsFunc(narrowing, func(set []string) bool { return !has(set, name) }) &&
			!slices.ContainsFunc(widening, func(set []string) bool { return has(set, name) }) {
			names = append(names, name)
		}
	}
	return negateIf(o == opOr, sortedIn(v, names))
}

func has(sorted []string, name string) bool {
	_, ok := slices.BinarySearch(sorted, name)
	return ok
}

func negateIf(negate bool, f *Formula) *Formula {
	if negate {
		return Not(f)
	}
	return f
}

// Gather returns the disjunction of the parts, with those that differ only in
// which names one variable may have folded into one. Partial evaluation yields a
// part for each user or object that it passes over.
func Gather(parts ...*Formula) *Formula {
	f := Or(parts...)
	if f.op != opOr || len(f.kids) < 2 {
		return f
	}
	for _, v := range slices.Backward(f.Vars()) {
		if f.op == opOr && v.textual() {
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
		if i := slices.IndexFunc(conjuncts, func(g *Formula) bool { return g.op == opIn && g.v == v }); i >= 0 {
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
func (f *Formula) Support(v Var) ([]string, bool) {
	switch f.op {
	case opIn:
		return f.set, f.v == v && !f.neg
	case opAnd:
		var least []string
		found := false
		for _, kid := range f.kids {
			if names, ok := kid.Support(v); ok && (!found || len(names) < len(least)) {
				least = names
				found = true
			}
		}
		return least, found
	case opOr:
		var all []string
		for _, kid := range f.kids {
			names, ok := kid.Support(v)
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

// Classes tells apart the names that a formula tells apart.
type Classes struct {
	sets      map[string]uint64
	languages []*Language
	each      bool // some test may treat every name in its own way
}

// ClassesOf indexes the tests on v in the formulas.
func ClassesOf(v Var, formulas ...*Formula) *Classes {
	c := &Classes{sets: map[string]uint64{}}
	seen := map[*test]bool{}
	for _, f := range formulas {
		f.visit(v.bit(), func(t *Formula) {
			if seen[t.test] || !t.tests(v) {
				return
			}
			seen[t.test] = true
			switch t.op {
			case opIn:
				id := mix(t.hash, uint64(len(seen)))
				for _, name := range t.set {
					c.sets[name] += id
				}
			case opMatch:
				c.languages = append(c.languages, t.language)
			default:
				c.each = true
			}
		})
	}
	return c
}

// Of returns the same number for two names only if every test treats them alike.
func (c *Classes) Of(name string) uint64 {
	if c.each {
		return hashOf(name)
	}
	class := c.sets[name]
	for i, language := range c.languages {
		if language.Has(name) {
			class = mix(class, uint64(i))
		}
	}
	return class
}
