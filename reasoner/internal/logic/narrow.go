package logic

import "slices"

// narrow takes the next step on a conjunction of tests that cannot be settled by trying values yet.
// It works from the outside in: first what makes terms one or names members, then calls, then
// the kinds and the shapes of values, and last the relations among scalars.
func (s *solver) narrow(f *Formula) ([]step, Verdict) {
	tests := f.Conjuncts()
	used := usedPlaces(f)
	for _, t := range tests {
		if subject, term := unifiable(t, used); subject != nil {
			return s.unify(f, subject, term)
		}
	}
	for i, t := range tests {
		if members := spelledOut(t); members != nil {
			return s.search(And(slices.Replace(slices.Clone(tests), i, i+1, members)...))
		}
	}
	// That two values differ is seldom what makes a formula false, and it ties many places together.
	rest := slices.DeleteFunc(slices.Clone(tests), isDifference)
	if len(rest) < len(tests) && !s.mayHold(And(rest...)) {
		return nil, Never
	}
	for _, t := range tests {
		if holder := holderOf(t.term); t.op == opSome && !t.neg && holder != nil {
			return s.split(f, outermost(holder, used))
		}
	}
	for _, t := range tests {
		if place := listedPlace(f, t, used); place != nil {
			return s.splitByName(f, place)
		}
	}
	if hard := nextToAbstract(tests); hard != nil {
		return s.abstract(f, hard)
	}
	if subject := nextToSplit(f, used); subject != nil {
		return s.split(f, subject)
	}
	ordersTexts := func(t *Formula) bool { return t.op == opCompare && t.rel != Equal && !isLinear(t) }
	if i := slices.IndexFunc(tests, ordersTexts); i >= 0 {
		return s.relax(f, tests[i])
	}
	return s.solveLinear(f)
}

func isDifference(t *Formula) bool {
	return t.op == opCompare && t.rel == Equal && t.neg && !t.other.Known()
}

// unifiable returns, for a test that two terms are equal, a place that can be replaced by the other side.
func unifiable(t *Formula, used map[uint64]bool) (subject, term *Term) {
	if t.op != opCompare || t.rel != Equal || t.neg || t.other.Known() {
		return nil, nil
	}
	for _, pair := range [][2]*Term{{t.term, t.other}, {t.other, t.term}} {
		place := pair[0]
		if isPlace(place) && place.kinds&natural == 0 && outermost(place, used) == place && !pair[1].mentions(place) {
			return place, pair[1]
		}
	}
	return nil, nil
}

func (s *solver) unify(f *Formula, subject, term *Term) ([]step, Verdict) {
	fits := Is(term, subject.kinds&Present)
	if subject.kinds&nonEmpty != 0 {
		fits = Without(fits, Among(term, ""))
	}
	var a alternatives
	a.try(s, And(fits, replacing(subject, term).formula(f)), step{subject: subject, term: term})
	return a.steps, a.verdict
}

// listedPlace returns the place that a test allows only a few names for, if f has a use for trying each.
func listedPlace(f, t *Formula, used map[uint64]bool) *Term {
	if t.op != opIn || t.neg || len(t.set) > maxTried || !isPlace(t.term) || outermost(t.term, used) != t.term {
		return nil
	}
	if len(f.Conjuncts()) == 1 && len(t.set) > 1 {
		return nil
	}
	return t.term
}

func (s *solver) splitByName(f *Formula, place *Term) ([]step, Verdict) {
	names, _ := f.support(place)
	var a alternatives
	for _, name := range names {
		if !a.bind(s, f, place, String(name)) {
			break
		}
	}
	return a.steps, a.verdict
}

// nextToSplit returns a place whose kind or whose members are still open, or nil. Those that only
// need to have no member of some sort come last, since any other step may ask for such a member.
func nextToSplit(f *Formula, used map[uint64]bool) *Term {
	var last *Term
	for _, t := range f.Conjuncts() {
		for _, place := range placesOutsideLoops(t) {
			subject := outermost(place, used)
			switch {
			case subject.op == termVariable && isScalar(subject.kinds):
			case subject.kinds.kinds()&^Collection != 0 || usesOf(f, subject).asksForMembers():
				return subject
			case last == nil:
				last = subject
			}
		}
	}
	return last
}

// placesOutsideLoops returns the places that a test uses, other than in what it asks of each member.
func placesOutsideLoops(t *Formula) []*Term {
	var places []*Term
	w := walker{mask: unknownBits, term: func(term *Term) bool {
		if isPlace(term) {
			places = append(places, term)
		}
		return !isPlace(term)
	}}
	w.walkTerm(t.term)
	w.walkTerm(t.other)
	return places
}

// relax searches without a test that it has no theory for, and then looks for values that pass it too.
func (s *solver) relax(f, t *Formula) ([]step, Verdict) {
	others := slices.DeleteFunc(slices.Clone(f.Conjuncts()), func(kid *Formula) bool { return kid == t })
	steps, verdict := s.search(And(others...))
	if verdict != Witnessed || !s.concrete {
		return steps, verdict
	}
	values := newValuation(steps)
	if values.satisfies(f) {
		return steps, Witnessed
	}
	a := alternatives{verdict: Undecided}
	for _, side := range []*Term{t.term, t.other} {
		if side == nil || side.Known() || t.other == nil || t.other.Known() {
			continue
		}
		if !a.try(s, pin(f, side, values.of(side))) {
			break
		}
	}
	return a.steps, a.verdict
}

// pin returns the part of f in which a term has a value, which then stands in its place everywhere else.
func pin(f *Formula, t, value *Term) *Formula {
	has := Test(t, Equal, value)
	if value == Undefined {
		has = Is(t, Absent)
	}
	return And(has, replacing(t, value).formula(f))
}
