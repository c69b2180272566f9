package logic

import "slices"

// Entry is a key and a value that are there under a condition, or a group of entries.
// A group may be a loop: its entries are then there once for each member of a collection.
// A list of entries is what a body of Rego yields, in order.
type Entry struct {
	when       *Formula
	key, value *Term // nil in a group; the key is nil too where it has no meaning
	group      []Entry
	over       *Term // the collection of a loop
	level      uint8 // of the loop's variables
}

// One returns a list of one entry. The key may be nil.
func One(key, value *Term) []Entry { return []Entry{{when: True, key: key, value: value}} }

// When returns entries that are there only under a condition.
func When(condition *Formula, entries []Entry) []Entry {
	switch {
	case condition == False || len(entries) == 0:
		return nil
	case condition == True:
		return entries
	case len(entries) > 1:
		return []Entry{{when: condition, group: entries}}
	}
	only := entries[0]
	only.when = And(condition, only.when)
	if only.when == False {
		return nil
	}
	return []Entry{only}
}

// Map replaces each key and value by the entries that do returns for it.
func Map(entries []Entry, do func(key, value *Term) []Entry) []Entry {
	var all []Entry
	for _, e := range entries {
		var inner []Entry
		switch {
		case e.over != nil:
			inner = Each(e.over, func(key, value *Term) []Entry { return Map(e.at(key, value), do) })
		case e.group != nil:
			inner = Map(e.group, do)
		default:
			inner = do(e.key, e.value)
		}
		all = append(all, When(e.when, inner)...)
	}
	return all
}

// Some returns the condition under which there is an entry that passes a test.
func Some(entries []Entry, passes func(key, value *Term) *Formula) *Formula {
	parts := make([]*Formula, 0, min(len(entries), 8))
	for _, e := range entries {
		part := And(e.when, e.some(passes))
		if part == True {
			return True
		}
		if part != False {
			parts = append(parts, part)
		}
	}
	return Or(parts...)
}

// some is Some for one entry, without its own condition.
func (e Entry) some(passes func(key, value *Term) *Formula) *Formula {
	switch {
	case e.over != nil:
		return Any(e.over, func(key, value *Term) *Formula { return Some(e.at(key, value), passes) })
	case e.group != nil:
		return Some(e.group, passes)
	}
	return passes(e.key, e.value)
}

func always(_, _ *Term) *Formula { return True }

// First returns the condition under which there is an entry, and the first one passes a test.
func First(entries []Entry, passes func(key, value *Term) *Formula) *Formula {
	fails := func(key, value *Term) *Formula { return Not(passes(key, value)) }
	rest := False
	for _, e := range slices.Backward(entries) {
		if rest != False {
			rest = Without(rest, And(e.when, e.some(fails)))
		}
		here := e.some(passes)
		switch {
		case here == False:
		case e.over != nil:
			// The order of an unknown collection matters only if there are entries of both sorts.
			loop := e
			loop.when = True
			verdicts := ArrayOf(Map([]Entry{loop}, func(key, value *Term) []Entry {
				return One(nil, Bool(passes(key, value)))
			}))
			here = And(here, Or(Not(e.some(fails)), Is(Index(verdicts, Int(0)), TrueValue)))
		case e.group != nil:
			here = First(e.group, passes)
		}
		rest = Or(And(e.when, here), rest)
	}
	return rest
}

// at returns the entries of a loop for one member.
func (e Entry) at(key, value *Term) []Entry {
	return new(substitution).inside(e.level, key, value).entries(e.group)
}

func (e Entry) hash() uint64 {
	hash := mix(e.when.hash, uint64(e.level))
	for _, t := range []*Term{e.key, e.value, e.over} {
		var id uint64
		if t != nil {
			id = t.ID()
		}
		hash = mix(hash, id)
	}
	for _, inner := range e.group {
		hash = mix(hash, inner.hash())
	}
	return hash
}

func (e Entry) summary() summary {
	s := summaryOf(e.group)
	if e.over != nil {
		s = s.closed(e.level)
	}
	s.add(e.when.summary)
	for _, t := range []*Term{e.key, e.value, e.over} {
		if t != nil {
			s.add(t.summary)
		}
	}
	return s
}

func summaryOf(entries []Entry) summary {
	var s summary
	for _, e := range entries {
		s.add(e.summary())
	}
	return s
}

// flatten dissolves the groups that are not loops.
func flatten(entries []Entry) []Entry {
	isGroup := func(e Entry) bool { return e.group != nil && e.over == nil }
	if !slices.ContainsFunc(entries, isGroup) {
		return entries
	}
	var flat []Entry
	for _, e := range entries {
		if !isGroup(e) {
			flat = append(flat, e)
			continue
		}
		for _, inner := range flatten(e.group) {
			flat = append(flat, When(e.when, []Entry{inner})...)
		}
	}
	return flat
}

func isLoop(e Entry) bool { return e.over != nil }

// bucket is the entries that have one constant as their key, or as their value.
type bucket struct {
	constant *Term
	entries  []Entry
}

// partition sorts the entries by a constant that each has, in the order of first appearance.
// The rest are those for which by returns a term that is not known.
func partition(entries []Entry, by func(Entry) *Term) (buckets []bucket, rest []Entry) {
	position := map[uint64]int{}
	add := func(constant *Term, entry Entry) {
		i, ok := position[constant.ID()]
		if !ok {
			i = len(buckets)
			position[constant.ID()] = i
			buckets = append(buckets, bucket{constant: constant})
		}
		buckets[i].entries = append(buckets[i].entries, entry)
	}
	for _, e := range entries {
		switch {
		case e.group != nil:
			inner, others := partition(e.group, by)
			for _, b := range inner {
				e.group = b.entries
				add(b.constant, e)
			}
			if others != nil {
				e.group = others
				rest = append(rest, e)
			}
		case by(e).Known():
			add(by(e), e)
		default:
			rest = append(rest, e)
		}
	}
	return buckets, rest
}

func keyOf(e Entry) *Term   { return e.key }
func valueOf(e Entry) *Term { return e.value }

// GroupByKey replaces the entries that have one key by what do makes of them.
// Where keys are not known it may do so more than once for the same key.
func GroupByKey(entries []Entry, do func(key *Term, group []Entry) []Entry) []Entry {
	having := func(key *Term, among []Entry) []Entry {
		return Map(among, func(other, value *Term) []Entry { return When(Test(key, Equal, other), One(other, value)) })
	}
	buckets, rest := partition(entries, keyOf)
	var all []Entry
	for _, b := range buckets {
		group := slices.Concat(b.entries, having(b.constant, rest))
		all = append(all, When(Some(b.entries, always), do(b.constant, group))...)
	}
	return append(all, Map(rest, func(key, _ *Term) []Entry { return do(key, having(key, entries)) })...)
}
