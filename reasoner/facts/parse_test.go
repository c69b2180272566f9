package facts_test

import (
	"strings"
	"testing"
	"unicode"

	"pgregory.net/rapid"

	_ "github.com/proviso/proviso/internal/testkit/seeded"
	"github.com/proviso/proviso/internal/text"
	"github.com/proviso/proviso/reasoner/facts"
)

var spelled = map[string]facts.Fact{
	"is_user(007)":                  {Kind: facts.IsUser, Subject: "007"},
	"holds(lisa, manager, paris)":   {Kind: facts.Holds, Subject: "lisa", Name: "manager", Namespace: "paris"},
	`holds("group:it", "a b")`:      {Kind: facts.Holds, Subject: "group:it", Name: "a b"},
	`holds(group:"i t", admin)`:     {Kind: facts.GroupHolds, Subject: "i t", Name: "admin"},
	"member(tom, it)":               {Kind: facts.Member, Subject: "tom", Name: "it"},
	"member(group:it, staff)":       {Kind: facts.GroupMember, Subject: "it", Name: "staff"},
	"granted(tom, read, reports/*)": {Kind: facts.Granted, Subject: "tom", Name: "read", Object: "reports/*"},
	"denied(tom, *, payroll, paris)": {
		Kind:      facts.Denied,
		Subject:   "tom",
		Name:      "*",
		Object:    "payroll",
		Namespace: "paris",
	},
	"is_in(lisa, it)":               {Kind: facts.UserAttribute, Subject: "lisa", Name: "department", Value: `"it"`},
	"has(lisa, department, 7)":      {Kind: facts.UserAttribute, Subject: "lisa", Name: "department", Value: "7"},
	`has(lisa, note, "\u202e)#")`:   {Kind: facts.UserAttribute, Subject: "lisa", Name: "note", Value: "\"\u202e)#\""},
	`is_group("\x1b[2J\u3164")`:     {Kind: facts.IsGroup, Subject: "\x1b[2J\u3164"},
	"is_role(gérant)":               {Kind: facts.IsRole, Subject: "gérant"},
	"is_external(edit)":             {Kind: facts.IsExternal, Subject: "edit"},
	"inherits(manager, clerk)":      {Kind: facts.Inherits, Subject: "manager", Name: "clerk"},
	"sensitivity(admin, 2.5)":       {Kind: facts.Sensitivity, Subject: "admin", Value: "2.5"},
	"ratings(a, leak, [0,1,6,2,1])": {Kind: facts.Ratings, Subject: "a", Name: "leak", Value: "[0,1,6,2,1]"},
	"is_object(loans)":              {Kind: facts.IsObject, Subject: "loans"},
	"offers(loans, approve)":        {Kind: facts.Offers, Subject: "loans", Name: "approve"},
	"object_has(loans, x, null)":    {Kind: facts.ObjectAttribute, Subject: "loans", Name: "x", Value: "null"},
	"damage(loans, approve, 20)":    {Kind: facts.Damage, Subject: "loans", Name: "approve", Value: "20"},

	"includes(all, *) by kubernetes-user": {
		Kind:         facts.Includes,
		Subject:      "all",
		Object:       "*",
		ObjectSyntax: facts.KubernetesUser,
	},
	"possesses(view, get, pods) by kubernetes": {
		Kind:         facts.Possesses,
		Subject:      "view",
		Name:         "get",
		Object:       "pods",
		ObjectSyntax: facts.KubernetesResource,
	},
	"possesses(r, g*, x) action by exact": {
		Kind:         facts.Possesses,
		Subject:      "r",
		Name:         "g*",
		Object:       "x",
		ActionSyntax: facts.Exact,
	},
	`forbidden(r, "A|B", /a/*) by keyMatch, action by regexMatch`: {
		Kind:         facts.Forbidden,
		Subject:      "r",
		Name:         "A|B",
		Object:       "/a/*",
		ActionSyntax: facts.RegexMatch,
		ObjectSyntax: facts.KeyMatch,
	},
	`constraint(c, {"at_most":1,"exclusive_roles":["a","b"]})`: facts.Constraint{
		ID:             "c",
		AtMost:         1,
		ExclusiveRoles: []string{"a", "b"},
	}.Fact(),
	`expect({"action":"a","object":"o","only":[]})`: facts.Expectation{
		Action: "a",
		Object: "o",
		Only:   []string{},
	}.Fact(),
}

func TestEveryKindIsSpelledAndParsed(t *testing.T) {
	kinds := map[facts.Kind]bool{}
	for spelling, fact := range spelled {
		kinds[fact.Kind] = true
		if got := fact.String(); got != spelling {
			t.Errorf("printed %s, want %s", got, spelling)
		}
		if got, err := facts.Parse(spelling); got != fact {
			t.Errorf("Parse(%s) = %#v, %v", spelling, got, err)
		}
	}
	if len(kinds) != int(facts.Expects) {
		t.Errorf("%d of %d kinds are covered", len(kinds), facts.Expects)
	}
}

func TestParseGivesTheCanonicalForm(t *testing.T) {
	for typed, want := range map[string]string{
		" holds ( \"jose\u0301\" ,admin )  # why": "holds(josé, admin)",
		`has(a, b, {"z": 1.50, "a": [1e3, -0, 9007199254740993]})`: `` +
			`has(a, b, {"a":[1000,0,9007199254740993],"z":1.5})`,
		"granted(a, b, c) by exact": "granted(a, b, c)",
		`constraint(c, {"exclusive_roles": ["c", "b", "a", "b"]})`: `` +
			`constraint(c, {"at_most":1,"exclusive_roles":["a","b","c"]})`,
		`constraint(c, {"exclusive_permissions": {"o": ["z", "y", "x"]}})`: `` +
			`constraint(c, {"at_most":2,"exclusive_permissions":{"o":["x","y","z"]}})`,
	} {
		if got, err := facts.Parse(typed); err != nil || got.String() != want {
			t.Errorf("Parse(%s) = %s, %v", typed, got, err)
		}
	}
}

func TestParseRefuses(t *testing.T) {
	for typed, want := range map[string]string{
		"lisa":                                         "is not a fact",
		"hold(a, b)":                                   `did you mean "holds"`,
		"holds(a)":                                     "write holds(USER, ROLE[, NAMESPACE])",
		"holds(a b, c)":                                `as in "a b"`,
		"holds(a, b) holds(c, d)":                      "one fact a line",
		"holds(a, b) by exact":                         "only a pattern",
		`granted(a, b, "(") by regexMatch`:             "not a valid regexMatch",
		"has(a, b, it)":                                "must be JSON",
		`has(a, b, {"x":1,"x":2})`:                     "twice",
		"has(a, b, 1e999999999)":                       "too many digits",
		"sensitivity(a, 6)":                            "from 1 to 5",
		"damage(a, b, 0)":                              "above 0",
		"ratings(a, leak, [1,2])":                      "5 counts",
		"ratings(a, leak, [1,-2,0,0,0])":               "not negative",
		"ratings(a, leak, [0,0,0,0,0])":                "all 0",
		"ratings(a, spill, [1,0,0,0,0])":               "unknown factor",
		`constraint(c, {"exclusive_roles":["a","a"]})`: "nobody could ever break it",
		`constraint(c, {"Exclusive_roles":["a","b"]})`: "unknown key",
		`expect({"action":"a","object":"o"})`:          "give a user",
		`expect({"action":"a","object":"o","user":"u","only":[]})`: "two expectations",
	} {
		if _, err := facts.Parse(typed); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("Parse(%s): got %v, want %q", typed, err, want)
		}
	}
}

func roundTrip(t interface{ Fatalf(string, ...any) }, fact facts.Fact) {
	printed := fact.String()
	if strings.ContainsFunc(printed, func(r rune) bool { return !unicode.IsPrint(r) }) {
		t.Fatalf("%q is not safe to print", printed)
	}
	if again, err := facts.Parse(printed); again != fact {
		t.Fatalf("%#v printed as %s parses to %#v, %v", fact, printed, again, err)
	}
}

func TestAnyNameParsesBack(t *testing.T) {
	name := rapid.Map(
		rapid.StringN(1, 8, -1),
		func(s string) string { return text.Name(strings.ReplaceAll(s, "\x00", `"`)) },
	)
	rapid.Check(t, func(t *rapid.T) {
		a := name.Draw(t, "a")
		b := name.Draw(t, "b")
		c := name.Draw(t, "c")
		roundTrip(t, facts.Fact{Kind: facts.GroupHolds, Subject: a, Name: b, Namespace: c})
		roundTrip(t, facts.Fact{Kind: facts.UserAttribute, Subject: a, Name: b, Value: facts.Encode(c)})
		roundTrip(t, facts.Fact{Kind: facts.UserAttribute, Subject: a, Name: "department", Value: facts.Encode(c)})
	})
}

func FuzzParse(f *testing.F) {
	for spelling := range spelled {
		f.Add(spelling)
	}
	f.Fuzz(func(t *testing.T, typed string) {
		if fact, err := facts.Parse(typed); err == nil {
			roundTrip(t, fact)
		}
	})
}
