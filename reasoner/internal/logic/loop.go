package logic

import "slices"

// The variables of a loop are fresh while its body is being built. Closing the loop renames them after
// how deeply loops nest inside it, so that the same loop gets the same hash wherever it was made.

// Each returns the entries that body gives for each key and value of a collection, in order.
func Each(collection *Term, body func(key, value *Term) []Entry) []Entry {
	if collection.kinds&Collection == 0 {
		return nil
	}
	if collection.Known() {
		var all []Entry
		for key, value := range membersOf(collection.value) {
			all = append(all, body(Constant(key), Constant(value))...)
		}
		return all
	}
	if listed, ok := collection.inOrder(); ok {
		return Map(listed, body)
	}
	if collection.op == termCases && !slices.ContainsFunc(collection.entries, isLoop) {
		return Map(exclusive(collection.entries), func(_, value *Term) []Entry { return Each(value, body) })
	}
	key, value := freshMember(collection)
	entries := body(key, value)
	if len(entries) == 0 {
		return nil
	}
	usesKey := key != value && entriesMention(entries, key)
	if usesKey && isPlace(collection) {
		// In `xs[i].a; xs[i].b` the key serves only to find the same member again.
		if member := Index(collection, key); member.op == termIndex {
			entries = replacing(member, value).entries(entries)
			usesKey = entriesMention(entries, key)
		}
		if len(entries) == 0 {
			return nil
		}
	}
	at := func(k, v *Term) []Entry { return renaming(key, k, value, v).entries(entries) }
	switch {
	case collection.rest() != nil:
		later := Each(collection.rest(), func(k, v *Term) []Entry {
			return When(collection.inRest(k, usesKey), at(k, v))
		})
		return append(Map(collection.entries, at), later...)
	case collection.op == termCollection && collection.kinds == Array && !usesKey:
		return Map(collection.entries, func(_, v *Term) []Entry { return at(key, v) })
	}
	level := summaryOf(entries).height + 1
	return []Entry{{when: True, over: collection, level: level, group: closing(level, key, value).entries(entries)}}
}

// Any returns the condition under which some key and value of a collection pass a test.
func Any(collection *Term, passes func(key, value *Term) *Formula) *Formula {
	if collection.kinds&Collection == 0 {
		return False
	}
	if collection.Known() {
		var parts []*Formula
		for key, value := range membersOf(collection.value) {
			part := passes(Constant(key), Constant(value))
			if part == True {
				return True
			}
			parts = append(parts, part)
		}
		return Or(parts...)
	}
	if listed, ok := collection.inAnyOrder(); ok {
		return Some(listed, passes)
	}
	if collection.op == termCases {
		return Some(collection.entries, func(_, value *Term) *Formula { return Any(value, passes) })
	}
	key, value := freshMember(collection)
	body := passes(key, value)
	usesKey := key != value && body.mentions(key)
	at := func(k, v *Term) *Formula { return renaming(key, k, value, v).formula(body) }
	switch {
	case collection.rest() != nil:
		later := Any(collection.rest(), func(k, v *Term) *Formula {
			return And(collection.inRest(k, usesKey), at(k, v))
		})
		return Or(Some(collection.entries, at), later)
	case collection.op == termCollection && !usesKey:
		return Some(collection.entries, func(_, v *Term) *Formula { return at(key, v) })
	}
	return exists(collection, key, value, body)
}

// exists closes a test on the members of a collection. What does not depend on the member
// moves out, so that the same question is one test wherever it is asked.
func exists(collection, key, value *Term, body *Formula) *Formula {
	if body.op == opOr {
		parts := make([]*Formula, len(body.kids))
		for i, kid := range body.kids {
			parts[i] = exists(collection, key, value, kid)
		}
		return Or(parts...)
	}
	var inside, outside []*Formula
	for _, kid := range body.Conjuncts() {
		if kid.mentions(key) || kid.mentions(value) {
			inside = append(inside, kid)
		} else {
			outside = append(outside, kid)
		}
	}
	if outside != nil {
		return And(append(outside, exists(collection, key, value, And(inside...)))...)
	}
	level := body.height + 1
	return leaf(opSome, &test{term: collection, level: level, body: closing(level, key, value).formula(body)})
}

// at returns the body of a test on members for one of them.
func (f *Formula) at(key, value *Term) *Formula {
	return new(substitution).inside(f.level, key, value).formula(f.body)
}

// freshMember returns new variables for a key and a value of a collection. For a set they are one.
func freshMember(collection *Term) (key, value *Term) {
	return memberOf(collection, serial.Add(1))
}

// memberOf returns variables for a key and a value of a collection, which are the same for the same id.
func memberOf(collection *Term, id uint64) (key, value *Term) {
	deeper := collection.deeperMembers()
	value = newVariable(Var{Type: collection.members, id: mix(id, 1)}, deeper)
	if collection.kinds.within(Set) {
		return value, value
	}
	return newVariable(Var{Type: collection.keyKinds(), id: mix(id, 2)}, deeper), value
}

// keyKinds returns the type of the keys of a collection.
func (t *Term) keyKinds() Type {
	switch {
	case t.kinds.within(Array):
		return Natural
	case t.kinds&Set != 0 || t.members&Set != 0:
		return Present // It is not limited to JSON.
	case t.kinds.within(Object):
		return Text
	}
	return Number | Text
}

// deeperMembers returns the kinds that the members of a collection's members may have.
func (t *Term) deeperMembers() Type {
	if t.members&Set != 0 {
		return Present
	}
	return JSON &^ Absent
}

const keyName = "key"

// isMemberOf reports whether a term is the variable for the values of the loop at a level.
func isMemberOf(level uint8, t *Term) bool {
	return t.op == termBound && t.level == level && t.variable.Name != keyName
}

// deepestLevel shares its bit with all deeper levels.
const deepestLevel = 31

func levelBit(level uint8) uint32 { return 1 << min(level, deepestLevel) }

// closed returns the summary of a loop, given that of its body.
func (s summary) closed(level uint8) summary {
	if level < deepestLevel {
		s.free &^= levelBit(level)
	}
	s.height = level
	s.mask |= computedBit
	return s
}

// The most loops inside one another, and the largest size with a loop in it, that are worth building on.
const (
	maxHeight     = 6
	maxLoopedSize = 2_000_000
)

// Unwieldy reports whether a term has grown so that a few more operations on it could take all the time there is.
// The constructors cannot be interrupted, so whoever builds from a stranger's code asks this between steps.
func (t *Term) Unwieldy() bool { return t.unwieldy() }

// Unwieldy is [Term.Unwieldy] for a formula.
func (f *Formula) Unwieldy() bool { return f.unwieldy() }

func (s summary) unwieldy() bool {
	return s.height > maxHeight || s.height > 0 && s.size > maxLoopedSize
}
