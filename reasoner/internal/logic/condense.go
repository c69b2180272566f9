package logic

import "slices"

// Condensed returns an equivalent formula in which the tests on the kind and the name of one term, where they are
// joined with no others, are as few as can be. A lookup in a table of ranks so becomes a list of names.
func (f *Formula) Condensed() *Formula { return make(condenser).condense(f) }

type condenser map[*Formula]*Formula

func (c condenser) condense(f *Formula) *Formula {
	if f.kids == nil {
		return f
	}
	if done := c[f]; done != nil {
		return done
	}
	g := f.mapKids(c.condense)
	var groups [][]*Formula
	position := map[uint64]int{}
	for _, kid := range g.kids {
		subject := soleSubject(kid)
		if subject == nil {
			groups = append(groups, []*Formula{kid})
			continue
		}
		i, seen := position[subject.ID()]
		if !seen {
			i = len(groups)
			position[subject.ID()] = i
			groups = append(groups, nil)
		}
		groups[i] = append(groups[i], kid)
	}
	if len(position) > 0 {
		parts := make([]*Formula, len(groups))
		for i, group := range groups {
			parts[i] = shortestForm(join(g.op, group))
		}
		g = join(g.op, parts)
	}
	c[f] = g
	return g
}

// soleSubject returns the term whose kind and name are all that a small formula tests, or nil.
func soleSubject(f *Formula) *Term {
	const small = 32
	switch {
	case f.op == opIn && f.label == "" && len(f.set) <= maxTried, f.op == opKind:
		return f.term
	case f.test != nil || f.size > small:
		return nil
	}
	var subject *Term
	for _, kid := range f.kids {
		own := soleSubject(kid)
		if own == nil || subject != nil && !same(subject, own) {
			return nil
		}
		subject = own
	}
	return subject
}

// shortestForm tries each kind and each name on a formula that has a sole subject, and says which pass.
func shortestForm(f *Formula) *Formula {
	subject := soleSubject(f)
	if subject == nil || f.test != nil {
		return f
	}
	var kinds Type
	for kind := Null; kind <= Absent; kind <<= 1 {
		if f.passes(kind, nil) {
			kinds |= kind
		}
	}
	var exceptions []string
	f.visit(^uint64(0), func(t *Formula) { exceptions = append(exceptions, t.set...) })
	isUsual := func(name string) bool { return f.passes(Text, &name) == (kinds&Text != 0) }
	exceptions = slices.DeleteFunc(exceptions, isUsual)
	if kinds&Text != 0 {
		return Without(Is(subject, kinds), Among(subject, exceptions...))
	}
	return Or(Is(subject, kinds), Among(subject, exceptions...))
}

// passes evaluates a formula whose sole subject has a kind. A text is the name, or else one that no test lists.
func (f *Formula) passes(kind Type, name *string) bool {
	switch f.op {
	case opKind:
		return (f.kinds&kind != 0) != f.neg
	case opIn:
		return (name != nil && has(f.set, *name)) != f.neg
	}
	decides := func(kid *Formula) bool { return kid.passes(kind, name) == (f.op == opOr) }
	return slices.ContainsFunc(f.kids, decides) == (f.op == opOr)
}
