package logic

import (
	"cmp"
	"math/big"
	"slices"
	"strconv"

	"github.com/open-policy-agent/opa/v1/ast"
)

// landmarks is what the tests on a variable mention, and those on the variables that it may equal.
// They cut its values into finitely many classes that behave alike.
type landmarks struct {
	group     []Var
	names     []string
	languages []*Language
	numbers   []*big.Rat
	// unknown is set if some test cuts the values in a way that is not known.
	unknown bool
}

func landmarksOf(f *Formula, v Var) *landmarks {
	l := &landmarks{group: []Var{v}}
	for i := 0; i < len(l.group) && !l.unknown; i++ {
		member := l.group[i]
		f.visit(member.bit(), func(t *Formula) {
			if !l.unknown && (t.on(member) || t.Tests(member)) {
				l.unknown = !l.add(t, member)
			}
		})
	}
	slices.Sort(l.names)
	l.names = slices.Compact(l.names)
	slices.SortFunc(l.numbers, (*big.Rat).Cmp)
	l.numbers = slices.CompactFunc(l.numbers, func(a, b *big.Rat) bool { return a.Cmp(b) == 0 })
	return l
}

// add takes in a test on a variable, and reports whether it could.
func (l *landmarks) add(t *Formula, v Var) bool {
	switch {
	case t.op == opIn && t.on(v):
		l.names = append(l.names, t.set...)
		return true
	case t.op == opCompare && t.term.op == termVariable && t.other.op == termVariable:
		for _, linked := range []Var{t.term.variable, t.other.variable} {
			if !slices.Contains(l.group, linked) {
				l.group = append(l.group, linked)
			}
		}
		return t.rel == Equal && t.term.Kinds() == Text && t.other.Kinds() == Text
	case t.op == opCompare && t.on(v) && t.other.Known() && t.other.kinds == Number:
		exact, ok := rational(t.other.value.(ast.Number))
		if ok {
			l.numbers = append(l.numbers, exact)
		}
		return ok
	}
	seen := viewOf(t)
	if seen == nil || seen.subject.op != termVariable || seen.subject.variable != v {
		return false
	}
	if !slices.ContainsFunc(l.languages, func(other *Language) bool { return other.Expr == seen.language.Expr }) {
		l.languages = append(l.languages, seen.language)
	}
	return true
}

// Cases returns a value of v from each class for which f may hold, and whether these stand for all values.
func Cases(f *Formula, v Var) (values []ast.Value, complete bool) {
	collect := func(value ast.Value) bool {
		values = append(values, value)
		return true
	}
	complete, ready := candidates(f, v, collect)
	if ready {
		return values, complete
	}
	if names, finite := f.Support(v); finite {
		for _, name := range names {
			collect(ast.String(name))
		}
		return values, true
	}
	l := landmarksOf(f.rewrite(v.bit(), func(t *Formula) *Formula {
		if t.Computes(v) {
			return True
		}
		return nil
	}), v)
	l.values(f, v, collect)
	return values, false
}

// maxTried is the most names that are tried one by one when it is not known which of them behave alike.
const maxTried = 64

// candidates yields a value of v from each class that f tells apart, and reports whether these stand for
// all values. If f is not ready, because it is not known what the classes are, nothing is yielded.
func candidates(f *Formula, v Var, yield func(ast.Value) bool) (complete, ready bool) {
	switch {
	case v.Type.kinds() == Boolean:
		_ = yield(ast.Boolean(true)) && yield(ast.Boolean(false))
		return true, true
	case !isScalar(v.Type):
		return false, false
	}
	if set := loneSet(f, v); len(set) > longSet {
		_ = yield(ast.String(set[0])) && unnamed(nil, set, func(name string) bool { return yield(ast.String(name)) })
		return true, true
	}
	l := landmarksOf(f, v)
	if !l.unknown {
		return l.values(f, v, yield), true
	}
	names, finite := f.Support(v)
	if !finite || len(names) > maxTried {
		return false, false
	}
	for _, name := range names {
		if !yield(ast.String(name)) {
			break
		}
	}
	return true, true
}

func (l *landmarks) values(f *Formula, v Var, yield func(ast.Value) bool) (complete bool) {
	if v.Type.kinds() == Number {
		for _, n := range l.numbersAround(v.Type&natural != 0) {
			if !yield(decimal(n)) {
				break
			}
		}
		return true
	}
	classOf := l.classifier(f)
	tried := map[uint64]bool{}
	try := func(name string) bool {
		class := classOf(name)
		if name == "" && v.Type&nonEmpty != 0 || tried[class] {
			return true
		}
		tried[class] = true
		return yield(ast.String(name))
	}
	// Where a part of the request may be left out, that is the plainest witness.
	if v.Rank > 0 && !try("") {
		return true
	}
	names, finite := f.Support(v)
	if !finite {
		names = l.names
	}
	for _, name := range names {
		if !try(name) {
			return true
		}
	}
	if finite {
		return true
	}
	going := true
	complete = unnamed(l.languages, l.names, func(name string) bool {
		going = try(name)
		return going
	})
	if going {
		try("")
	}
	return complete
}

// classifier returns a function that gives two names the same number only if swapping them changes no test.
func (l *landmarks) classifier(f *Formula) func(string) uint64 {
	classes := &Classes{sets: map[string]uint64{}, languages: l.languages}
	seen := map[*test]bool{}
	for _, v := range l.group {
		f.visit(v.bit(), func(t *Formula) {
			if t.op == opIn && t.on(v) && !seen[t.test] {
				seen[t.test] = true
				classes.add(t, v)
			}
		})
	}
	linked := len(l.group) > 1
	return func(name string) uint64 {
		if name == "" && linked {
			return hashOf(name) // Some variables cannot be empty.
		}
		return classes.Of(name)
	}
}

// loneSet returns the names of the membership test that is f's only test on v, or nil.
func loneSet(f *Formula, v Var) []string {
	var first *Formula
	lone := true
	f.visit(v.bit(), func(t *Formula) {
		if t.on(v) || t.Tests(v) {
			first = cmp.Or(first, t)
			lone = lone && t.op == opIn && t.on(v) && (t.hash == first.hash || t.hash == first.antihash)
		}
	})
	if first == nil || !lone {
		return nil
	}
	return first.set
}

// unnamed yields a text that is not among names for each combination of the languages that has one.
func unnamed(languages []*Language, names []string, yield func(string) bool) (complete bool) {
	fresh := "other"
	for n := 2; has(names, fresh); n++ {
		fresh = "other" + strconv.Itoa(n)
	}
	if !yield(fresh) || len(languages) == 0 {
		return true
	}
	// Steering round the names is costly, and seldom needed.
	collided := false
	stopped := false
	complete = explore(languages, nil, false, func(text string) bool {
		if !has(names, text+fresh) && sameLanguages(languages, text, text+fresh) {
			text += fresh
		}
		collided = collided || has(names, text)
		stopped = !has(names, text) && !yield(text)
		return !stopped
	})
	if collided && !stopped {
		return explore(languages, names, false, yield)
	}
	return complete
}

func sameLanguages(languages []*Language, a, b string) bool {
	return !slices.ContainsFunc(languages, func(l *Language) bool { return l.Has(a) != l.Has(b) })
}

var one = big.NewRat(1, 1)

// numbersAround returns a number between each two neighbours, the numbers themselves, and one beyond each end.
func (l *landmarks) numbersAround(natural bool) []*big.Rat {
	marks := l.numbers
	if len(marks) == 0 {
		marks = []*big.Rat{one}
	}
	var all []*big.Rat
	if natural {
		for _, mark := range marks {
			all = append(all, floor(mark), new(big.Rat).Add(floor(mark), one))
		}
		all = append(all, new(big.Rat))
		return slices.DeleteFunc(all, func(n *big.Rat) bool { return n.Sign() < 0 })
	}
	for i := 1; i < len(marks); i++ {
		all = append(all, between(marks[i-1], marks[i]))
	}
	all = append(all, marks...)
	return append(all, new(big.Rat).Add(marks[len(marks)-1], one), new(big.Rat).Sub(marks[0], one))
}

// between returns a number between two others, a whole one if there is one.
func between(low, high *big.Rat) *big.Rat {
	middle := new(big.Rat).Add(low, high)
	middle.Quo(middle, big.NewRat(2, 1))
	if whole := floor(middle); whole.Cmp(low) > 0 {
		return whole
	}
	if whole := new(big.Rat).Add(floor(middle), one); whole.Cmp(high) < 0 {
		return whole
	}
	return middle
}

func floor(n *big.Rat) *big.Rat { return new(big.Rat).SetInt(new(big.Int).Div(n.Num(), n.Denom())) }

func decimal(r *big.Rat) ast.Number {
	const roundedTo = 6
	digits, exact := r.FloatPrec()
	if !exact {
		digits = roundedTo
	}
	return ast.Number(r.FloatString(digits))
}
