package logic

import "slices"

// Choose returns the value of whichever entry is there, which is none if no entry is.
// Where several are there they must agree, or the term means nothing: see [Conflict].
func Choose(entries []Entry) *Term {
	if len(entries) == 1 && entries[0].when == True && entries[0].value != nil {
		return entries[0].value
	}
	buckets, rest := partition(Map(entries, func(_, value *Term) []Entry { return casesOf(value) }), valueOf)
	cases := make([]Entry, 0, len(buckets)+len(rest))
	for _, b := range buckets {
		cases = append(cases, When(Some(b.entries, always), One(nil, b.constant))...)
	}
	cases = append(cases, joinAlike(flatten(rest))...)
	if len(cases) == 0 {
		return Undefined
	}
	for _, c := range cases {
		if c.when == True && c.value != nil && (len(cases) == 1 || c.value.kinds&Absent == 0) {
			return c.value
		}
	}
	t := &Term{op: termCases, entries: cases}
	t.kinds, t.members = kindsOfValues(cases)
	if !exhaustive(cases) {
		t.kinds |= Absent
	}
	return t.finish()
}

// casesOf returns the values that a term may have, each under its condition.
func casesOf(t *Term) []Entry {
	switch {
	case t == Undefined:
		return nil
	case t.op == termCases:
		return t.entries
	}
	return One(nil, t)
}

// joinAlike makes one entry of those that have the same value.
func joinAlike(entries []Entry) []Entry {
	var joined []Entry
	position := map[uint64]int{}
	for _, e := range entries {
		if e.value != nil {
			if i, ok := position[e.value.ID()]; ok {
				joined[i].when = Or(joined[i].when, e.when)
				continue
			}
			position[e.value.ID()] = len(joined)
		}
		joined = append(joined, e)
	}
	return joined
}

func kindsOfValues(entries []Entry) (kinds, members Type) {
	for _, e := range entries {
		if e.value != nil {
			kinds |= e.value.Kinds()
			members |= e.value.members
			continue
		}
		innerKinds, innerMembers := kindsOfValues(e.group)
		kinds |= innerKinds
		members |= innerMembers
	}
	return kinds, members & Present
}

// exhaustive reports whether it is plain to see that one of a few cases always applies.
func exhaustive(cases []Entry) bool {
	const few = 8
	return len(cases) <= few && !slices.ContainsFunc(cases, isLoop) && Some(cases, always) == True
}

// exclusive returns cases of which no two apply at once, for a use that must not see a value twice.
func exclusive(cases []Entry) []Entry {
	if allConstant(cases) {
		return cases
	}
	var all []Entry
	earlier := False
	for _, c := range cases {
		all = append(all, When(Not(earlier), []Entry{c})...)
		earlier = Or(earlier, And(c.when, Is(c.value, Present)))
	}
	return all
}

// Either returns one term where a condition holds, and another elsewhere.
func Either(condition *Formula, then, otherwise *Term) *Term {
	switch condition {
	case True:
		return then
	case False:
		return otherwise
	}
	// This is what Choose would make of two constants, without the cost of finding that out.
	if then.value != nil && otherwise.value != nil && then.kinds != otherwise.kinds {
		t := &Term{op: termCases}
		t.entries = []Entry{{when: condition, value: then}, {when: Not(condition), value: otherwise}}
		t.kinds, t.members = kindsOfValues(t.entries)
		return t.finish()
	}
	return Choose(slices.Concat(When(condition, One(nil, then)), When(Not(condition), One(nil, otherwise))))
}

// Only returns a term that has its value under a condition, and none elsewhere.
func Only(condition *Formula, t *Term) *Term { return Either(condition, t, Undefined) }

// Otherwise returns a term where it has a value, and another where it has none.
func Otherwise(t, fallback *Term) *Term {
	if t.kinds&Absent == 0 {
		return t
	}
	// Whoever goes through the cases takes each that is there for a value, so none may be there beside the fallback.
	own := Map(casesOf(t), func(_, value *Term) []Entry { return When(Is(value, Present), One(nil, value)) })
	return Choose(slices.Concat(own, When(Is(t, Absent), One(nil, fallback))))
}

// Defined returns the condition under which a term has a value, and a term
// that is the same there and may be simpler.
func Defined(t *Term) (*Formula, *Term) {
	if t.op == termCases && len(t.entries) == 1 && t.entries[0].value != nil {
		return Is(t, Present), t.entries[0].value
	}
	return Is(t, Present), t
}

// distribute applies an operation to each case of a term.
func distribute(cases *Term, operation func(*Term) *Term) *Term {
	return Choose(Map(cases.entries, func(_, value *Term) []Entry { return One(nil, operation(value)) }))
}

// Conflict returns the condition under which two entries have the same key and different values.
func Conflict(entries []Entry) *Formula {
	buckets, rest := partition(entries, keyOf)
	var parts []*Formula
	for _, b := range buckets {
		parts = append(parts, Disagree(b.entries))
	}
	parts = append(parts, Some(rest, func(key, value *Term) *Formula {
		return Some(entries, func(otherKey, otherValue *Term) *Formula {
			differ := Test(value, Unequal, otherValue)
			if differ == False {
				return False
			}
			return And(Test(key, Equal, otherKey), differ)
		})
	}))
	return Or(parts...)
}

// Disagree returns the condition under which two entries have different values.
func Disagree(entries []Entry) *Formula {
	if len(entries) == 1 && entries[0].value != nil {
		return False
	}
	buckets, rest := partition(entries, valueOf)
	conditions := make([]*Formula, len(buckets))
	for i, b := range buckets {
		conditions[i] = Some(b.entries, always)
	}
	_, twice := onceAndTwice(conditions)
	rest = flatten(rest)
	parts := []*Formula{twice}
	for i, e := range rest {
		// An entry that is no loop cannot disagree with itself, and each pair needs one look.
		others := slices.Clone(rest[i+1:])
		if isLoop(e) {
			others = append(others, e)
		}
		for _, b := range buckets {
			others = append(others, b.entries...)
		}
		parts = append(parts, Some([]Entry{e}, func(_, value *Term) *Formula {
			return Some(others, func(_, other *Term) *Formula { return Test(value, Unequal, other) })
		}))
	}
	return Or(parts...)
}

// onceAndTwice returns the conditions under which at least one, and at least two, of some conditions hold.
func onceAndTwice(conditions []*Formula) (once, twice *Formula) {
	if len(conditions) < 2 {
		return Or(conditions...), False
	}
	half := len(conditions) / 2
	leftOnce, leftTwice := onceAndTwice(conditions[:half])
	rightOnce, rightTwice := onceAndTwice(conditions[half:])
	return Or(leftOnce, rightOnce), Or(leftTwice, rightTwice, And(leftOnce, rightOnce))
}
