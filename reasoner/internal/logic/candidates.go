package logic

import (
	"cmp"
	"math/big"
	"slices"
	"strconv"
	"strings"

	"github.com/open-policy-agent/opa/v1/ast"
)

// landmarks is what the tests on a variable, and on those it is compared with, mention.
type landmarks struct {
	names     []string
	languages []*Language
	numbers   []*big.Rat
	linked    bool // it is compared with another variable
	opaque    bool
}

func landmarksOf(f *Formula, v Var) landmarks {
	var l landmarks
	group := []Var{v}
	for i := 0; i < len(group); i++ {
		w := group[i]
		names, languages := f.Mentions(w)
		l.names = append(l.names, names...)
		l.languages = append(l.languages, languages...)
		f.visit(w.bit(), func(t *Formula) {
			switch {
			case !t.tests(w):
			case t.op == opCompare:
				l.addNumber(t.number)
			case t.op == opOpaque:
				l.opaque = true
				l.addHints(t.opaque.Hints)
			case t.op == opRelate:
				l.linked = true
				group = append(group, slices.DeleteFunc([]Var{t.v, t.other}, func(u Var) bool { return slices.Contains(group, u) })...)
			}
		})
	}
	slices.Sort(l.names)
	slices.SortFunc(l.numbers, (*big.Rat).Cmp)
	l.names = slices.Compact(l.names)
	l.numbers = slices.CompactFunc(l.numbers, func(a, b *big.Rat) bool { return a.Cmp(b) == 0 })
	return l
}

func (l *landmarks) addNumber(n ast.Number) {
	if r, ok := new(big.Rat).SetString(string(n)); ok {
		l.numbers = append(l.numbers, r)
	} else {
		l.opaque = true // too large to work with
	}
}

func (l *landmarks) addHints(hints []ast.Value) {
	for _, hint := range hints {
		switch h := hint.(type) {
		case ast.Number:
			l.addNumber(h)
			l.names = append(l.names, string(h))
			if n, ok := h.Int(); ok && n >= 0 && n < 200 {
				l.names = append(l.names, strconv.Itoa(n+1), strings.Repeat("x", n), strings.Repeat("x", n+1))
			}
		case ast.String:
			s := string(h)
			l.names = append(l.names, s, s+"x", "x"+s, strings.ToUpper(s))
		}
	}
}

// Cases returns a value of v from each class for which f may hold, and whether these stand for all values.
func Cases(f *Formula, v Var) (values []ast.Value, complete bool) {
	complete = candidates(f, v, func(value ast.Value) bool {
		values = append(values, value)
		return true
	})
	return values, complete
}

// candidates yields a value of v from each class that f tells apart, and reports
// whether these stand for all values.
func candidates(f *Formula, v Var, yield func(ast.Value) bool) (complete bool) {
	if v.Type == Boolean {
		_ = yield(ast.Boolean(true)) && yield(ast.Boolean(false))
		return true
	}
	if set := loneSet(f, v); len(set) > longSet {
		_ = yield(ast.String(set[0])) && unnamed(nil, set, func(name string) bool { return yield(ast.String(name)) })
		return true
	}
	l := landmarksOf(f, v)
	if v.Type == Number {
		for _, n := range l.numbersAround() {
			if !yield(decimal(n)) {
				break
			}
		}
		return !l.opaque
	}
	names, finite := f.Support(v)
	if !finite {
		names = l.names
	}
	tried := map[uint64]bool{}
	classes := ClassesOf(v, f)
	try := func(name string) bool {
		class := classes.Of(name)
		if name == "" && v.Type == Name || tried[class] {
			return true
		}
		tried[class] = true
		return yield(ast.String(name))
	}
	// No namespace is the plainest witness.
	if v == Namespace && !try("") {
		return true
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
	complete = unnamed(l.languages, l.names, func(name string) bool { going = try(name); return going })
	if going {
		try("")
	}
	return complete && !l.opaque
}

// loneSet returns the names of the membership test that is f's only test on v, or nil.
func loneSet(f *Formula, v Var) []string {
	var first *Formula
	lone := true
	f.visit(v.bit(), func(t *Formula) {
		if t.tests(v) {
			first = cmp.Or(first, t)
			lone = lone && t.op == opIn && (t.hash == first.hash || t.hash == first.antihash)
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

// numbersAround returns a number between each two neighbours, the numbers themselves, and one beyond each end.
func (l *landmarks) numbersAround() []*big.Rat {
	marks := l.numbers
	one := big.NewRat(1, 1)
	if len(marks) == 0 {
		marks = []*big.Rat{one}
	}
	var all []*big.Rat
	for i := 1; i < len(marks); i++ {
		middle := new(big.Rat).Add(marks[i-1], marks[i])
		middle.Quo(middle, big.NewRat(2, 1))
		if whole := new(big.Rat).SetInt(new(big.Int).Div(middle.Num(), middle.Denom())); whole.Cmp(marks[i-1]) > 0 {
			middle = whole
		}
		all = append(all, middle)
	}
	all = append(append(all, marks...), new(big.Rat).Add(marks[len(marks)-1], one), new(big.Rat).Sub(marks[0], one))
	if l.opaque {
		// Arithmetic moves the boundaries, so try also what it would make of the constants.
		all = append(all, new(big.Rat))
		for _, a := range marks[:min(len(marks), 6)] {
			for _, b := range marks[:min(len(marks), 6)] {
				all = append(all, new(big.Rat).Add(a, b), new(big.Rat).Sub(a, b), new(big.Rat).Mul(a, b))
				if b.Sign() != 0 {
					all = append(all, new(big.Rat).Quo(a, b))
				}
			}
		}
	}
	return all
}

func decimal(r *big.Rat) ast.Number {
	digits, exact := r.FloatPrec()
	if !exact {
		digits = 3
	}
	return ast.Number(r.FloatString(digits))
}
