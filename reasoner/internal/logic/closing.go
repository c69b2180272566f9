package logic

// closer renames the fresh variables of a loop's body to those of its level. As that
// changes no meaning, it copies what it passes and simplifies nothing.
type closer struct {
	mask         uint64
	doneTerms    map[*Term]*Term
	doneFormulas map[*Formula]*Formula
}

// closing returns the closer for a key and a value, which are one variable for a set.
func closing(level uint8, key, value *Term) *closer {
	bound := func(like *Term, name string) *Term {
		b := &Term{op: termBound, level: level, kinds: like.kinds, members: like.members, variable: Var{Name: name}}
		b.free = levelBit(level)
		b.mask = computedBit
		b.hash.Store(mix(hashOf(name), uint64(level)<<16|uint64(like.kinds)))
		return b
	}
	c := &closer{mask: (key.mask | value.mask) & unknownBits, doneFormulas: map[*Formula]*Formula{}}
	c.doneTerms = map[*Term]*Term{key: bound(key, keyName)}
	c.doneTerms[value] = bound(value, "value")
	return c
}

func (c *closer) formula(f *Formula) *Formula {
	if f == nil || f.mask&c.mask == 0 {
		return f
	}
	if done := c.doneFormulas[f]; done != nil {
		return done
	}
	var g *Formula
	if f.test == nil {
		g = node(f.op, mapped(f.kids, c.formula))
	} else {
		g = negateIf(f.neg, leaf(f.op, &test{
			term:     c.term(f.term),
			other:    c.term(f.other),
			body:     c.formula(f.body),
			kinds:    f.kinds,
			rel:      f.rel,
			level:    f.level,
			set:      f.set,
			language: f.language,
			label:    f.label,
		}))
	}
	c.doneFormulas[f] = g
	return g
}

func (c *closer) term(t *Term) *Term {
	if t == nil || t.mask&c.mask == 0 {
		return t
	}
	if done := c.doneTerms[t]; done != nil {
		return done
	}
	if t.op == termVariable {
		return t
	}
	copied := &Term{op: t.op, kinds: t.kinds, members: t.members, function: t.function, label: t.label}
	copied.args = mapped(t.args, c.term)
	copied.entries = c.entries(t.entries)
	c.doneTerms[t] = copied.finish()
	return copied
}

func (c *closer) entries(entries []Entry) []Entry {
	return mapped(entries, func(e Entry) Entry {
		return Entry{
			when:  c.formula(e.when),
			key:   c.term(e.key),
			value: c.term(e.value),
			group: c.entries(e.group),
			over:  c.term(e.over),
			level: e.level,
		}
	})
}

// mapped returns the results of a function for each item, and nil for none.
func mapped[T any](items []T, do func(T) T) []T {
	var results []T
	for _, item := range items {
		results = append(results, do(item))
	}
	return results
}
