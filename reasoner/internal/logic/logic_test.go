package logic

import (
	"regexp"
	"testing"

	"github.com/open-policy-agent/opa/v1/ast"
	"pgregory.net/rapid"

	_ "github.com/proviso/proviso/internal/testkit/seeded"
)

var (
	textA, textB     = Var{"context.a", Text}, Var{"context.b", Text}
	numberX, numberY = Var{"context.x", Number}, Var{"context.y", Number}
	flag             = Var{"context.f", Boolean}

	expressions = []string{`^a`, `b$`, `^a.*b$`, `ab`, `^(a|b)$`, `(?i)^A$`, `^.$`, `\ba\b`}
	// Every class that the generated tests can tell apart has a member here.
	texts = []string{
		"",
		"a",
		"b",
		"A",
		"c",
		"d",
		"aa",
		"ab",
		"ba",
		"bb",
		"cc",
		"dd",
		"ac",
		"ad",
		"cb",
		"db",
		"acb",
		"adb",
		"cab",
		"dab",
		"abc",
		"abd",
		"cabc",
		"a-",
		"-a",
		"a-b",
		"-a-b",
		"a-ab",
		"-a-ab",
		"a-abc",
		"-a-abc",
		"ab-a",
		"ab-a-",
		"aab",
		"0",
		"00",
		"0b",
		"0ab",
		"0abc",
		"c-a",
		"c-a-b",
		"c-a-ab",
		"c-a-abc",
		"aac",
		"aacb",
		"aabc",
		"ac-a",
		"ac-a-b",
		"ab-a-b",
		"acab",
	}
	numbers = []ast.Number{"-1", "0", "1", "1.25", "1.5", "2", "3", "4"}
)

// sample is a formula beside a plain function that means the same.
type sample struct {
	formula *Formula
	holds   func(Assignment) bool
}

func drawSample(t *rapid.T, depth int) sample {
	text := rapid.SampledFrom([]Var{textA, textB}).Draw(t, "text")
	rel := rapid.SampledFrom([]Relation{Less, Equal, Greater, AtMost, AtLeast, Unequal}).Draw(t, "rel")
	switch kind := rapid.IntRange(0, 5+min(depth, 1)*9).Draw(t, "kind"); kind {
	case 0:
		c := ast.String(rapid.SampledFrom([]string{"", "a", "ab"}).Draw(t, "name"))
		return sample{Compare(text, rel, c), func(v Assignment) bool { return rel.Holds(v[text], c) }}
	case 1:
		expr := rapid.SampledFrom(expressions).Draw(t, "expr")
		language, _ := NewLanguage(expr, "", "%s ~ "+expr)
		re := regexp.MustCompile(expr)
		return sample{
			Match(text, language),
			func(v Assignment) bool { return re.MatchString(string(v[text].(ast.String))) },
		}
	case 2:
		n := rapid.SampledFrom([]Var{numberX, numberY}).Draw(t, "number")
		c := rapid.SampledFrom([]ast.Number{"1", "2"}).Draw(t, "c")
		return sample{Compare(n, rel, c), func(v Assignment) bool { return rel.Holds(v[n], c) }}
	case 3:
		return sample{
			Relate(numberY, rel, numberX),
			func(v Assignment) bool { return rel.Holds(v[numberY], v[numberX]) },
		}
	case 4:
		return sample{Relate(textA, Equal, textB), func(v Assignment) bool { return v[textA] == v[textB] }}
	case 5:
		return sample{
			Compare(flag, rel, ast.Boolean(true)),
			func(v Assignment) bool { return rel.Holds(v[flag], ast.Boolean(true)) },
		}
	case 6, 7:
		a := drawSample(t, depth-1)
		return sample{Not(a.formula), func(v Assignment) bool { return !a.holds(v) }}
	case 8, 9:
		a := drawSample(t, depth-1)
		b := drawSample(t, depth-1)
		return sample{Gather(a.formula, b.formula), func(v Assignment) bool { return a.holds(v) || b.holds(v) }}
	default:
		a := drawSample(t, depth-1)
		b := drawSample(t, depth-1)
		return sample{And(a.formula, b.formula), func(v Assignment) bool { return a.holds(v) && b.holds(v) }}
	}
}

func drawValues(t *rapid.T) Assignment {
	text := rapid.SampledFrom(texts)
	number := rapid.SampledFrom(numbers)
	return Assignment{
		textA: ast.String(text.Draw(t, "a")), textB: ast.String(text.Draw(t, "b")),
		numberX: number.Draw(t, "x"), numberY: number.Draw(t, "y"), flag: ast.Boolean(rapid.Bool().Draw(t, "f")),
	}
}

func evaluate(f *Formula, values Assignment) *Formula {
	for v, value := range values {
		f = f.Assign(v, value)
	}
	return f
}

func TestSolverAgreesWithPlainEvaluation(t *testing.T) {
	rapid.Check(t, func(t *rapid.T) {
		s := drawSample(t, 4)
		witness, verdict := Solve(t.Context(), s.formula, nil)
		if verdict == Undecided {
			t.Fatalf("%v is undecided", s.formula)
		}
		tidy := Tidy(t.Context(), s.formula)
		always := ForAll(t.Context(), s.formula, numberX)
		for range 40 {
			values := drawValues(t)
			want := s.holds(values)
			if evaluate(s.formula, values) != Const(want) || evaluate(tidy, values) != Const(want) {
				t.Fatalf("%v, tidied to %v, should be %v at %v", s.formula, tidy, want, values)
			}
			if want && verdict == Never {
				t.Fatalf("%v was refuted and holds at %v", s.formula, values)
			}
			if !want && evaluate(always, values) == True {
				t.Fatalf("%v does not hold for every x at %v", s.formula, values)
			}
			for v, value := range witness {
				values[v] = value
			}
			if verdict == Witnessed && !s.holds(values) {
				t.Fatalf("%v does not hold at its witness %v", s.formula, values)
			}
		}
	})
}

func TestPatternsMeetAtANameNobodyWrote(t *testing.T) {
	reports, _ := NewLanguage(`(?s)^reports/.*$`, "", "")
	secret, _ := NewLanguage(`(?s)^.*/secret$`, "", "")
	f := And(Match(Object, reports), Match(Object, secret), Not(In(Object, "reports/secret")))
	witness, verdict := Solve(t.Context(), f, nil)
	if name, _ := witness[Object].(ast.String); verdict != Witnessed ||
		!regexp.MustCompile(`^reports/.*/secret$`).MatchString(string(name)) {
		t.Errorf("got %v at %v", verdict, witness)
	}
	if reports.SubsetOf(secret) || !reports.Meets(secret) {
		t.Error("the patterns overlap and neither covers the other")
	}
}

func TestAFiniteLanguageCanBeUsedUp(t *testing.T) {
	two, _ := NewLanguage(`^(a|bc)$`, "", "")
	if Possible(t.Context(), And(Match(Object, two), Not(In(Object, "a", "bc")))) {
		t.Error("no name is left")
	}
}

func TestAnOpaqueTestIsNeverRefutedBySampling(t *testing.T) {
	rare := Ask(
		&Opaque{
			Key:  "rare",
			Vars: []Var{numberX},
			Bind: func(_ Var, x ast.Value) *Formula { return Const(x == ast.Number("123456")) },
		},
	)
	if _, verdict := Solve(t.Context(), rare, nil); verdict != Undecided {
		t.Errorf("got %v, want undecided", verdict)
	}
	if _, verdict := Solve(
		t.Context(),
		And(Or(rare, In(textA, "a")), Not(rare), In(textA, "b")),
		nil,
	); verdict != Never {
		t.Errorf("got %v for a formula that is false whatever the test says", verdict)
	}
}

func TestTheEmptyTextCountsInALanguage(t *testing.T) {
	empty := ast.String("")
	if !Possible(t.Context(), Without(Compare(textA, AtMost, empty), Compare(textA, Less, empty))) {
		t.Error(`"" is at most "" and not less`)
	}
}
