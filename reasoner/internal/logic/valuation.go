package logic

import (
	"slices"
	"strconv"

	"github.com/open-policy-agent/opa/v1/ast"
)

// valuation works out the values that the steps of a search give to terms.
type valuation struct {
	steps  map[uint64]step    // by the ID of the subject
	fields map[uint64][]*Term // of each place, those that steps reach into
	// external holds the steps on external calls, and assumed the results of the calls that were needed.
	external []step
	assumed  []Assumption
	results  map[uint64]*Term // by the ID of the call with its operands known
	known    map[uint64]*Term
}

func newValuation(steps []step) *valuation {
	v := &valuation{
		steps:   make(map[uint64]step, len(steps)),
		fields:  map[uint64][]*Term{},
		results: map[uint64]*Term{},
		known:   map[uint64]*Term{},
	}
	for _, s := range steps {
		if isExternal(s.subject) {
			v.external = append(v.external, s)
			continue
		}
		v.steps[s.subject.ID()] = s
		for place := s.subject; isField(place); place = place.args[0] {
			id := place.args[0].ID()
			if !slices.ContainsFunc(v.fields[id], func(other *Term) bool { return same(other, place) }) {
				v.fields[id] = append(v.fields[id], place)
			}
		}
	}
	return v
}

// substitution gives every variable its value, and every external call whose operands are known its result.
func (v *valuation) substitution() *substitution {
	return &substitution{some: unknownBits | externalBit, replace: func(t *Term) *Term {
		switch {
		case t.free != 0:
		case isPlace(t):
			return v.ofPlace(t)
		case t.rest() != nil:
			return v.ofExtended(t)
		case isExternal(t):
			return v.ofExternal(t)
		}
		return nil
	}}
}

// maxPasses bounds how often the calls inside loops are filled in, each pass unrolling the loops around the next.
const maxPasses = 8

// of returns the value of a term, or [Undefined].
func (v *valuation) of(t *Term) *Term {
	for pass := 0; pass < maxPasses && !t.Known(); pass++ {
		t = v.substitution().term(t)
	}
	if !t.Known() {
		return Undefined
	}
	return t
}

func (v *valuation) satisfies(f *Formula) bool {
	for pass := 0; pass < maxPasses && f != True && f != False; pass++ {
		f = v.substitution().formula(f)
	}
	return f == True
}

func (v *valuation) ofPlace(place *Term) *Term {
	if known := v.known[place.ID()]; known != nil {
		return known
	}
	v.known[place.ID()] = Undefined
	value := v.compute(place)
	v.known[place.ID()] = value
	return value
}

func (v *valuation) compute(place *Term) *Term {
	s, bound := v.steps[place.ID()]
	switch {
	case bound && s.copies != nil:
		return v.ofExtended(extend(nil, place))
	case bound:
		return v.of(s.term)
	case v.insideBound(place):
		return Index(v.ofPlace(place.args[0]), place.args[1])
	}
	var entries []Entry
	for _, field := range v.fields[place.ID()] {
		entries = append(entries, One(field.args[1], v.ofPlace(field))...)
	}
	if object := ObjectOf(entries); Size(object).value != Int(0).value {
		return object
	}
	return Constant(sampleOf(place.kinds))
}

// insideBound reports whether a step gave a value to a place that this one lies in.
func (v *valuation) insideBound(place *Term) bool {
	for isField(place) {
		place = place.args[0]
		if _, bound := v.steps[place.ID()]; bound {
			return true
		}
	}
	return false
}

// placed is a member of a collection, with its key unless any will do.
type placed struct{ key, value ast.Value }

// maxCopies bounds the members that a model repeats to make a collection large enough.
const maxCopies = 10_000

// ofExtended returns the value of a collection that got its members one by one.
func (v *valuation) ofExtended(t *Term) *Term {
	var members []placed
	kinds := t.Kinds()
	for t != nil {
		for _, e := range t.entries {
			if value := v.of(e.value).value; value != nil && v.satisfies(e.when) {
				members = append(members, placed{v.keyOf(e.key), value})
			}
		}
		s := v.steps[t.rest().ID()]
		// The rest may have been narrowed to an array or an object on the way.
		for s.term != nil && s.copies == nil && s.term.op == termVariable {
			kinds &= s.term.kinds
			s = v.steps[s.term.ID()]
		}
		t = nil
		switch {
		case s.term == nil:
		case s.copies != nil:
			copies, _ := positionOf(v.of(s.copies))
			members = append(members, slices.Repeat([]placed{{value: v.of(s.term).value}}, min(copies, maxCopies))...)
		case s.term.rest() != nil:
			t = s.term
		default:
			for key, value := range membersOf(v.of(s.term).value) {
				members = append(members, placed{key, value})
			}
		}
	}
	switch {
	case kinds&Array != 0:
		return arrayOfPlaced(members)
	case kinds&Object != 0:
		return objectOfPlaced(members)
	}
	var entries []Entry
	for _, m := range members {
		entries = append(entries, One(nil, Constant(m.value))...)
	}
	return SetOf(entries)
}

// keyOf returns the value of a key, or nil if nothing depends on it.
func (v *valuation) keyOf(key *Term) ast.Value {
	if _, bound := v.steps[key.ID()]; !bound && key.op == termVariable && key.variable.id != 0 {
		return nil
	}
	return v.of(key).value
}

// arrayOfPlaced puts each member at its position, the others in the gaps, and fills what gaps remain with a copy.
func arrayOfPlaced(members []placed) *Term {
	var elements []*Term
	var anywhere []*Term
	for _, m := range members {
		position, ok := positionOf(Constant(m.key))
		if !ok || position > maxCopies {
			anywhere = append(anywhere, Constant(m.value))
			continue
		}
		for len(elements) <= position {
			elements = append(elements, nil)
		}
		if elements[position] == nil {
			elements[position] = Constant(m.value)
		}
	}
	for i, element := range elements {
		switch {
		case element != nil:
		case len(anywhere) > 0:
			elements[i] = anywhere[0]
			anywhere = anywhere[1:]
		default:
			elements[i] = elements[len(elements)-1]
		}
	}
	return Tuple(append(elements, anywhere...)...)
}

func objectOfPlaced(members []placed) *Term {
	object := ast.NewObject()
	for _, m := range members {
		if m.key != nil && object.Get(ast.NewTerm(m.key)) == nil {
			object.Insert(ast.NewTerm(m.key), ast.NewTerm(m.value))
		}
	}
	n := 0
	for _, m := range members {
		for m.key == nil {
			n++
			if key := ast.StringTerm("key" + strconv.Itoa(n)); object.Get(key) == nil {
				m.key = key.Value
				object.Insert(key, ast.NewTerm(m.value))
			}
		}
	}
	return Constant(object)
}

// ofExternal returns the result that the steps assume for a call with the operands that this one has.
func (v *valuation) ofExternal(call *Term) *Term {
	args, id := v.operandsOf(call)
	if slices.Contains(args, nil) {
		return Undefined
	}
	if known := v.results[id]; known != nil {
		return known
	}
	v.results[id] = Undefined
	result := Constant(sampleOf(call.kinds))
	for _, s := range v.external {
		if s.subject.function.Name != call.function.Name || !same(s.subject, call) && s.subject.mentionsCall(call) {
			continue
		}
		if _, other := v.operandsOf(s.subject); other == id {
			result = v.of(s.term)
			break
		}
	}
	v.results[id] = result
	v.assumed = append(v.assumed, Assumption{call.function, args, result.value})
	return result
}

func (t *Term) mentionsCall(call *Term) (found bool) {
	w := finder(call, &found)
	w.mask = externalBit
	w.walkTerm(t)
	return found
}

func (v *valuation) operandsOf(call *Term) (args []ast.Value, id uint64) {
	id = hashOf(call.function.Name)
	for _, arg := range call.args {
		value := v.of(arg)
		args = append(args, value.value)
		id = mix(id, value.ID())
	}
	return args, id
}

// model returns the values of the variables of f that matter.
func (v *valuation) model(f *Formula) Model {
	m := Model{Values: Assignment{}}
	for _, variable := range f.Vars() {
		term := Variable(variable)
		_, bound := v.steps[term.ID()]
		value := v.ofPlace(term).value
		if value != nil && (bound || !f.Exact() || v.shared(term)) {
			m.Values[variable] = value
		}
	}
	if f.mask&externalBit != 0 {
		v.satisfies(f)
		m.Assumed = v.assumed
	}
	return m
}

// shared reports whether a step made another variable the same as this one.
func (v *valuation) shared(variable *Term) bool {
	for _, s := range v.steps {
		if s.term.mentions(variable) {
			return true
		}
	}
	return false
}

// path returns a condition that rules out a model which would not do, with others that are like it.
func (v *valuation) path(f *Formula, m Model) *Formula {
	var parts []*Formula
	if !f.Exact() {
		f.visit(^uint64(0), func(t *Formula) { parts = append(parts, negateIf(!v.satisfies(t), t)) })
		return And(parts...)
	}
	for _, variable := range f.Vars() {
		if value := m.Values[variable]; value != nil {
			parts = append(parts, Compare(variable, Equal, value))
		}
	}
	return And(parts...)
}
