package logic

import (
	"cmp"
	"slices"

	"github.com/open-policy-agent/opa/v1/ast"
)

// nextToAbstract returns a part of some tests that the solver has no theory for, or nil. A call goes before
// those inside it, and before those that say whether it is defined, since it stays tied to them that way.
func nextToAbstract(tests []*Formula) *Term {
	rank := func(t *Term) uint32 {
		if t.op == termCall && t.function.Defined != nil {
			return 2*t.size + 1
		}
		return 2 * t.size
	}
	var next *Term
	for _, t := range tests {
		if hard := hardTermOf(t); hard != nil && (next == nil || rank(hard) > rank(next)) {
			next = hard
		}
	}
	return next
}

// hardTermOf returns the outermost part of a test that the solver has no theory for, or nil.
func hardTermOf(t *Formula) *Term {
	if seen := viewOf(t); seen != nil {
		return hardTermIn(seen.subject)
	}
	if t.other != nil {
		return cmp.Or(hardTermIn(t.term), hardTermIn(t.other))
	}
	return hardTermIn(t.term)
}

func hardTermIn(t *Term) *Term {
	switch t.op {
	case termCases, termCollection:
		return t
	case termCall:
		if !isLinearCall(t) {
			return t
		}
	case termSize:
		text, _ := splitOf(t.args[0])
		if text != nil || t.args[0].kinds.within(Text) || t.args[0].op == termCollection {
			return t
		}
	case termIndex:
		if text, _ := editOf(t); text != nil {
			return t
		}
	}
	for _, arg := range t.args {
		if hard := hardTermIn(arg); hard != nil {
			return hard
		}
	}
	return nil
}

// abstract lets a term have any value of its type. If the formula is false even so, it is false.
// Otherwise a concrete search goes on to look for operands that give the term a fitting value.
func (s *solver) abstract(f *Formula, hard *Term) ([]step, Verdict) {
	result := s.resultOf(f, hard)
	s.results = append(s.results, result)
	defer func() { s.results = s.results[:len(s.results)-1] }()
	standIn := standInFor(hard, result)
	free := replacing(hard, standIn).formula(And(f, axiomOf(f, hard)))
	steps, verdict := s.search(free)
	if verdict != Witnessed || !s.concrete {
		return steps, verdict
	}
	if isExternal(hard) {
		return append(steps, step{subject: hard, term: standIn}), Witnessed
	}
	values := newValuation(steps)
	if values.satisfies(f) {
		return steps, Witnessed
	}
	a := alternatives{verdict: Undecided}
	for _, narrower := range proposals(f, hard, values, values.of(standIn)) {
		if !a.try(s, narrower()) {
			break
		}
	}
	return a.steps, a.verdict
}

// resultOf returns the variable for the value of a hard term. The term can come up again after its variable
// was taken apart. It then gets another, or the members that are named in the two would be taken for the same.
func (s *solver) resultOf(f *Formula, hard *Term) *Term {
	kinds := hard.kinds
	if definedness(hard) != nil {
		kinds &^= Absent
	}
	result := derived(hard, forResult, kinds, hard.members)
	isResult := func(earlier *Term) bool { return same(earlier, result) }
	for kinds&Collection != 0 && slices.ContainsFunc(s.results, isResult) && !f.mentions(result) {
		result = derived(result, forResult, kinds, hard.members)
	}
	return result
}

// definedness returns the condition under which a hard term has a value, or nil if only the term can tell.
func definedness(hard *Term) *Formula {
	switch hard.op {
	case termCall:
		return hard.function.definedOn(hard.args)
	case termIndex:
		return nil
	}
	return Is(hard, Present)
}

func standInFor(hard, result *Term) *Term {
	if defined := definedness(hard); defined != nil {
		return Only(defined, result)
	}
	if hard.op == termCall {
		return Only(hard.function.accepts(hard.args), result)
	}
	return result
}

// axiomOf returns something that is always true of a term, and worth keeping when that is abstracted.
func axiomOf(f *Formula, hard *Term) *Formula {
	switch {
	case hard.op == termCall && hard.function.Axiom != nil:
		others := slices.DeleteFunc(f.Calls(), func(call *Term) bool {
			return call.function.Name != hard.function.Name || same(call, hard) || call.free != 0
		})
		return hard.function.Axiom(hard, others)
	case hard.op == termSize && hard.args[0].op == termCollection:
		// The test is built directly, since Test would see through it.
		empty := comparison(hard, Equal, Int(0))
		return If(Some(hard.args[0].entries, always), Not(empty), empty)
	}
	return True
}

// proposals returns parts of f that are worth a search, since in each the hard term is easier or gone.
// The values are those of a model in which that term was free, and would have been the wanted one.
func proposals(f *Formula, hard *Term, values *valuation, wanted *Term) []func() *Formula {
	var all []func() *Formula
	if isEdited(hard) {
		all = append(all, func() *Formula { return pin(f, hard, wanted) })
	}
	if hard.op == termCall {
		for _, operands := range operandsToTry(hard, values, wanted) {
			all = append(all, func() *Formula { return pinAll(f, hard.args, operands) })
		}
	}
	// With the other unknowns fixed, a call may become a test that the solver decides.
	inside := unknownsIn(hard)
	fixed := make([]ast.Value, len(inside))
	for i, unknown := range inside {
		fixed[i] = cmp.Or(values.of(unknown).value, sampleOf(unknown.kinds&Present))
	}
	for i := 0; len(inside) > 1 && i < len(inside); i++ {
		others := slices.Clone(fixed)
		others[i] = nil
		all = append(all, func() *Formula { return pinAll(f, inside, others) })
	}
	if len(inside) > 0 {
		all = append(all, func() *Formula { return pinAll(f, inside, fixed) })
	}
	return all
}

// isEdited reports whether a comparison of the term with a constant has a view.
func isEdited(t *Term) bool {
	source, _ := editOf(t)
	return source != nil || t.op == termSize && t.args[0].op != termCollection
}

// pinAll is pin for each of some terms that is not known and is given a value.
func pinAll(f *Formula, terms []*Term, values []ast.Value) *Formula {
	var pins []*Formula
	for i, t := range terms {
		if !t.Known() && values[i] != nil {
			pins = append(pins, Test(t, Equal, Constant(values[i])))
			f = replacing(t, Constant(values[i])).formula(f)
		}
	}
	if pins == nil {
		return False
	}
	return And(append(pins, f)...)
}

// unknownsIn returns the places, and the calls with one operand, that a term is computed from.
func unknownsIn(hard *Term) []*Term {
	var unknowns []*Term
	w := walker{mask: unknownBits | externalBit, term: func(t *Term) bool {
		if t == hard || !isPlace(t) && !isExternal(t) || t.free != 0 {
			return true
		}
		if !slices.ContainsFunc(unknowns, func(other *Term) bool { return same(other, t) }) {
			unknowns = append(unknowns, t)
		}
		return false
	}}
	w.walkTerm(hard)
	return unknowns
}

// operandsToTry returns what the function proposes, and then guesses: many calls give
// back an operand that is in order already, or turn at one of their constants.
func operandsToTry(call *Term, values *valuation, wanted *Term) [][]ast.Value {
	tried := make([]ast.Value, len(call.args))
	for i, arg := range call.args {
		tried[i] = values.of(arg).value
	}
	var all [][]ast.Value
	if call.function.Propose != nil {
		all = call.function.Propose(call.args, tried, wanted.value)
	}
	guesses := []ast.Value{wanted.value}
	for _, arg := range call.args {
		guesses = append(guesses, arg.value)
	}
	guesses = append(guesses, ast.Number("1"), ast.Number("0"), ast.String(""))
	for i, arg := range call.args {
		for _, guess := range guesses {
			if !arg.Known() && kindOf(guess)&arg.kinds&call.function.operand(i) != 0 {
				operands := make([]ast.Value, len(tried))
				operands[i] = guess
				all = append(all, operands)
			}
		}
	}
	return all
}
