package logic

import "github.com/open-policy-agent/opa/v1/ast"

// Index returns the member of a collection under a key, as collection[key] does in Rego.
func Index(collection, key *Term) *Term {
	switch {
	case collection.kinds&Collection == 0 || key.kinds&collection.keyKinds()&Present == 0:
		return Undefined
	case collection.kinds.within(Array) && !mayBePosition(key):
		return Undefined
	case collection.Known() && key.Known():
		return Constant(memberAt(collection.value, key.value))
	case collection.op == termCases:
		return distribute(collection, func(t *Term) *Term { return Index(t, key) })
	case key.op == termCases:
		return distribute(key, func(t *Term) *Term { return Index(collection, t) })
	case collection.kinds.within(Set):
		return Only(Contains(collection, key), key)
	case collection.Known():
		return lookUp(collection.value, key)
	case collection.rest() != nil:
		return indexExtended(collection, key)
	}
	if listed, ok := collection.inAnyOrder(); ok {
		return Choose(Map(listed, func(k, value *Term) []Entry { return When(Test(key, Equal, k), One(nil, value)) }))
	}
	if cases := enumerate(collection); cases != nil {
		return Index(cases, key)
	}
	t := &Term{op: termIndex, args: []*Term{collection, key}}
	t.kinds = collection.members | Absent
	t.members = collection.deeperMembers()
	return t.finish()
}

func mayBePosition(key *Term) bool {
	if n, ok := key.value.(ast.Number); ok {
		i, whole := n.Int()
		return whole && i >= 0
	}
	return key.kinds&Number != 0
}

func memberAt(collection, key ast.Value) ast.Value {
	var member *ast.Term
	switch c := collection.(type) {
	case *ast.Array:
		member = c.Get(ast.NewTerm(key))
	case ast.Object:
		member = c.Get(ast.NewTerm(key))
	case ast.Set:
		if c.Contains(ast.NewTerm(key)) {
			return key
		}
	}
	if member == nil {
		return nil
	}
	return member.Value
}

// lookUp returns the member of a known collection under a key that is not known: a case for each value.
func lookUp(collection ast.Value, key *Term) *Term {
	var table Table
	for k, value := range membersOf(collection) {
		table.Add(k, Constant(value))
	}
	return table.LookUp(key)
}

// Table holds terms by constant keys. The zero value is empty.
type Table struct {
	rows     []tableRow
	position map[uint64]int
}

// tableRow is a value with all the keys that have it.
type tableRow struct {
	value  *Term
	names  []string
	others []ast.Value
}

// Add gives a key, which must be new, a value.
func (t *Table) Add(key ast.Value, value *Term) {
	if t.position == nil {
		t.position = map[uint64]int{}
	}
	i, ok := t.position[value.ID()]
	if !ok {
		i = len(t.rows)
		t.position[value.ID()] = i
		t.rows = append(t.rows, tableRow{value: value})
	}
	if name, ok := key.(ast.String); ok {
		t.rows[i].names = append(t.rows[i].names, string(name))
	} else {
		t.rows[i].others = append(t.rows[i].others, key)
	}
}

// LookUp returns the value under a key. It uses the table up.
func (t *Table) LookUp(key *Term) *Term {
	cases := make([]Entry, 0, len(t.rows))
	for _, row := range t.rows {
		cases = append(cases, When(row.has(key), One(nil, row.value))...)
	}
	return Choose(cases)
}

func (r tableRow) has(key *Term) *Formula {
	parts := []*Formula{Among(key, r.names...)}
	for _, other := range r.others {
		parts = append(parts, Test(key, Equal, Constant(other)))
	}
	return Or(parts...)
}

// Contains tests that a collection has a value, as `value in collection` does in Rego.
func Contains(collection, value *Term) *Formula {
	if !collection.Known() {
		return Any(collection, func(_, member *Term) *Formula { return Test(member, Equal, value) })
	}
	if set, ok := collection.value.(ast.Set); ok && value.value != nil {
		return Const(set.Contains(ast.NewTerm(value.value)))
	}
	var row tableRow
	for _, member := range membersOf(collection.value) {
		if name, ok := member.(ast.String); ok {
			row.names = append(row.names, string(name))
		} else {
			row.others = append(row.others, member)
		}
	}
	return row.has(value)
}

func indexExtended(collection, key *Term) *Term {
	var cases []Entry
	elsewhere := True
	for _, e := range collection.entries {
		here := True
		if !same(key, e.key) {
			here = Test(key, Equal, e.key)
		}
		cases = append(cases, When(And(elsewhere, here), []Entry{e})...)
		elsewhere = Without(elsewhere, here)
	}
	if elsewhere != False {
		cases = append(cases, When(elsewhere, One(nil, Index(collection.rest(), key)))...)
	}
	return Choose(cases)
}
