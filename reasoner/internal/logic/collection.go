package logic

import (
	"slices"

	"github.com/open-policy-agent/opa/v1/ast"
)

// Tuple returns the array of some terms, each of which must have a value.
func Tuple(elements ...*Term) *Term {
	entries := make([]Entry, len(elements))
	for i, element := range elements {
		entries[i] = Entry{when: True, value: element}
	}
	return ArrayOf(entries)
}

// ArrayOf returns the array of the values of the entries that are there.
func ArrayOf(entries []Entry) *Term {
	if array := copiedArray(entries); array != nil {
		return array
	}
	return newCollection(Array, flatten(Map(entries, func(_, value *Term) []Entry {
		return When(Const(value != Undefined), One(nil, value))
	})))
}

// copiedArray returns the array of which the entries are just the elements, or nil.
func copiedArray(entries []Entry) *Term {
	if len(entries) != 1 || entries[0].when != True || !isLoop(entries[0]) || entries[0].over.kinds != Array {
		return nil
	}
	loop := entries[0]
	only := loop.group[0]
	if len(loop.group) != 1 || only.when != True || only.value == nil || !isMemberOf(loop.level, only.value) {
		return nil
	}
	return loop.over
}

// SetOf returns the set of the values of the entries that are there.
func SetOf(entries []Entry) *Term {
	buckets, rest := partition(Map(entries, func(_, value *Term) []Entry { return casesOf(value) }), valueOf)
	members := make([]Entry, 0, len(buckets)+len(rest))
	for _, b := range sortBuckets(buckets) {
		members = append(members, When(Some(b.entries, always), One(b.constant, b.constant))...)
	}
	others := Map(joinAlike(flatten(rest)), func(_, value *Term) []Entry { return One(value, value) })
	return newCollection(Set, append(members, others...))
}

// ObjectOf returns the object of the entries that are there. It means nothing where they are in [Conflict].
func ObjectOf(entries []Entry) *Term {
	entries = Map(entries, func(key, value *Term) []Entry {
		return Map(casesOf(key), func(_, key *Term) []Entry { return When(Const(value != Undefined), One(key, value)) })
	})
	buckets, rest := partition(entries, keyOf)
	members := make([]Entry, 0, len(buckets)+len(rest))
	for _, b := range sortBuckets(buckets) {
		value := b.entries[0].value
		if value == nil || len(b.entries) > 1 {
			_, value = Defined(Choose(b.entries))
		}
		members = append(members, When(Some(b.entries, always), One(b.constant, value))...)
	}
	return newCollection(Object, append(members, flatten(rest)...))
}

func sortBuckets(buckets []bucket) []bucket {
	slices.SortFunc(buckets, func(a, b bucket) int { return a.constant.value.Compare(b.constant.value) })
	return buckets
}

func newCollection(kind Type, entries []Entry) *Term {
	open := func(e Entry) bool {
		return e.when != True || e.value == nil || e.value.value == nil || e.key != nil && !e.key.Known()
	}
	if !slices.ContainsFunc(entries, open) {
		return Constant(collect(kind, entries))
	}
	t := &Term{op: termCollection, kinds: kind, members: Present, entries: entries}
	return t.finish()
}

// collect returns the value of a collection whose entries are all known.
func collect(kind Type, entries []Entry) ast.Value {
	if kind == Object {
		items := make([][2]*ast.Term, len(entries))
		for i, e := range entries {
			items[i] = ast.Item(ast.NewTerm(e.key.value), ast.NewTerm(e.value.value))
		}
		return ast.NewObject(items...)
	}
	members := make([]*ast.Term, len(entries))
	for i, e := range entries {
		members[i] = ast.NewTerm(e.value.value)
	}
	if kind == Set {
		return ast.NewSet(members...)
	}
	return ast.NewArray(members...)
}

// extend returns a collection of some entries, each with its key, and the members of another, which
// has none of those keys. The solver uses it to give a name to a member of an unknown collection.
func extend(entries []Entry, rest *Term) *Term {
	t := &Term{op: termCollection, kinds: rest.Kinds(), members: rest.members, entries: entries, args: []*Term{rest}}
	return t.finish()
}

// rest returns the collection that a term extends, or nil.
func (t *Term) rest() *Term {
	if t.op != termCollection || t.args == nil {
		return nil
	}
	return t.args[0]
}

// inRest returns, if it matters, the condition that a key is none of those that a term adds to its rest.
func (t *Term) inRest(key *Term, matters bool) *Formula {
	var parts []*Formula
	for i := 0; matters && i < len(t.entries); i++ {
		parts = append(parts, Not(Test(key, Equal, t.entries[i].key)))
	}
	return And(parts...)
}

// Elements returns the elements of an array whose length is known.
func (t *Term) Elements() ([]*Term, bool) {
	if t.kinds != Array {
		return nil, false
	}
	var elements []*Term
	for _, value := range membersOf(t.value) {
		elements = append(elements, Constant(value))
	}
	for _, e := range t.entries {
		if e.when != True || e.value == nil {
			return nil, false
		}
		elements = append(elements, e.value)
	}
	return elements, t.Known() || t.op == termCollection && t.rest() == nil
}

// inOrder returns the members of a collection that is written out, if their keys and so their order are known.
func (t *Term) inOrder() ([]Entry, bool) {
	if t.op != termCollection || t.rest() != nil {
		return nil, false
	}
	if t.kinds != Array {
		unknownKey := func(e Entry) bool { return e.key == nil || !e.key.Known() }
		return t.entries, !slices.ContainsFunc(t.entries, unknownKey)
	}
	elements, ok := t.Elements()
	entries := make([]Entry, len(elements))
	for i, element := range elements {
		entries[i] = Entry{when: True, key: Int(i), value: element}
	}
	return entries, ok
}

// inAnyOrder is inOrder for a use that minds neither the order nor seeing a member twice.
func (t *Term) inAnyOrder() ([]Entry, bool) {
	if t.op == termCollection && t.rest() == nil && t.kinds != Array {
		return t.entries, true
	}
	return t.inOrder()
}

// maxOptional is the most entries that a collection may have or lack for its forms to be listed, each doubling them.
const maxOptional = 6

// enumerate returns, as cases, the few forms that a collection or its size can take, or nil.
func enumerate(t *Term) *Term {
	if t.op == termSize {
		return enumerateSizes(t.args[0])
	}
	if t.op != termCollection || t.rest() != nil || slices.ContainsFunc(t.entries, isLoop) {
		return nil
	}
	type form struct {
		when    *Formula
		entries []Entry
	}
	forms := []form{{when: True}}
	optional := false
	for _, e := range t.entries {
		var next []form
		for _, f := range forms {
			if when := And(f.when, e.when); when != False {
				next = append(next, form{when, slices.Concat(f.entries, One(e.key, e.value))})
			}
			if when := Without(f.when, e.when); when != False {
				next = append(next, form{when, f.entries})
			}
		}
		if len(next) > 1<<maxOptional {
			return nil
		}
		forms = next
		optional = optional || e.when != True
	}
	if !optional {
		return nil
	}
	var cases []Entry
	for _, f := range forms {
		cases = append(cases, When(f.when, One(nil, newCollection(t.kinds, f.entries)))...)
	}
	return Choose(cases)
}
