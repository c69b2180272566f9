package reasoner_test

import (
	"context"
	"encoding/json"
	"errors"
	"fmt"
	"math"
	"os"
	"strings"
	"sync"
	"testing"
	"time"

	"github.com/google/go-cmp/cmp"

	"github.com/proviso/proviso/reasoner"
)

func TestTheTableOfDecisions(t *testing.T) {
	base := files{"facts.yaml": office}
	limit := files{"p.rego": written("p", "forbid if input.context.amount > 10000", readsAmount)}
	as := func(r reasoner.Request, roles ...string) reasoner.Request { r.Roles = roles; return r }
	to := func(r reasoner.Request, user string) reasoner.Request { r.DelegateTo = user; return r }
	delegation := files{"d.rego": written("d", "delegable if data.proviso.permitted")}
	for name, c := range map[string]struct {
		files     files
		request   reasoner.Request
		want      reasoner.Reason
		condition string
	}{
		"a junior's pattern":  {nil, ask("ann read reports/q1"), reasoner.Granted, ""},
		"a senior's grant":    {nil, ask("bob approve loans"), reasoner.NoGrant, ""},
		"nobody's permission": {nil, ask("ann fly kites"), reasoner.Ungoverned, ""},
		"an empty name":       {nil, reasoner.Request{Action: "read", Object: "reports/q1"}, reasoner.Error, ""},
		"the built-in is off": {
			files{"proviso.yaml": "rbac: false"}, ask("ann approve loans"), reasoner.Ungoverned, "",
		},
		"a forbidding fact": {
			files{"more.yaml": "roles: {clerk: {forbidden: {loans: ['*']}}}"},
			ask("ann approve loans"),
			reasoner.Forbidden,
			"",
		},
		"an exclusive denial": {
			files{"p.rego": written("p", "permit := false", governsLoans, "exclusive: true")},
			ask("ann approve loans"),
			reasoner.Contradiction,
			"",
		},
		"within the limit": {limit, ask("ann approve loans", "amount", 10000), reasoner.Granted, ""},
		"past the limit": {
			limit, ask("ann approve loans", "amount", json.Number("10000.5")), reasoner.Forbidden, "",
		},
		"no context":           {limit, ask("ann approve loans"), reasoner.NeedsContext, "context.amount <= 10000"},
		"no context, no grant": {limit, ask("bob approve loans"), reasoner.NoGrant, ""},

		// OPA orders values of different types: null <= 10000 and "5" > 100.
		"null for a number":     {limit, ask("ann approve loans", "amount", nil), reasoner.Error, ""},
		"a string for a number": {limit, ask("ann approve loans", "amount", "5"), reasoner.Error, ""},
		"NaN for a number":      {limit, ask("ann approve loans", "amount", math.NaN()), reasoner.Error, ""},
		"an endless number": {
			limit, ask("ann approve loans", "amount", json.Number("1e999999999")), reasoner.Error, "",
		},
		// In OPA this forbid does not fire when the amount is missing.
		"a negated function of missing context": {
			files{"p.rego": written("p", "small(n) if n < 5\nforbid if not small(input.context.amount)", readsAmount)},
			ask("ann approve loans"), reasoner.NeedsContext, "context.amount < 5",
		},
		// In OPA a failing built-in is undefined, and the forbid with it.
		"a failing built-in": {
			files{"p.rego": written("p", "forbid if to_number(input.user) > 0")},
			ask("ann approve loans"),
			reasoner.Error,
			"",
		},
		"a built-in that may fail on missing context": {
			files{
				"p.rego": written(
					"p", "forbid if { to_number(input.context.code) > 0; false }", "context: {code: string}",
				),
			},
			ask("ann approve loans"), reasoner.NeedsContext, "context.code is well-formed",
		},
		"an object whose key may get two values": {
			files{
				"p.rego": written(
					"p",
					"o[k] := 1 if k := \"k\"\no[k] := 2 if { k := \"k\"; input.context.amount > 5 }\n"+
						"forbid if o.k == 3",
					readsAmount,
				),
			},
			ask("ann approve loans"), reasoner.NeedsContext, "context.amount <= 5",
		},
		"a forbid that turns out no boolean": {
			files{"p.rego": written("p", "forbid := data.facts.users[input.user].attributes.level")},
			ask("ann approve loans"),
			reasoner.Error,
			"",
		},

		// OPA's partial result for this reads the same whether the owner must exist or not.
		"a negated test of a missing attribute": {
			files{
				"p.rego": written(
					"p",
					"permit if not data.facts.objects[input.object].attributes.owner in {input.context.peer}",
					governsLoans,
					"context: {peer: string}",
				),
			},
			ask("bob approve loans"), reasoner.NoGrant, "",
		},

		"an object with an unknown key": {
			files{"p.rego": written("p", `forbid if { {input.context.peer: 1}["bob"] }`, "context: {peer: string}")},
			ask("ann approve loans"), reasoner.NeedsContext, `context.peer != "bob"`,
		},

		"no active role": {nil, as(ask("ann approve loans"), []string{}...), reasoner.Error, ""},
		"a default": {
			files{"p.rego": written("p", "forbid if input.context.amount > 5", readsAmount, "defaults: {amount: 9}")},
			ask("ann approve loans"),
			reasoner.Forbidden,
			"",
		},
		"any value would do": {
			files{
				"p.rego": written("p", "forbid if { input.context.amount > 5; input.context.amount < 2 }", readsAmount),
			},
			ask("ann approve loans"),
			reasoner.Granted,
			"",
		},
		"a nested key": {
			files{"p.rego": written("p", "forbid if input.context.a.b", "context: {a.b: boolean}")},
			ask("ann approve loans", "a", map[string]any{"b": true}),
			reasoner.Forbidden,
			"",
		},
		"a flat key": {
			files{"p.rego": written("p", "forbid if input.context.a.b", "context: {a.b: boolean}")},
			ask("ann approve loans", "a.b", false),
			reasoner.Granted,
			"",
		},
		"a key given twice": {
			files{"p.rego": written("p", "forbid if input.context.a.b", "context: {a.b: boolean}")},
			ask("ann approve loans", "a.b", false, "a", map[string]any{"b": true}),
			reasoner.Error,
			"",
		},
		"a junior alone":          {nil, as(ask("ann approve loans"), "clerk"), reasoner.NoGrant, ""},
		"a role that is not held": {nil, as(ask("bob approve loans"), "manager"), reasoner.Error, ""},
		"roles must be named": {
			files{"proviso.yaml": "require_active_roles: true"}, ask("ann approve loans"), reasoner.Error, "",
		},
		"forbids see inactive ones": {
			files{"p.rego": written("p", `forbid if rbac.holds(input.user, "manager")`)},
			as(ask("ann read reports/q1"), "clerk"),
			reasoner.Forbidden,
			"",
		},
		"one hat": {
			files{"c.yaml": "constraints: [{id: hat, exclusive_roles: [manager, clerk], when: active}]"},
			as(ask("ann approve loans"), "manager"),
			reasoner.Forbidden,
			"",
		},
		"one hat, none named": {
			files{"c.yaml": "constraints: [{id: hat, exclusive_roles: [manager, clerk], when: active}]"},
			ask("ann approve loans"),
			reasoner.Granted,
			"",
		},
		"the risk limit": {
			files{"s.yaml": "roles: {manager: {sensitivity: 3}, clerk: {sensitivity: 3}}"},
			as(ask("ann approve loans"), "manager", "clerk"),
			reasoner.Forbidden,
			"",
		},

		"delegating one's own":    {delegation, to(ask("ann approve loans"), "bob"), reasoner.Granted, ""},
		"delegating another's":    {delegation, to(ask("bob approve loans"), "ann"), reasoner.NoGrant, ""},
		"delegating with no rule": {nil, to(ask("ann approve loans"), "bob"), reasoner.NoGrant, ""},
		"a forbidden recipient": {
			delegation.with(files{"p.rego": written("p", `forbid if input.user == "bob"`)}),
			to(ask("ann approve loans"), "bob"),
			reasoner.Forbidden,
			"",
		},
		"a forbid on the recipient": {
			delegation.with(files{"p.rego": written("p", `forbid if input.delegate_to == "bob"`)}),
			to(ask("ann approve loans"), "bob"),
			reasoner.Forbidden,
			"",
		},
		"delegating on a condition": {
			delegation.with(limit),
			to(ask("ann approve loans"), "bob"),
			reasoner.NeedsContext,
			"context.amount <= 10000",
		},
	} {
		t.Run(name, func(t *testing.T) {
			r := base.with(c.files).load(t)
			for _, decide := range []func(context.Context, reasoner.Request) (reasoner.Decision, error){
				r.Decide, r.Prove,
			} {
				d, err := decide(t.Context(), c.request)
				if d.Reason != c.want || d.Condition != c.condition || d.Permitted() != (c.want == reasoner.Granted) ||
					(err != nil) != (c.want == reasoner.Error) {
					t.Errorf("got %s %s %q (%v), want %s %q", d.Effect, d.Reason, d.Condition, err, c.want, c.condition)
				}
			}
		})
	}
}

// With graph.reachable, 16 layers take seconds and each further one doubles that or worse.
func TestDiamondsDoNotBlowUp(t *testing.T) {
	const layers = 60
	table := "role,inherits\n"
	for layer := range layers {
		for i := range 9 {
			table += fmt.Sprintf("r%d_%d,r%d_%d\n", layer, i/3, layer+1, i%3)
		}
	}
	r := files{
		"links.csv": table, "users.csv": "user,role\nann,r0_0\n",
		"p.rego": written("p", fmt.Sprintf(`permit if rbac.holds(input.user, "r%d_2")`, layers), governsLoans),
	}.load(t)
	for _, prove := range []func(context.Context, reasoner.Request) (reasoner.Decision, error){r.Prove, r.ProveAll} {
		if d, err := prove(
			t.Context(),
			ask("ann approve loans"),
		); err != nil || !d.Permitted() ||
			len(d.Proof.Premises[0].Premises) <= layers {
			t.Errorf("got %s, %v", d.Reason, err)
		}
	}
}

func TestEvaluationIsBounded(t *testing.T) {
	spin := "spin if { some a in numbers.range(1, 9999); some b in numbers.range(1, 9999); " +
		"some c in numbers.range(1, 9999); a + b + c < input.context.amount - input.context.amount }\n"
	r := files{
		"facts.yaml": office,
		"p.rego":     written("p", spin+"forbid if not spin", readsAmount),
	}.load(
		t,
		reasoner.WithLimits(reasoner.Limits{Evaluation: 20 * time.Millisecond}),
	)
	for _, request := range []reasoner.Request{ask("ann approve loans", "amount", 1), ask("ann approve loans")} {
		if d, err := r.Decide(
			t.Context(),
			request,
		); d.Reason != reasoner.Error ||
			!strings.Contains(fmt.Sprint(err), "time limit") {
			t.Errorf("got %s, %v", d.Reason, err)
		}
	}
	if _, err := r.Check(t.Context()); !strings.Contains(fmt.Sprint(err), "time limit") {
		t.Errorf("the check ended with %v", err)
	}
	cancelled, cancel := context.WithCancel(t.Context())
	cancel()
	if _, err := reasoner.Compare(cancelled, r, r); !errors.Is(err, context.Canceled) {
		t.Errorf("the comparison ended with %v", err)
	}
}

func TestObligations(t *testing.T) {
	lending, err := reasoner.Load(os.DirFS("../testdata/lending"))
	if err != nil {
		t.Fatal(err)
	}
	loan := func(amount int) reasoner.Request {
		return ask("alice borrow loans", "identity", "verified", "reputation", "satisfied", "amount", amount)
	}
	two := files{
		"facts.yaml": office, "proviso.yaml": "on_permit: [log]\non_deny: [alarm]",
		"b.rego": written("b", "permit := true", governsLoans, "on_permit: [mail, record]"),
		"a.rego": written("a", "permit := true", governsLoans, "on_permit: [record, stamp]"),
	}.load(t)
	for _, c := range []struct {
		r       *reasoner.Reasoner
		request reasoner.Request
		want    []string
	}{
		{lending, loan(10000), []string{"deny_notification", "record", "termination"}}, // the paper's loan
		{lending, loan(5000), []string{"permit_notification", "record"}},
		{lending, ask("alice borrow loans"), []string{}},
		{two, ask("bob approve loans"), []string{"record", "stamp", "mail"}},
		{two, ask("bob read reports/q1"), []string{"log"}},
		{two, ask("bob fly kites"), []string{"alarm"}},
	} {
		d, _ := c.r.Decide(t.Context(), c.request)
		if diff := cmp.Diff(c.want, d.Obligations); diff != "" {
			t.Errorf("%+v: %s", c.request, diff)
		}
	}
}

func TestAReasonerCanBeShared(t *testing.T) {
	r := finance(t).load(t)
	var users sync.WaitGroup
	for range 4 {
		users.Go(func() {
			d, _ := r.Prove(t.Context(), ask("lisa approve contract"))
			report, _ := r.Check(t.Context())
			listing, _ := r.Access(t.Context(), reasoner.Query{User: "bob"})
			if d.Reason != reasoner.NeedsContext || !report.Complete || len(listing.Access) != 3 {
				t.Errorf("got %s, %+v, %+v", d.Reason, report, listing)
			}
		})
	}
	users.Wait()
}
