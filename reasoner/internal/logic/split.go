package logic

import "slices"

// uses is what a formula asks of one place, outside of what it asks of the members of others.
type uses struct {
	fields    []*Term // the names that are looked up in it, anywhere
	positions int     // one more than the last constant position that is looked up
	key       *Term   // some other key that is looked up
	witness   *Formula
	sized     bool
	// likely is the kinds that the tests on it seem to expect.
	likely Type
	// keyed is set if an array and an object with the same values could differ.
	keyed bool
}

func (u uses) asksForMembers() bool {
	return u.fields != nil || u.positions > 0 || u.key != nil || u.witness != nil || u.sized
}

// maxPositions is the longest array whose elements are each named.
const maxPositions = 24

func usesOf(f *Formula, subject *Term) uses {
	var u uses
	w := walker{mask: subject.mask & unknownBits}
	w.test = func(t *Formula) bool {
		u.addTest(t, subject)
		return true
	}
	w.term = func(t *Term) bool {
		if t.op == termCall && t.function.Operands != nil {
			if i := slices.IndexFunc(t.args, func(arg *Term) bool { return same(arg, subject) }); i >= 0 {
				u.likely |= t.function.operand(i)
			}
		}
		if (t.op == termIndex || t.op == termSize) && same(t.args[0], subject) {
			u.addMember(t)
		}
		return true
	}
	w.walk(f)
	for _, t := range f.Conjuncts() {
		if t.op == opSome && !t.neg && same(t.term, subject) {
			u.witness = t
			break
		}
	}
	return u
}

func (u *uses) addTest(t *Formula, subject *Term) {
	if t.other != nil && same(t.other, subject) {
		u.keyed = true
		u.likely |= orderedKinds(t, t.term)
	}
	if !same(t.term, subject) {
		return
	}
	switch t.op {
	case opIn, opMatch:
		u.likely |= Text
	case opKind:
		u.keyed = u.keyed || t.kinds&Array == 0 != (t.kinds&Object == 0)
		if t.kinds == subject.kinds&Present&^FalseValue {
			u.likely |= TrueValue
		}
	case opCompare:
		u.keyed = true
		u.likely |= orderedKinds(t, t.other)
	case opSome:
		u.likely |= Array
		u.keyed = u.keyed || usesKey(t.level, func(w *walker) { w.walk(t.body) })
	}
}

// orderedKinds returns the kind that a term is expected to have when it is compared with another.
func orderedKinds(comparison *Formula, other *Term) Type {
	switch {
	case other.kinds.within(Number) || other.kinds.within(Text):
		return other.kinds & Present
	case comparison.rel != Equal:
		return Number
	}
	return Text
}

func (u *uses) addMember(t *Term) {
	if t.op == termSize {
		u.sized = true
		u.likely |= Array
		return
	}
	u.keyed = true
	key := t.args[1]
	position, isPosition := positionOf(key)
	switch {
	case isField(t):
		u.likely |= Object
		if !slices.ContainsFunc(u.fields, func(field *Term) bool { return same(field, key) }) {
			u.fields = append(u.fields, key)
		}
	case isPosition && position < maxPositions && t.args[0].kinds&sparse == 0:
		u.likely |= Array
		u.positions = max(u.positions, position+1)
		if u.key == nil {
			u.key = key
		}
	case key.free == 0:
		// The walk meets inner terms last, and their members must be named first.
		u.likely |= Object
		u.key = key
	}
}

// split puts something more definite in the place of a subject.
func (s *solver) split(f *Formula, subject *Term) ([]step, Verdict) {
	u := usesOf(f, subject)
	kinds := subject.Kinds()
	oneShape := kinds == Array || kinds == Object || kinds == Set || kinds == Array|Object && !u.keyed
	if !oneShape || subject.op != termVariable {
		return s.splitByKind(f, subject, u)
	}
	for _, t := range f.Conjuncts() {
		if t.op == opCompare && (same(t.term, subject) || same(t.other, subject)) {
			return s.relax(f, t)
		}
	}
	var a alternatives
	switch {
	case u.fields != nil:
		a.bind(s, f, subject, withKeys(subject, u.fields...))
	case u.positions > 0 && kinds == Array:
		return s.splitByLength(f, subject, u.positions)
	case u.key != nil && u.key.mentions(subject):
		return s.abstract(f, Index(subject, u.key))
	case u.key != nil:
		a.bind(s, f, subject, withKeys(subject, u.key))
	case u.witness != nil:
		return s.nameWitness(f, subject, u.witness)
	case u.sized:
		return s.splitBySize(f, subject)
	default:
		// All that is left asks that no member be of some sort, which holds best with none.
		a.bind(s, f, subject, Constant(sampleOf(kinds)))
	}
	return a.steps, a.verdict
}

// derived returns a variable of the solver's own. It is the same one whenever it is made
// for the same term and purpose, so that a formula that comes up again is recognised.
func derived(from *Term, purpose uint64, kinds, members Type) *Term {
	return newVariable(Var{Type: kinds, id: mix(from.ID(), purpose)}, members)
}

// The purposes of derived variables. That of a member is the ID of its key.
const (
	forKind uint64 = iota + 1
	forRest
	forWitness
	forCopies
	forSize
	forResult
)

func (s *solver) splitByKind(f *Formula, subject *Term, u uses) ([]step, Verdict) {
	possible := knownKinds{}
	for _, t := range f.Conjuncts() {
		if !t.neg {
			possible.learnBeyondKind(t)
		}
		if t.op == opKind {
			possible.learn(t.term, t.allowedKinds(false))
		}
	}
	left := possible.of(subject)
	// Leaving a value out makes the smallest witness. Next comes what the tests expect.
	order := []Type{Text, Number, TrueValue, FalseValue, Array, Object, Null, Set}
	if !u.keyed {
		order[slices.Index(order, Array)] |= Object
	}
	slices.SortStableFunc(order, func(a, b Type) int { return int(min(b&u.likely, 1)) - int(min(a&u.likely, 1)) })
	var a alternatives
	for _, kind := range slices.Insert(order, 0, Absent) {
		kind &= left
		left &^= kind
		term := derived(subject, forKind, kind|subject.kinds&refinementOf(kind), subject.members)
		if kind&(Number|Text|Collection) == 0 {
			term = Constant(sampleOf(kind))
		}
		if kind != 0 && !a.bind(s, f, subject, term) {
			break
		}
	}
	return a.steps, a.verdict
}

func refinementOf(kind Type) Type {
	switch kind {
	case Text:
		return nonEmpty
	case Number:
		return natural
	}
	return sparse
}

// withKeys returns a collection with a name for what it may have under each of some keys.
func withKeys(collection *Term, keys ...*Term) *Term {
	var entries []Entry
	for _, key := range keys {
		member := derived(collection, key.ID(), collection.members|Absent, collection.deeperMembers())
		when := And(Is(member, Present), Is(key, collection.keyKinds()))
		if collection.kinds&Set != 0 {
			member = key
		}
		entries = append(entries, Entry{when: when, key: key, value: member})
	}
	return extend(entries, restOf(collection))
}

func restOf(collection *Term) *Term {
	return derived(collection, forRest, collection.kinds|sparse, collection.members)
}

// splitByLength tries each length of an array up to the last position that is looked up, and then all others at once.
func (s *solver) splitByLength(f *Formula, subject *Term, positions int) ([]step, Verdict) {
	var a alternatives
	var entries []Entry
	for i := range positions {
		if !a.bind(s, f, subject, ArrayOf(entries)) {
			return a.steps, a.verdict
		}
		element := derived(subject, Int(i).ID(), subject.members, subject.deeperMembers())
		entries = append(entries, One(Int(i), element)...)
	}
	a.bind(s, f, subject, extend(entries, restOf(subject)))
	return a.steps, a.verdict
}

// maxMembers bounds the members that one model names, as each may call for yet another.
// A search that it cuts off is undecided.
const maxMembers = 48

// nameWitness gives a name to the member that a test asks for.
func (s *solver) nameWitness(f *Formula, subject *Term, asking *Formula) ([]step, Verdict) {
	if s.members >= maxMembers {
		return nil, Undecided
	}
	key, value := memberOf(subject, mix(subject.ID(), forWitness))
	extended := extend(One(key, value), restOf(subject))
	others := slices.DeleteFunc(slices.Clone(f.Conjuncts()), func(t *Formula) bool { return t == asking })
	named := replacing(subject, extended).formula(And(And(others...), asking.at(key, value)))
	var a alternatives
	s.members++
	a.try(s, named, step{subject: subject, term: extended})
	s.members--
	return a.steps, a.verdict
}

// splitBySize settles a collection of which only the size matters, and that no member be of some sort.
// It is empty, or else any number of copies of one member will do.
func (s *solver) splitBySize(f *Formula, subject *Term) ([]step, Verdict) {
	var a alternatives
	if !a.bind(s, f, subject, Constant(sampleOf(subject.kinds))) {
		return a.steps, a.verdict
	}
	// The subject may stay in the formula, and a member that is asked of it later need not be this one.
	key, value := memberOf(subject, mix(subject.ID(), forCopies))
	size := derived(subject, forSize, Natural, 0)
	tests := slices.Clone(f.Conjuncts())
	for i, t := range tests {
		if t.op == opSome && same(t.term, subject) {
			tests[i] = Not(t.at(key, value))
		}
	}
	filled := And(Test(size, AtLeast, Int(1)), replacing(Size(subject), size).formula(And(tests...)))
	a.try(s, filled, step{subject: subject, term: value, copies: size})
	return a.steps, a.verdict
}
