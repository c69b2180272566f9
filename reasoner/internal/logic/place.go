package logic

import (
	"slices"

	"github.com/open-policy-agent/opa/v1/ast"
)

// A place is a variable, or a field of a place: input.user.name. Two places are independent
// unless one lies inside the other, so the solver can treat each like a variable of its own.

func isPlace(t *Term) bool {
	for isField(t) {
		t = t.args[0]
	}
	return t.op == termVariable
}

func isField(t *Term) bool {
	if t.op != termIndex {
		return false
	}
	_, named := t.args[1].value.(ast.String)
	return named
}

// placesOf returns the places that f uses, other than by looking up a field, and its external calls.
func placesOf(f *Formula) []*Term {
	if known := f.places.Load(); known != nil {
		return *known
	}
	var places []*Term
	seen := map[uint64]bool{}
	add := func(t *Term) {
		if !seen[t.ID()] {
			seen[t.ID()] = true
			places = append(places, t)
		}
	}
	for _, kid := range f.kids {
		for _, place := range placesOf(kid) {
			add(place)
		}
	}
	if f.test != nil {
		w := walker{mask: ^uint64(0), term: func(t *Term) bool {
			// A call on known operands that is still there could not be computed.
			if isPlace(t) || isExternal(t) || t.op == termCall && t.mask&unknownBits == 0 {
				add(t)
			}
			return !isPlace(t)
		}}
		w.walk(f)
	}
	f.places.Store(&places)
	return places
}

func isExternal(t *Term) bool { return t.op == termCall && t.function.Compute == nil }

// outermost returns, of a place and those that it lies in, the largest that is among the used.
func outermost(place *Term, used map[uint64]bool) *Term {
	found := place
	for isField(place) {
		place = place.args[0]
		if used[place.ID()] {
			found = place
		}
	}
	return found
}

func usedPlaces(f *Formula) map[uint64]bool {
	used := map[uint64]bool{}
	for _, place := range placesOf(f) {
		used[place.ID()] = true
	}
	return used
}

// independentParts splits a conjunction into parts that have no unknown in common.
func independentParts(f *Formula) []*Formula {
	if f.op != opAnd {
		return nil
	}
	used := usedPlaces(f)
	leader := make([]int, len(f.kids))
	find := func(i int) int {
		for leader[i] != i {
			leader[i] = leader[leader[i]]
			i = leader[i]
		}
		return i
	}
	firstUser := map[uint64]int{}
	for i, kid := range f.kids {
		leader[i] = i
		for _, place := range placesOf(kid) {
			id := outermost(place, used).ID()
			if isExternal(place) {
				id = hashOf(place.function.Name) // Their operands may turn out to be the same.
			}
			other, shared := firstUser[id]
			if !shared {
				firstUser[id] = i
				continue
			}
			leader[max(find(i), find(other))] = min(find(i), find(other))
		}
	}
	groups := make([][]*Formula, len(f.kids))
	for i, kid := range f.kids {
		groups[find(i)] = append(groups[find(i)], kid)
	}
	groups = slices.DeleteFunc(groups, func(group []*Formula) bool { return group == nil })
	if len(groups) == 1 {
		return nil
	}
	parts := make([]*Formula, len(groups))
	for i, group := range groups {
		parts[i] = And(group...)
	}
	return parts
}

// holderOf returns the place that a term is, or is a member or the size of, or nil.
func holderOf(t *Term) *Term {
	for !isPlace(t) {
		if t.op != termIndex && t.op != termSize {
			return nil
		}
		t = t.args[0]
	}
	return t
}
