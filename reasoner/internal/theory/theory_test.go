package theory_test

import (
	"regexp"
	"slices"
	"strings"
	"testing"

	"github.com/open-policy-agent/opa/v1/ast"
	"github.com/open-policy-agent/opa/v1/topdown"
	"pgregory.net/rapid"

	_ "github.com/proviso/proviso/internal/testkit/seeded"
	"github.com/proviso/proviso/reasoner/internal/logic"
	"github.com/proviso/proviso/reasoner/internal/theory"
)

// samples holds values for each sort of operand.
var samples = map[string]string{
	"any": `null, false, true, 0, 1.5, "", "a", [], ["a"], [1, "b"], {}, {"a": 1}, {"a": {"b": 2}}`,
	"text": `"", "a", "b", "A", "ab", "aab", "aba", "a/b", "/a/", "a//b", "a.b", "ab/ab", " a ", "É", "é", "K", "K",
		"İ", "a\nb", "12"`,
	"part":   `"", "a", "ab", "aa", "/", "//", "a/", ".", "-]^"`,
	"number": `-2, -1, -0.5, 0, 0.5, 1, 2, 2.5, 3, 10`,
	"place":  `-1, 0, 1, 2, 5, 0.5`,
	"array":  `[], ["a"], ["a", "b"], ["b", "a", "a"], [1, 2], [2, 0.5, 1], ["a", 1], [null], [["a"]]`,
	"set":    `set(), {"a"}, {"a", "b"}, {1}, {1, "b"}`,
	"sets":   `set(), {set()}, {{"a"}, {"a", "b"}}, {{1}, 2}`,
	"object": `{}, {"a": 1}, {"a": {"b": 2}, "b": "a"}, {"a": [3], "c": false}`,
	"key":    `"a", "c", 0, [], ["a"], ["a", "b"], ["a", 0]`,
	"graph":  `{}, {"a": ["b"], "b": ["c"]}, {"a": {"a", "b"}, "b": null, "c": ["a"]}`,
	"format": `"%s", "x%sy", "%v/%v", "%d", "100%%", "%s%", "%5s", "%s-%s"`,
	"regex":  `"^a", "b$", "(?i)k", "^$", "a|/", "\\bb", "(?m)^b", "("`,
	"glob": `"*", "**", "a*", "*/*", "a?b", "{a,b}", "{a,a/*}b", "[ab]", "[!a]", "[a-b]*", "a\\.b",
		"{,a}b", "[", "a,}"`,
	"stops":   `null, [], ["/"], ["/", "."], ["ab"]`,
	"network": `"10.0.0.0/8", "10.1.0.0/16", "10.1.2.3/32", "0.0.0.0/0", "2001:db8::/32", "::/0", "10.0.0.1"`,
	"address": `"10.1.2.3", "10.2.0.1", "11.0.0.0", "10.1.0.0/16", "10.0.0.0/7", "2001:db8::1", "::ffff:10.1.2.3", "x"`,
	"moment": `0, 1799056800000000000, 1799110799000000000, -1, 0.5, 1e30,
		[1799056800000000000, "UTC"], [0, "Nowhere"]`,
	"date":    `"2027-01-04T10:00:00Z", "2027-01-09T23:59:59.5-05:00", "2027-01-04", "9999-01-01T00:00:00Z"`,
	"version": `"1.0.0", "1.2.3", "1.2.3-rc.1", "2.0.0", "v1.2.3", "1.2"`,
}

// signatures lists the built-ins that have a theory, each with the sorts of its operands.
var signatures = []string{
	"equal any any", "neq any any", "lt any any", "lte number number", "gt text text", "gte any any",
	"is_string any", "is_boolean any", "is_array any", "is_null any", "type_name any", "count any", "count text",
	"internal.member_2 any any", "internal.member_2 text array", "internal.member_3 key any object",
	"and set set", "or set set", "minus set set", "union sets", "object.subset set set",
	"net.cidr_is_valid any", "semver.is_valid any", "regex.is_valid any", "json.is_valid any",
	"array.concat array array", "array.slice array place place",
	"object.get object key any", "object.keys object", "object.union object object", "object.remove object array",
	"object.filter object set", "graph.reachable graph array", "max array", "min set", "sum array",
	"plus number number", "minus number number", "mul number number", "div number number", "rem number number",
	"abs number", "floor number", "ceil number", "round number", "to_number any", "to_number text",
	"lower text", "upper text", "trim_prefix text part", "trim_suffix text part", "trim_left text part",
	"trim_right text part", "trim text part", "trim_space text", "replace text part part", "split text part",
	"substring text place place", "strings.reverse text", "concat part array", "concat part set",
	"sprintf format array",
	"startswith text part", "endswith text part", "contains text part", "strings.any_prefix_match text array",
	"strings.any_suffix_match array part", "regex.match regex text", "glob.match glob stops text",
	"net.cidr_contains network address", "time.parse_rfc3339_ns date", "time.clock moment", "time.date moment",
	"time.weekday moment", "semver.compare version version",
}

func draw(t *rapid.T, sort string) ast.Value {
	if rapid.IntRange(0, 19).Draw(t, "mistyped") == 10 {
		sort = "any"
	}
	values := ast.MustParseTerm("[" + samples[sort] + "]").Value.(*ast.Array)
	return values.Elem(rapid.IntRange(0, values.Len()-1).Draw(t, sort)).Value
}

// disguise returns a term for a value: the value, a variable, or an array or set with variables in it.
func disguise(t *rapid.T, value ast.Value, actual logic.Bindings) *logic.Term {
	hide := func(value ast.Value) *logic.Term {
		known := logic.Constant(value)
		kinds := []logic.Type{logic.Present, known.Kinds()}[rapid.IntRange(0, 1).Draw(t, "typed")]
		if kinds&logic.Boolean != 0 {
			kinds |= logic.Boolean
		}
		v := logic.Var{Name: string(rune('p' + len(actual))), Type: kinds}
		actual[v] = known
		return logic.Variable(v)
	}
	_, isSet := value.(ast.Set)
	_, isArray := value.(*ast.Array)
	way := rapid.IntRange(0, 2).Draw(t, "disguise")
	switch {
	case way == 0:
		return logic.Constant(value)
	case isSet || isArray && way == 1:
		entries := logic.Each(logic.Constant(value), func(_, member *logic.Term) []logic.Entry {
			if member.Kinds() == logic.Set {
				return logic.One(nil, member)
			}
			return logic.One(nil, hide(member.Value()))
		})
		if isSet {
			return logic.SetOf(entries)
		}
		return logic.ArrayOf(entries)
	case strings.Contains(value.String(), `{"a", `):
		return logic.Constant(value) // It has a set inside, which no variable for a document can hold.
	}
	return hide(value)
}

// TestEachTheoryAgreesWithOPA hides operands of a call. Putting them back must give OPA's result,
// and the solver must not rule that result out.
func TestEachTheoryAgreesWithOPA(t *testing.T) {
	for _, signature := range signatures {
		words := strings.Fields(signature)
		builtin := ast.BuiltinMap[words[0]]
		t.Run(signature, rapid.MakeCheck(func(t *rapid.T) {
			var values []ast.Value
			var args []*logic.Term
			actual := logic.Bindings{}
			for _, sort := range words[1:] {
				values = append(values, draw(t, sort))
				args = append(args, disguise(t, values[len(values)-1], actual))
			}
			want := theory.Run(builtin, values, topdown.NewCancel())
			result, fails := theory.Call(builtin, args)
			got := result.Substitute(actual)
			if got.ID() != logic.Constant(want.Value).ID() || fails.Substitute(actual) != logic.Const(want.Failed) {
				t.Fatalf("on %v OPA gives %+v, and %v gives %v, failing if %v", values, want, result, got, fails)
			}
			gives := logic.Is(result, logic.Absent)
			if want.Value != nil {
				gives = logic.Test(result, logic.Equal, logic.Constant(want.Value))
			}
			if !logic.Possible(t.Context(), gives) {
				t.Fatalf("%v is said to be false, and holds for %v", gives, values)
			}
			for v, value := range actual {
				if text, ok := value.Value().(ast.String); ok {
					checkLanguage(t, gives.Substitute(without(actual, v)), v, string(text))
				}
			}
		}))
	}
}

func without(b logic.Bindings, left logic.Var) logic.Bindings {
	rest := logic.Bindings{}
	for v, t := range b {
		if v != left {
			rest[v] = t
		}
	}
	return rest
}

// checkLanguage asks for one text by a pattern, so that the automata of a formula that holds for it must find it.
func checkLanguage(t *rapid.T, f *logic.Formula, v logic.Var, text string) {
	only, err := logic.NewLanguage("^"+regexp.QuoteMeta(text)+"$", "", "%s is the text")
	if err != nil {
		t.Fatal(err)
	}
	if !logic.Possible(t.Context(), logic.And(f, logic.Match(v, only))) {
		t.Fatalf("%v is said to be false for %q", f, text)
	}
	if logic.Tidy(t.Context(), f).With(v, text) != logic.True {
		t.Fatalf("%v is tidied to something false for %q", f, text)
	}
}

// TestRewordingsAreSeenThrough states equivalences and differences that an edit of a policy may bring.
func TestRewordingsAreSeenThrough(t *testing.T) {
	s := logic.Variable(logic.Var{Name: "s", Type: logic.Text})
	n := logic.Variable(logic.Var{Name: "n", Type: logic.Number})
	m := logic.Variable(logic.Var{Name: "m", Type: logic.Number})
	call := func(name string, args ...*logic.Term) *logic.Term {
		result, _ := theory.Call(ast.BuiltinMap[name], args)
		return result
	}
	text := logic.String
	is := func(a *logic.Term, rel logic.Relation, n int) *logic.Formula { return logic.Test(a, rel, logic.Int(n)) }
	hour := logic.Index(call("time.clock", call("time.parse_rfc3339_ns", s)), logic.Int(0))
	inside := func(network string) *logic.Formula { return logic.Truthy(call("net.cidr_contains", text(network), s)) }
	above := func(version string) *logic.Formula {
		return is(call("semver.compare", s, text(version)), logic.Greater, 0)
	}
	parts := call("split", s, text("/"))
	for name, c := range map[string]struct {
		narrow, wide *logic.Formula
		same         bool
	}{
		"whole hours": {is(hour, logic.Less, 18), is(hour, logic.AtMost, 17), true},
		"later hours": {is(hour, logic.Less, 17), is(hour, logic.Less, 18), false},
		"networks":    {inside("10.1.0.0/16"), inside("10.0.0.0/8"), false},
		"two families": {
			inside("2001:db8::/32"), logic.Without(inside("2001:db8::/32"), inside("10.0.0.0/8")), true,
		},
		"versions": {above("2.0.0"), above("1.4.0"), false},
		"sums": {
			is(call("plus", n, m), logic.AtMost, 9), logic.Test(n, logic.AtMost, call("minus", logic.Int(9), m)), true,
		},
		"multiples": {is(call("mul", n, logic.Int(2)), logic.AtMost, 9), is(n, logic.AtMost, 5), false},
		"case":      {logic.Among(s, "de"), logic.Among(call("lower", s), "de"), false},
		"segments": {
			logic.And(logic.Among(logic.Index(parts, logic.Int(0)), "a"), is(logic.Size(parts), logic.Greater, 1)),
			logic.Truthy(call("startswith", s, text("a/"))),
			true,
		},
		"braces": {
			logic.Among(s, "ab", "cb"), logic.Truthy(call("glob.match", text("{a,c}b"), logic.Tuple(), s)), true,
		},
	} {
		_, lost := logic.Solve(t.Context(), logic.Without(c.narrow, c.wide), nil)
		_, gained := logic.Solve(t.Context(), logic.Without(c.wide, c.narrow), nil)
		want := []logic.Verdict{logic.Never, logic.Witnessed}
		if c.same {
			want[1] = logic.Never
		}
		if got := []logic.Verdict{lost, gained}; !slices.Equal(got, want) {
			t.Errorf("%s: the verdicts on a loss and a gain are %v, want %v", name, got, want)
		}
	}
}
