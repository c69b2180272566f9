package reasoner_test

import (
	"strings"
	"testing"

	"github.com/proviso/proviso/reasoner"
)

func TestPoliciesInWhichADenialCouldVanishDoNotLoad(t *testing.T) {
	forbid := func(body string, custom ...string) string { return written("p", "forbid if "+body, custom...) }
	for name, c := range map[string]struct{ rego, want string }{
		"no rule": {
			written("p", "helper := 1"), "p.rego:3: policy p has no permit, forbid or delegable rule",
		},
		"a string":          {written("p", `forbid := "yes"`), "p.rego:5:1: forbid must be true or false"},
		"a computed string": {written("p", `forbid := upper(input.user)`), "forbid must be true or false"},
		"a set":             {written("p", `forbid contains "why" if true`), "forbid must be true or false"},
		"a function":        {written("p", `forbid(user) if user == "x"`), "forbid must be true or false"},
		"an object":         {written("p", `forbid.why := true`), "forbid must be true or false"},
		"a string in an else": {
			written("p", "forbid if input.user == \"x\"\nelse := \"no\""), "forbid must be true or false",
		},
		"allow": {
			written("p", "allow := true\nforbid := false"),
			`p.rego:5:1: a rule named "allow" decides nothing here; name it "permit"`,
		},
		"deny":                {written("p", "deny := true\nforbid := false"), `name it "forbid"`},
		"a misspelled forbid": {written("p", "forbids := true\ndelegable := true"), `did you mean "forbid"?`},
		"a nested forbid": {
			written("p", "late.forbid := true\ndelegable := true"), "late.forbid decides nothing",
		},
		"forbid in a helper":     {"package lib\nforbid := true", "p.rego:2:1: forbid in package lib decides nothing"},
		"permit in a helper":     {"package policy.p\npermit := true", "permit in package policy.p decides nothing"},
		"delegable in a helper":  {"package lib\ndelegable := true", "delegable in package lib decides nothing"},
		"no name":                {"package policies\np.forbid := true", "a policy needs a name of its own"},
		"the library's package":  {"package proviso.rbac\nholds(_, _) := true", "is reserved"},
		"permit without governs": {written("p", "permit := true"), "does not say what it governs"},
		"exclusive, no permit":   {forbid("true", "exclusive: true"), "is exclusive and has no permit rule"},
		"the built-in's id":      {forbid("true", "id: rbac"), "is the id of the built-in policy"},
		"a misspelled key": {
			forbid("true", "goverms: {a: [b]}"), `p.rego:3: unknown key "goverms" in custom; did you mean "governs"?`,
		},
		"an empty governs":       {forbid("true", "governs: {a: []}"), "no action on a is governed"},
		"a number for an object": {forbid("true", "governs: {007: [read]}"), "put it in quotes"},
		"a quoted exclusive":     {forbid("true", `exclusive: "true"`), "exclusive must be true or false"},
		"an unknown type":        {forbid("true", "context: {a: int}"), "use one of boolean, number, string"},
		"a mistyped default": {
			forbid("true", readsAmount, `defaults: {amount: "5"}`), "the default of amount must be a number",
		},
		"a stray default": {forbid("true", "defaults: {amount: 5}"), "amount has a default and no type"},
		"METADATA on a rule": {
			"package policies.p\n# METADATA\n# custom: {exclusive: true}\nforbid := true",
			"put the METADATA block right above",
		},
		"undeclared context": {
			forbid("input.context.late"),
			`p.rego:5:11: policy p reads the context key "late", which it does not declare`,
		},
		"misspelled context": {forbid("input.context.amuont > 1", readsAmount), `did you mean "amount"?`},
		"through an alias": {
			forbid("{ c := input.context; c.late }", readsAmount), `"late", which it does not declare`,
		},
		"through a function": {
			forbid("late(input.context)\nlate(c) if c.late", readsAmount), `"late", which it does not declare`,
		},
		"through object.get": {
			forbid(`object.get(input, ["context", "late"], false)`), `"late", which it does not declare`,
		},
		"a computed key":        {forbid("input.context[input.action]", readsAmount), "cannot tell which context keys"},
		"the whole input":       {forbid(`contains(json.marshal(input), "x")`), "cannot tell which parts of the input"},
		"a misspelled input":    {forbid(`input.usr == "x"`), `the input has no "usr"; did you mean "user"?`},
		"a user's part":         {forbid(`input.user.name == "x"`), "input.user is a name and has no parts"},
		"misspelled data":       {forbid("data.fact.users[input.user]"), "data.fact.users is defined nowhere"},
		"a misspelled section":  {forbid("data.facts.user[input.user]"), `did you mean "users"?`},
		"a misspelled field":    {forbid("data.facts.users[input.user].attribute.x"), `did you mean "attributes"?`},
		"a list as a set":       {forbid(`data.facts.users[input.user].roles["temp"]`), "roles is a list"},
		"a misspelled function": {forbid(`rbac.hold(input.user, "x")`), `did you mean "holds"?`},
		"the library's inside":  {forbid("data.proviso.index.users[input.user]"), "is not for policies"},
		"a number for a name": {
			forbid(`rbac.holds(input.context.amount, "x")`, readsAmount), "declare it as a string",
		},
		"a number for a key": {forbid(`data.facts.users[input.context.amount]`, readsAmount), "declare it as a string"},
		"its own outcome":    {forbid("data.proviso.permitted"), "only a delegable rule may read"},
		"with": {
			forbid(`{ rbac.holds(input.user, "x") with input.namespace as "y" }`), `"with" would let a proof`,
		},
		"its own comments": {
			forbid(`rego.metadata.chain()[1].annotations.title == "x"`),
			"p.rego:5:11: rego.metadata.chain would let a comment decide access",
		},
		"the network": {
			forbid(`http.send({"method": "get", "url": "http://127.0.0.1:1"})`), "http.send is not allowed",
		},
		"DNS":             {forbid(`net.lookup_ip_addr("localhost")`), "net.lookup_ip_addr is not allowed"},
		"the clock":       {forbid("time.now_ns() > 0"), "time.now_ns is not allowed"},
		"chance":          {forbid(`rand.intn("a", 2) == 1`), "rand.intn is not allowed"},
		"the environment": {forbid("opa.runtime().env.HOME"), "opa.runtime is not allowed"},
	} {
		t.Run(name, func(t *testing.T) {
			_, err := reasoner.Load(mapFS(files{"facts.yaml": office, "p.rego": c.rego}))
			if err == nil || !strings.Contains(err.Error(), c.want) {
				t.Errorf("got %v, want an error with %s", err, c.want)
			}
		})
	}
}

func TestTwoPoliciesCannotShareAnID(t *testing.T) {
	_, err := reasoner.Load(
		mapFS(
			files{"a.rego": written("a", "forbid := true", "id: X"), "b.rego": written("b", "forbid := true", "id: X")},
		),
	)
	if want := "b.rego:4: the id X is taken by a.rego:4"; err == nil || !strings.HasPrefix(err.Error(), want) {
		t.Errorf("got %v, want %s", err, want)
	}
}

func TestPoliciesThatShareARequestAgreeOnTypes(t *testing.T) {
	number := written("a", "forbid := false", governsLoans, readsAmount)
	if _, err := reasoner.Load(
		mapFS(files{"a.rego": number, "b.rego": written("b", "forbid := false", "context: {amount: string}")}),
	); err == nil {
		t.Error("no amount would do for both")
	}
	files{
		"a.rego": number,
		"b.rego": written("b", "forbid := false", "governs: {tills: [open]}", "context: {amount: string}"),
	}.load(
		t,
	)
}

func TestContextMayBeReadInAnyWayThatNamesTheKeys(t *testing.T) {
	for _, body := range []string{
		`c := object.get(input, "context", {}); c.amount > 5`,
		`every key in ["amount"] { input.context[key] > 5 }`,
		`some key in {"amount"}; input.context[key] > 5`,
	} {
		r := files{"facts.yaml": office, "p.rego": written("p", "forbid if { "+body+" }", readsAmount)}.load(t)
		if d, _ := r.Decide(t.Context(), ask("ann approve loans")); d.Condition != "context.amount <= 5" {
			t.Errorf("%s: got %s %s", body, d.Reason, d.Condition)
		}
	}
}

func TestNamesInMetadataStayAsTyped(t *testing.T) {
	r := files{"p.rego": written("p", "permit := true", "id: 1.10", `governs: {"007": [no, 1.10]}`)}.load(t)
	if d, _ := r.Decide(t.Context(), ask("anyone 1.10 007")); !d.Permitted() || d.Policies[0] != "1.10" {
		t.Errorf("got %+v", d)
	}
}
