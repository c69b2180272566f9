package logic

import "slices"

// join builds an and or an or, without the parts that plainly make no difference.
func join(o op, parts []*Formula) *Formula {
	neutral := Const(o == opAnd)
	absorbing := Const(o != opAnd)
	only := neutral
	count := 0
	for _, part := range parts {
		if part == absorbing {
			return absorbing
		}
		if part != neutral {
			only = part
			count++
		}
	}
	if count < 2 {
		return only
	}
	kids := make([]*Formula, 0, count)
	for _, part := range parts {
		if part.op == o {
			kids = append(kids, part.kids...)
		} else {
			kids = append(kids, part)
		}
	}
	kids = mergeKinds(o, mergeSets(o, kids))
	var seen hashSet
	if len(kids) > len(seen.few) {
		seen.many = make(map[uint64]bool, len(kids))
	}
	kept := kids[:0]
	for _, kid := range kids {
		if kid == absorbing || seen.has(kid.antihash) {
			return absorbing
		}
		if kid != neutral && !seen.has(kid.hash) {
			seen.add(kid.hash)
			kept = append(kept, kid)
		}
	}
	return absorb(o, kept, &seen)
}

// absorb uses each kid as a known truth within its siblings: a and (not a or b) is a and b.
func absorb(o op, kids []*Formula, seen *hashSet) *Formula {
	repeated := func(g *Formula) bool { return seen.has(g.hash) }
	opposed := func(g *Formula) bool { return seen.has(g.antihash) }
	changed := false
	for i, kid := range kids {
		switch {
		case kid.test != nil:
		case kid.op == o: // Merging tests made it.
			changed = true
		case slices.ContainsFunc(kid.kids, repeated):
			kids[i] = Const(o == opAnd)
			changed = true
		case slices.ContainsFunc(kid.kids, opposed):
			kids[i] = join(kid.op, slices.DeleteFunc(slices.Clone(kid.kids), opposed))
			changed = true
		}
	}
	if changed || len(kids) < 2 {
		return join(o, kids)
	}
	return node(o, kids)
}

// hashSet needs no allocation while it is small.
type hashSet struct {
	few  [16]uint64
	n    int
	many map[uint64]bool
}

func (s *hashSet) has(h uint64) bool { return slices.Contains(s.few[:s.n], h) || s.many[h] }

func (s *hashSet) add(h uint64) {
	if s.many != nil {
		s.many[h] = true
		return
	}
	s.few[s.n] = h
	s.n++
}
