package policy_test

import (
	"strings"
	"testing"

	"github.com/proviso/proviso/reasoner/internal/policy"
	"github.com/proviso/proviso/reasoner/internal/policy/policytest"
)

const governs = "governs: {doc: [read]}, context: {n: number, a.b: string}"

func withRules(rules string) string { return policytest.Policy("p", governs, rules) }

func withCustom(custom string) string { return policytest.Policy("p", custom, "forbid := false") }

// The cases follow "What does not load" in docs/policies.md.
func TestWhatDoesNotLoad(t *testing.T) {
	const onRule = "# METADATA\n# custom: {exclusive: true}\npermit := true"
	textual := policytest.Policy("q", "context: {n: string}", "forbid := false")
	for want, sources := range map[string][]string{
		"1.rego:3: policy p has no permit":         {withRules("x := 1")},
		"1.rego:5:1: permit must be true or false": {withRules("permit := 1")},
		"forbid must be true or false":             {withRules("forbid := count([input.user])")},
		"delegable must be true or false":          {withRules("delegable contains 1")},
		`name it "permit"`:                         {withRules("allow := true")},
		`name it "forbid"`:                         {withRules("deny := true")},
		`nothing uses the rule "forbids"`:          {withRules("permit := true\nforbids := true")},
		`nothing uses the rule "denied"`:           {withRules("permit := true\ndenied := true")},
		"a.forbid decides nothing":                 {withRules("a.forbid := true")},
		"move it to a package policies.NAME":       {"package lib\nforbid := true"},
		"is reserved":                              {"package proviso.x"},
		"needs a name of its own":                  {"package policies"},
		`"exclusive" has no effect here`:           {withRules(onRule)},
		`the context key "zzz"`:                    {withRules("forbid if input.context.zzz")},
		`the context key "yyy"`:                    {withRules("f(c) if c.yyy\nforbid if f(input.context)")},
		"which context keys":                       {withRules("forbid if count(input.context.a) > 0")},
		"which parts of the input":                 {withRules("forbid if count(input) > 0")},
		`the input has no "usr"`:                   {withRules("forbid if input.usr")},
		"input.user is a name":                     {withRules("forbid if input.user.level")},
		`data.facts has no "usrs"`:                 {withRules("forbid if data.facts.usrs.ann")},
		`data.facts.users has no "role"`:           {withRules("forbid if data.facts.users.ann.role")},
		"roles is a list":                          {withRules("forbid if data.facts.users.ann.roles.admin")},
		"permissions is a list":                    {withRules("forbid if data.facts.users.ann.permissions.doc.read")},
		"data.lib.x is defined nowhere":            {withRules("forbid if data.lib.x")},
		"is not for policies":                      {withRules("forbid if data.proviso.session.plain")},
		"only a delegable rule":                    {withRules("forbid if data.proviso.permitted")},
		`context key "n" is a number`:              {withRules("forbid if rbac.is_user(input.context.n)")},
		"is a string here and a number":            {withRules("permit := true"), textual},
		`"with" would let`:                         {withRules("x := 1\nforbid if x with input as {}")},
		"would let a comment":                      {withRules("forbid if rego.metadata.rule().title")},
		"time.now_ns is not allowed":               {withRules("forbid if time.now_ns() > 0")},
		`no function "hold"`:                       {withRules(`forbid if rbac.hold(input.user, "a")`)},
		"does not say what it governs":             {policytest.Policy("p", "", "permit := true")},
		"is exclusive and has no permit":           {withCustom("exclusive: true")},
		"the id of the built-in policy":            {withCustom("id: rbac")},
		"the id q is taken":                        {withCustom("id: q"), textual},
		`unknown key "govern"`:                     {withCustom("govern: {}")},
		"governs is empty":                         {withCustom("governs: {}")},
		"exclusive must be true or false":          {withCustom("exclusive: 1")},
		`unknown type "int"`:                       {withCustom("context: {n: int}")},
		"a and a.b overlap":                        {withCustom("context: {a: string, a.b: string}")},
		"has a default and no type":                {withCustom("defaults: {n: 1}")},
		"the default of n must be a number":        {withCustom("context: {n: number}, defaults: {n: x}")},
	} {
		_, err := policytest.Load(t, sources...)
		if err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("got %v, want %s", err, want)
		}
	}
}

func TestWhatLooksWrongAndLoads(t *testing.T) {
	policytest.Set(t,
		withRules("denied := false\n# METADATA\n# custom: {id: x}\nforbid if denied"),
		policytest.Policy("q", "governs: {other: [read]}, context: {n: string}", "forbid := false"),
	)
}

func TestGoverning(t *testing.T) {
	set := policytest.Set(t,
		policytest.Policy("c", "", "forbid := false"),
		policytest.Policy("b", `governs: {"doc/*.md": ["re*"], doc/a.md: [read]}`, "forbid := false"),
		policytest.Policy("a", `governs: {doc/a.md: [write], "log*": [read]}`, "forbid := false"),
	)
	for request, want := range map[string]string{
		"read doc/a.md":   "bc",
		"rename doc/b.md": "bc",
		"write doc/a.md":  "ac",
		"write doc/b.md":  "c",
		"read doc/a.txt":  "c",
		"read log":        "ac",
		"read lo":         "c",
	} {
		action, object, _ := strings.Cut(request, " ")
		got := ""
		for _, p := range set.Governing(action, object) {
			got += p.ID
		}
		if got != want {
			t.Errorf("%s: got %s, want %s", request, got, want)
		}
	}
}

func TestCodeChangesWithWhatIsUsed(t *testing.T) {
	load := func(rules, helper string) *policy.Policy {
		return policytest.Set(t, withRules(rules), "package lib\n"+helper).Policies[0]
	}
	base := load("permit if data.lib.x", "x := true")
	for name, c := range map[string]struct {
		other              *policy.Policy
		sameCode, sameText bool
	}{
		"a comment":      {load("# Why.\npermit if   data.lib.x", "x := true"), true, true},
		"a used helper":  {load("permit if data.lib.x", "x := false"), false, true},
		"an unused rule": {load("permit if data.lib.x\ny := 1", "x := true\nz := 1"), true, false},
	} {
		if (c.other.Code == base.Code) != c.sameCode || (c.other.Text == base.Text) != c.sameText {
			t.Errorf("%s: code\n%s\ntext\n%s", name, c.other.Code, c.other.Text)
		}
	}
}
