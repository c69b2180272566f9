package logic

import "slices"

// Is tests that a term has one of the kinds, of which [Absent] may be one.
func Is(t *Term, kinds Type) *Formula {
	possible := t.Kinds()
	kinds &= possible
	lowest := possible & -possible
	switch {
	case kinds == 0:
		return False
	case kinds == possible:
		return True
	case kinds&Absent != 0, possible&Absent == 0 && kinds&lowest != 0:
		// Of a test and its opposite only one is kept, so that they are seen to be opposites.
		return Not(Is(t, possible&^kinds))
	case t.op == termCases:
		return Some(t.entries, func(_, value *Term) *Formula { return Is(value, kinds) })
	case t.op == termSize:
		return Is(t.args[0], Text|Collection)
	case t.op == termCall && kinds == possible&Present:
		if defined := t.function.definedOn(t.args); defined != nil {
			return defined
		}
	}
	return leaf(opKind, &test{term: t, kinds: kinds})
}

// allowedKinds returns the kinds for which a test of kinds, with its negation, is true.
func (f *Formula) allowedKinds(negate bool) Type {
	if f.neg != negate {
		return f.term.Kinds() &^ f.kinds
	}
	return f.kinds
}

// mergeKinds joins the tests on the kinds of each term into one, and drops those that
// another test makes needless: `input.a == 1` says already that input.a has a value.
func mergeKinds(o op, kids []*Formula) []*Formula {
	isKindTest := func(f *Formula) bool { return f.op == opKind && !f.Exact() }
	if !slices.ContainsFunc(kids, isKindTest) {
		return kids
	}
	// An or is read as the negation of an and.
	negate := o == opOr
	implied := knownKinds{}
	allowed := map[uint64]Type{}
	for _, kid := range kids {
		if kid.test != nil && kid.neg == negate {
			implied.learnBeyondKind(kid)
		}
		if isKindTest(kid) {
			id := kid.term.ID()
			allowed[id] = kid.allowedKinds(negate) & orAll(allowed, id)
		}
	}
	merged := kids[:0]
	for _, kid := range kids {
		if !isKindTest(kid) {
			merged = append(merged, kid)
			continue
		}
		kinds, first := allowed[kid.term.ID()]
		delete(allowed, kid.term.ID())
		known := implied.of(kid.term)
		switch {
		case !first:
		case known&kinds == 0:
			return []*Formula{Const(negate)}
		case known&^kinds == 0:
		case kinds == kid.allowedKinds(negate):
			merged = append(merged, kid)
		default:
			merged = append(merged, negateIf(negate, Is(kid.term, kinds)))
		}
	}
	return merged
}

func orAll(kinds map[uint64]Type, id uint64) Type {
	if known, ok := kinds[id]; ok {
		return known
	}
	return anyKind
}

// knownKinds holds, by the ID of each term, the kinds that it can have if some tests are true.
type knownKinds map[uint64]Type

func (k knownKinds) of(t *Term) Type {
	if t.Known() {
		return t.Kinds()
	}
	return t.Kinds() & orAll(k, t.ID())
}

func (k knownKinds) learn(t *Term, kinds Type) {
	if !t.Known() {
		k[t.ID()] = k.of(t) & kinds
	}
}

// learnBeyondKind learns from a test, read without its negation, all but what a test of kinds says outright.
func (k knownKinds) learnBeyondKind(f *Formula) {
	requirements(f, func(t *Term, kinds Type) bool {
		if f.op != opKind || t != f.term {
			k.learn(t, kinds)
		}
		return true
	})
}

// requirements yields the kinds that terms must have for a test, read without its negation, to be true.
// It reports whether yield accepted them all.
func requirements(f *Formula, yield func(*Term, Type) bool) bool {
	switch f.op {
	case opKind:
		return require(f.term, f.kinds, yield)
	case opIn, opMatch:
		return require(f.term, Text, yield)
	case opSome:
		return require(f.term, Collection, yield)
	}
	kinds := Present
	if f.rel == Equal {
		kinds &= f.term.kinds & f.other.kinds
	}
	return require(f.term, kinds, yield) && require(f.other, kinds, yield)
}

func require(t *Term, kinds Type, yield func(*Term, Type) bool) bool {
	if !yield(t, kinds) {
		return false
	}
	switch t.op {
	case termIndex:
		holders := Collection
		if t.args[1].kinds&Number == 0 {
			holders &^= Array
		}
		return require(t.args[0], holders, yield) && require(t.args[1], Present, yield)
	case termSize:
		return require(t.args[0], Text|Collection, yield)
	case termCall:
		for i, arg := range t.args {
			if !require(arg, t.function.operand(i), yield) {
				return false
			}
		}
	}
	return true
}
