package decide_test

import (
	"encoding/json"
	"fmt"
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/proviso/proviso/reasoner/facts"
	"github.com/proviso/proviso/reasoner/internal/decide"
	"github.com/proviso/proviso/reasoner/internal/logic"
	"github.com/proviso/proviso/reasoner/internal/policy/policytest"
)

const office = `
holds(ann, clerk)
holds(ann, auditor)
holds(ann, risky)
holds(ann, intern)
holds(bob, clerk)
possesses(clerk, read, doc)
constraint(held, {"exclusive_roles": ["auditor", "intern"], "at_most": 1})
denied(bob, read, doc)
constraint(c, {"exclusive_roles": ["auditor", "clerk"], "at_most": 1, "when": "active"})
`

func settings() decide.Settings {
	riskLimit := func(_ *facts.State, active []string) *decide.ExcessRisk {
		if len(active) > 1 && slices.Contains(active, "risky") {
			return &decide.ExcessRisk{}
		}
		return nil
	}
	return decide.Settings{
		RBAC:      true,
		OnPermit:  []string{"welcome"},
		OnDeny:    []string{"sorry"},
		TimeLimit: time.Minute,
		RiskLimit: riskLimit,
	}
}

// written returns a policy on reading doc and memo, whose obligations are its name with + or -.
func written(name, rules string, custom ...string) string {
	keys := fmt.Sprintf("governs: {doc: [read], memo: [read]}, on_permit: [%s+, log], on_deny: [%[1]s-], ", name)
	return policytest.Policy(name, keys+"context: {n: number, a.b: string}, "+strings.Join(custom, ", "), rules)
}

// outcome decides a request in both ways, and returns its reason, policies and obligations.
func outcome(t *testing.T, d *decide.Decider, request decide.Request) string {
	t.Helper()
	var got []string
	for _, throughRego := range []bool{false, true} {
		var decision decide.Decision
		d.Decide(t.Context(), &request, decide.Options{ThroughRego: throughRego}, &decision)
		policies, obligations := d.Outcome(&decision)
		got = append(got, fmt.Sprint(decision.Reason, policies, obligations))
	}
	if got[0] != got[1] {
		t.Errorf("%s by the index and %s through Rego", got[0], got[1])
	}
	return got[0]
}

func read(user, object string) decide.Request {
	return decide.Request{User: user, Action: "read", Object: object}
}

func as(roles ...string) decide.Request {
	r := read("ann", "doc")
	r.Roles = roles
	return r
}

func given(context map[string]any) decide.Request {
	r := read("ann", "memo")
	r.Context = context
	return r
}

func delegating(user, object, recipient string) decide.Request {
	r := read(user, object)
	r.DelegateTo = recipient
	return r
}

// The cases follow "Decisions" in docs/policies.md.
func TestTheTableOfDecisions(t *testing.T) {
	var (
		permits   = written("p", "permit := true")
		silent    = written("s", "permit := false")
		forbids   = written("f", "forbid := true")
		harmless  = written("h", "forbid := false")
		exclusive = written("x", "permit := false", "exclusive: true")
		fails     = written("e", "permit if 1 / count(input.namespace) > 0")
		small     = written("m", "permit if input.context.n < 5")
		notLarge  = written("l", "forbid if input.context.n > 9")
		dotted    = written("d", `permit if input.context.a.b == "x"`)
		passesOn  = written("o", "delegable if data.proviso.permitted")
		anyone    = written("y", "delegable := true")
		notCy     = written("c", `forbid if input.user == "cy"`)
		mayFail   = written("z", `forbid if { input.user == "cy"; 1 / input.context.n > 0; input.object == "none" }`)
		keeps     = written("k", "permit := true\ndelegable := false", "exclusive: true")
		doc       = read("ann", "doc")
		memo      = read("ann", "memo")
		huge      = json.Number("1e1000")
		nested    = map[string]any{"b": "x"}
	)
	for name, c := range map[string]struct {
		policies []string
		request  decide.Request
		want     string
	}{
		"roles permit":          {nil, doc, "granted[rbac] [welcome]"},
		"no role does":          {nil, read("cy", "doc"), "no_grant[rbac] [sorry]"},
		"nothing governs":       {nil, memo, "ungoverned[] [sorry]"},
		"only a forbid governs": {[]string{harmless}, memo, "ungoverned[] [sorry]"},
		"a fact forbids":        {[]string{permits}, read("bob", "doc"), "forbidden[rbac] [sorry]"},
		"several permit": {
			[]string{written("q", "permit := true"), permits, silent, harmless}, doc, "granted[p q rbac] [p+ log q+]",
		},
		"none permits":         {[]string{silent, harmless}, memo, "no_grant[s] [s-]"},
		"a forbid wins":        {[]string{permits, forbids, harmless, exclusive}, doc, "forbidden[f] [f-]"},
		"an error comes first": {[]string{forbids, fails}, doc, "error[e] [e-]"},
		"a contradiction":      {[]string{exclusive, silent}, doc, "contradiction[x] [x-]"},
		"exclusive alone":      {[]string{exclusive}, memo, "no_grant[x] [x-]"},

		"a permit lacks context":  {[]string{small, silent}, memo, "needs_context[m] []"},
		"a forbid lacks context":  {[]string{notLarge}, doc, "needs_context[l] []"},
		"a forbid may fail":       {[]string{permits, mayFail}, read("cy", "doc"), "needs_context[z] []"},
		"context is not needed":   {[]string{small}, doc, "granted[m rbac] [m+ log]"},
		"forbidden whatever":      {[]string{small, forbids}, memo, "forbidden[f] [f-]"},
		"context is given":        {[]string{small}, given(map[string]any{"n": 4.5}), "granted[m] [m+ log]"},
		"context is mistyped":     {[]string{small}, given(map[string]any{"n": "4"}), "error[m] [m-]"},
		"context is out of range": {[]string{small}, given(map[string]any{"n": huge}), "error[m] [m-]"},
		"a flat key":              {[]string{dotted}, given(map[string]any{"a.b": "x"}), "granted[d] [d+ log]"},
		"a nested key":            {[]string{dotted}, given(map[string]any{"a": nested}), "granted[d] [d+ log]"},
		"a key given twice":       {[]string{dotted}, given(map[string]any{"a": nested, "a.b": "x"}), "error[d] [d-]"},

		"an active role":     {nil, as("clerk"), "granted[rbac] [welcome]"},
		"an inactive role":   {nil, as("auditor"), "no_grant[rbac] [sorry]"},
		"a role not held":    {nil, as("clerk", "boss"), "error[] [sorry]"},
		"an empty list":      {nil, as([]string{}...), "error[] [sorry]"},
		"a constraint":       {nil, as("clerk", "auditor"), "forbidden[] [sorry]"},
		"one on held roles":  {nil, as("auditor", "intern"), "no_grant[rbac] [sorry]"},
		"the risk limit":     {nil, as("clerk", "risky"), "forbidden[] [sorry]"},
		"no user":            {[]string{permits}, read("", "doc"), "error[] [sorry]"},
		"a name is not text": {[]string{permits}, read("\xff", "doc"), "error[] [sorry]"},

		"delegating one's own":    {[]string{passesOn}, delegating("ann", "doc", "cy"), "granted[o] [o+ log]"},
		"delegating what is not":  {[]string{passesOn}, delegating("cy", "doc", "ann"), "no_grant[o] [o-]"},
		"one's own lacks context": {[]string{passesOn, small}, delegating("ann", "memo", "cy"), "needs_context[o] []"},
		"no delegable rule":       {[]string{permits}, delegating("ann", "memo", "cy"), "no_grant[] [sorry]"},
		"exclusive of permits":    {[]string{anyone, keeps}, delegating("ann", "doc", "cy"), "granted[y] [y+ log]"},
		"to one who may fail":     {[]string{anyone, mayFail}, delegating("ann", "doc", "cy"), "needs_context[z] []"},
		"to one prohibited":       {[]string{anyone}, delegating("ann", "doc", "bob"), "forbidden[rbac] [sorry]"},
		"to one forbidden":        {[]string{anyone, notCy}, delegating("ann", "doc", "cy"), "forbidden[c] [c-]"},
		"from one forbidden":      {[]string{anyone, notCy}, delegating("cy", "doc", "ann"), "forbidden[c] [c-]"},
	} {
		t.Run(name, func(t *testing.T) {
			d := decide.New(policytest.Index(t, office), policytest.Set(t, c.policies...), settings())
			if got := outcome(t, d, c.request); got != c.want {
				t.Errorf("got %s, want %s", got, c.want)
			}
		})
	}
}

func TestSettings(t *testing.T) {
	withoutRBAC := settings()
	withoutRBAC.RBAC = false
	strict := settings()
	strict.RequireActiveRoles = true
	for _, c := range []struct {
		settings decide.Settings
		request  decide.Request
		want     string
	}{
		{withoutRBAC, read("ann", "doc"), "ungoverned[] [sorry]"},
		{withoutRBAC, read("bob", "doc"), "forbidden[rbac] [sorry]"},
		{strict, read("ann", "doc"), "error[] [sorry]"},
		{strict, as("clerk"), "granted[rbac] [welcome]"},
	} {
		d := decide.New(policytest.Index(t, office), policytest.Set(t), c.settings)
		if got := outcome(t, d, c.request); got != c.want {
			t.Errorf("%+v: got %s, want %s", c.request, got, c.want)
		}
	}
}

// The requester's groups and active roles are not the recipient's.
func TestTheRecipientHasNothingOfTheRequest(t *testing.T) {
	index := policytest.Index(t, office+"holds(group:temps, temp)")
	const rules = "delegable := true\nforbid if { input.user == \"cy\"; rbac.holds(input.user, \"temp\") }"
	request := delegating("ann", "doc", "cy")
	request.Groups = []string{"temps"}
	request.Roles = []string{"clerk"}
	got := outcome(t, decide.New(index, policytest.Set(t, written("y", rules)), settings()), request)
	if got != "granted[y] [y+ log]" {
		t.Error(got)
	}
}

func TestNamesAreComposed(t *testing.T) {
	d := decide.New(policytest.Index(t, "denied(jos\u00e9, read, doc)"), policytest.Set(t), settings())
	if got := outcome(t, d, read("jose\u0301", "doc")); got != "forbidden[rbac] [sorry]" {
		t.Error(got)
	}
}

func TestEffectsByBruteForce(t *testing.T) {
	for bits := range 1 << 5 {
		bit := func(i int) bool { return bits>>i&1 == 1 }
		fails := bit(0)
		forbids := bit(1)
		inScope := bit(2)
		holds := bit(3)
		exclusive := bit(4)
		for _, otherPermits := range []bool{false, true} {
			effects := decide.Effects{
				Fails:   []*logic.Formula{logic.Const(fails)},
				Forbids: []*logic.Formula{logic.Const(forbids)},
				Permits: []*logic.Formula{logic.Const(otherPermits)},
			}
			effects.Permit(logic.Const(inScope), logic.Const(holds), exclusive)
			denies := exclusive && inScope && !holds
			want := !fails && !forbids && !denies && (otherPermits || inScope && holds)
			if logic.Possible(t.Context(), effects.Granted()) != want {
				t.Errorf("%05b, %t: want %t", bits, otherPermits, want)
			}
		}
	}
}
