package logic_test

import (
	"fmt"
	"regexp"
	"slices"
	"testing"

	"github.com/open-policy-agent/opa/v1/ast"
	"pgregory.net/rapid"

	_ "github.com/proviso/proviso/internal/testkit/seeded"
	"github.com/proviso/proviso/reasoner/internal/logic"
)

// world gives values to the variables and to the members of enclosing loops. No value is nil.
type world map[string]ast.Value

// condition is a formula with what it means, which is written here without the package.
type condition struct {
	build func(loops map[string]*logic.Term) *logic.Formula
	holds func(world) bool
}

// expression is the same for a term.
type expression struct {
	build func(loops map[string]*logic.Term) *logic.Term
	value func(world) ast.Value
}

var (
	texts    = values(`"", "a", "b", "ab", "ba", "c", "aab"`)
	numbers  = values(`-1, 0, 0.5, 1, 1.5, 2, 3`)
	booleans = values(`false, true`)
	members  = values(`null, false, true, 0, 1, "a", "b", [], ["a"], ["b", "a"], [1, 1, 1], {}, {"a": 1},
		{"a": "a", "b": "b"}, [{"a": "a"}, {"a": "b"}], {"a": ["a"]}, [["a"], []]`)
)

func values(list string) (all []ast.Value) {
	ast.MustParseTerm("[" + list + "]").Value.(*ast.Array).Foreach(func(t *ast.Term) { all = append(all, t.Value) })
	return all
}

// domain is a variable with the values that brute force tries.
type domain struct {
	logic.Var
	values []ast.Value
}

var (
	scalars = []domain{
		{logic.Var{Name: "s", Type: logic.Text}, texts},
		{logic.Var{Name: "t", Type: logic.Name, Rank: 1}, texts[1:]},
		{logic.Var{Name: "m", Type: logic.Number}, numbers},
		{logic.Var{Name: "n", Type: logic.Number}, numbers},
		{logic.Var{Name: "flag", Type: logic.Boolean}, booleans},
	}
	documents = []domain{
		{logic.Var{Name: "x", Type: logic.JSON}, append(members, nil)},
		{logic.Var{Name: "y", Type: logic.JSON}, append(members, nil)},
		scalars[0],
	}
)

// generator draws conditions on some variables.
type generator struct {
	*rapid.T
	domains []domain
	loops   []string
}

// pick draws evenly, where rapid's own ranges prefer their ends.
func (g generator) pick(n int) int {
	const spread = 0x9E3779B97F4A7C15
	return int(rapid.Uint64().Draw(g.T, "choice") * spread >> 33 % uint64(n))
}

func (g generator) structured() bool { return g.domains[0].Type == logic.JSON }

func constant(value ast.Value) expression {
	return expression{
		func(map[string]*logic.Term) *logic.Term { return logic.Constant(value) },
		func(world) ast.Value { return value },
	}
}

func (g generator) constant() expression {
	pool := slices.Concat(texts[:4], numbers[1:6], booleans)
	if g.structured() {
		pool = slices.Concat(texts[1:3], numbers[1:2], numbers[3:4], members)
	}
	return constant(pool[g.pick(len(pool))])
}

func (g generator) variable() expression {
	i := g.pick(len(g.domains) + 2*len(g.loops))
	if i < len(g.domains) {
		v := g.domains[i].Var
		return expression{
			func(map[string]*logic.Term) *logic.Term { return logic.Variable(v) },
			func(w world) ast.Value { return w[v.Name] },
		}
	}
	name := g.loops[(i-len(g.domains))/2]
	return expression{
		func(loops map[string]*logic.Term) *logic.Term { return loops[name] },
		func(w world) ast.Value { return w[name] },
	}
}

func entriesOf(collection ast.Value) (keys, elements []ast.Value) {
	switch c := collection.(type) {
	case *ast.Array:
		for i := range c.Len() {
			keys = append(keys, ast.InternedValue(i))
			elements = append(elements, c.Elem(i).Value)
		}
	case ast.Object:
		c.Foreach(func(key, value *ast.Term) {
			keys = append(keys, key.Value)
			elements = append(elements, value.Value)
		})
	}
	return keys, elements
}

func (g generator) term(depth int) expression {
	if depth == 0 || !g.structured() || g.pick(2) == 0 {
		return g.variable()
	}
	inner := g.term(depth - 1)
	if g.pick(4) == 0 {
		return expression{
			func(l map[string]*logic.Term) *logic.Term { return logic.Size(inner.build(l)) },
			func(w world) ast.Value {
				switch v := inner.value(w).(type) {
				case ast.String:
					return ast.InternedValue(len([]rune(v)))
				case interface{ Len() int }:
					return ast.InternedValue(v.Len())
				}
				return nil
			},
		}
	}
	key := constant(values(`"a", "b", 0, 1`)[g.pick(4)])
	if g.pick(4) == 0 {
		key = g.variable()
	}
	return expression{
		func(l map[string]*logic.Term) *logic.Term { return logic.Index(inner.build(l), key.build(l)) },
		func(w world) ast.Value {
			keys, elements := entriesOf(inner.value(w))
			wanted := key.value(w)
			i := slices.IndexFunc(keys, func(k ast.Value) bool { return wanted != nil && k.Compare(wanted) == 0 })
			if i < 0 {
				return nil
			}
			return elements[i]
		},
	}
}

var relations = map[logic.Relation]func(int) bool{
	logic.Less:    func(sign int) bool { return sign < 0 },
	logic.AtMost:  func(sign int) bool { return sign <= 0 },
	logic.Equal:   func(sign int) bool { return sign == 0 },
	logic.Unequal: func(sign int) bool { return sign != 0 },
	logic.AtLeast: func(sign int) bool { return sign >= 0 },
	logic.Greater: func(sign int) bool { return sign > 0 },
}

func (g generator) test() condition {
	a := g.term(2)
	switch g.pick(6) {
	case 0:
		expr := []string{"^a", "b$", "^a*$", "^.b"}[g.pick(4)]
		language, _ := logic.NewLanguage(expr, "", "%s matches "+expr)
		return condition{
			func(l map[string]*logic.Term) *logic.Formula { return logic.Matches(a.build(l), language) },
			func(w world) bool {
				text, ok := a.value(w).(ast.String)
				return ok && regexp.MustCompile(expr).MatchString(string(text))
			},
		}
	case 1:
		kinds := []logic.Type{logic.Text, logic.Number, logic.Boolean, logic.Array, logic.Object, logic.Null}
		i := g.pick(len(kinds))
		name := []string{"string", "number", "boolean", "array", "object", "null"}[i]
		return condition{
			func(l map[string]*logic.Term) *logic.Formula { return logic.Is(a.build(l), kinds[i]) },
			func(w world) bool { return a.value(w) != nil && ast.ValueName(a.value(w)) == name },
		}
	}
	b := g.constant()
	if g.pick(3) == 0 {
		b = g.term(1)
	}
	rel := logic.Equal
	if g.pick(2) == 0 {
		rel = logic.Relation(1 + g.pick(6))
	}
	return condition{
		func(l map[string]*logic.Term) *logic.Formula { return logic.Test(a.build(l), rel, b.build(l)) },
		func(w world) bool {
			return a.value(w) != nil && b.value(w) != nil && relations[rel](a.value(w).Compare(b.value(w)))
		},
	}
}

func (g generator) some(depth int) condition {
	collection := g.term(1)
	key := fmt.Sprint("key", len(g.loops))
	value := fmt.Sprint("value", len(g.loops))
	g.loops = append(slices.Clip(g.loops), value)
	if g.pick(3) == 0 {
		g.loops = append(g.loops, key)
	}
	body := g.condition(depth - 1)
	return condition{
		func(outer map[string]*logic.Term) *logic.Formula {
			return logic.Any(collection.build(outer), func(k, v *logic.Term) *logic.Formula {
				return body.build(with(with(outer, key, k), value, v))
			})
		},
		func(w world) bool {
			keys, elements := entriesOf(collection.value(w))
			for i := range keys {
				if body.holds(with(with(w, key, keys[i]), value, elements[i])) {
					return true
				}
			}
			return false
		},
	}
}

func with[M ~map[string]V, V any](m M, key string, value V) M {
	next := M{key: value}
	for k, v := range m {
		if k != key {
			next[k] = v
		}
	}
	return next
}

func (g generator) condition(depth int) condition {
	choice := g.pick(7)
	switch {
	case depth == 0 || choice == 0:
		return g.test()
	case choice == 1 && g.structured():
		return g.some(depth)
	}
	a := g.condition(depth - 1)
	if choice == 2 {
		return condition{
			func(l map[string]*logic.Term) *logic.Formula { return logic.Not(a.build(l)) },
			func(w world) bool { return !a.holds(w) },
		}
	}
	b := g.condition(depth - 1)
	if choice == 3 {
		return condition{
			func(l map[string]*logic.Term) *logic.Formula { return logic.Or(a.build(l), b.build(l)) },
			func(w world) bool { return a.holds(w) || b.holds(w) },
		}
	}
	negated := choice == 4
	return condition{
		func(l map[string]*logic.Term) *logic.Formula {
			if negated {
				return logic.Without(a.build(l), b.build(l))
			}
			return logic.And(a.build(l), b.build(l))
		},
		func(w world) bool { return a.holds(w) && b.holds(w) != negated },
	}
}

// worlds returns every combination of the values of some variables.
func worlds(domains []domain) []world {
	all := []world{{}}
	for _, d := range domains {
		var next []world
		for _, w := range all {
			for _, value := range d.values {
				next = append(next, with(w, d.Name, value))
			}
		}
		all = next
	}
	return all
}

func bindings(domains []domain, w world) logic.Bindings {
	b := logic.Bindings{}
	for _, d := range domains {
		b[d.Var] = logic.Constant(w[d.Name])
	}
	return b
}

func TestTheSolverAgreesWithBruteForce(t *testing.T) {
	for name, domains := range map[string][]domain{"scalars": scalars, "documents": documents} {
		t.Run(name, func(t *testing.T) {
			all := worlds(domains)
			verdicts := map[logic.Verdict]int{}
			rapid.Check(t, func(rt *rapid.T) {
				for range 5 {
					g := generator{T: rt, domains: domains}
					verdicts[checkSolver(g, g.condition(4), all)]++
				}
			})
			t.Logf("never, undecided, witnessed: %v", verdicts)
			if verdicts[logic.Never] == 0 || 20*verdicts[logic.Undecided] > verdicts[logic.Witnessed] {
				t.Errorf("too few formulas are decided: %v", verdicts)
			}
		})
	}
}

func checkSolver(g generator, c condition, all []world) logic.Verdict {
	f := c.build(nil)
	for range 8 {
		w := all[g.pick(len(all))]
		if got := f.Substitute(bindings(g.domains, w)); got != logic.Const(c.holds(w)) {
			g.Fatalf("%v is %v at %v", f, got, w)
		}
	}
	found, verdict := logic.Solve(g.Context(), f, nil)
	if logic.Possible(g.Context(), f) != (verdict != logic.Never) {
		g.Fatalf("Possible and Solve disagree on %v", f)
	}
	switch verdict {
	case logic.Never:
		if i := slices.IndexFunc(all, c.holds); i >= 0 {
			g.Fatalf("%v is said to be false, and holds at %v", f, all[i])
		}
	case logic.Witnessed:
		w := world{}
		for _, d := range g.domains {
			w[d.Name] = d.Sample()
			if found[d.Var] != nil {
				w[d.Name] = found[d.Var]
			}
		}
		if !c.holds(w) {
			g.Fatalf("%v does not hold at its witness %v", f, w)
		}
	case logic.Undecided:
		g.Logf("undecided: %v", f)
	}
	return verdict
}

func TestTidyKeepsTheMeaning(t *testing.T) {
	all := worlds(documents)
	rapid.Check(t, func(rt *rapid.T) {
		g := generator{T: rt, domains: documents}
		c := g.condition(3)
		f := c.build(nil)
		tidy := logic.Tidy(rt.Context(), f)
		for range 40 {
			w := all[g.pick(len(all))]
			if tidy.Substitute(bindings(documents, w)) != logic.Const(c.holds(w)) {
				rt.Fatalf("%v became %v, which differs at %v", f, tidy, w)
			}
		}
	})
}

func TestForAllHoldsExactlyWhereEveryValueWould(t *testing.T) {
	all := worlds(scalars)
	rapid.Check(t, func(rt *rapid.T) {
		g := generator{T: rt, domains: scalars}
		c := g.condition(3)
		free := scalars[g.pick(len(scalars))]
		w := all[g.pick(len(all))]
		others := bindings(scalars, w)
		delete(others, free.Var)
		claimed := logic.ForAll(rt.Context(), c.build(nil), free.Var).Substitute(others)
		counter, verdict := logic.Solve(rt.Context(), logic.Not(c.build(nil)).Substitute(others), nil)
		tried := slices.Clone(free.values)
		if verdict == logic.Witnessed && counter[free.Var] != nil {
			tried = append(tried, counter[free.Var])
		}
		fails := slices.ContainsFunc(tried, func(value ast.Value) bool { return !c.holds(with(w, free.Name, value)) })
		if claimed != logic.Const(!fails) {
			rt.Fatalf("for all %s of %v is %v at %v", free.Name, c.build(nil), claimed, w)
		}
	})
}
