package reasoner_test

import (
	"testing"

	"github.com/google/go-cmp/cmp"
	"github.com/google/go-cmp/cmp/cmpopts"

	"github.com/proviso/proviso/reasoner"
)

func TestListings(t *testing.T) {
	type can = reasoner.Permission
	r := files{
		"facts.yaml": office,
		"more.yaml": "roles: {clerk: {forbidden: {reports/pay: [read]}}}\n" +
			"objects: {reports/q1: {actions: [read]}}\nusers: {bob: {roles_in: {paris: [manager]}}}",
		"p.rego": written("p", `permit if { input.action == "read"; input.user != "mallory" }
permit if { input.action == "edit"; rbac.holds(input.user, "manager"); input.context.amount < 5 }
permit if { input.action == "post"; rbac.holds(input.user, "clerk") }`, `governs: {wiki: ["*"]}`, readsAmount),
	}.load(t)
	for _, c := range []struct {
		query reasoner.Query
		want  []reasoner.Access
	}{
		{reasoner.Query{User: "bob"}, []reasoner.Access{
			{
				User:       "bob",
				Permission: can{Action: "approve", Object: "loans", Namespace: "paris"},
				Via:        []string{"manager"},
			},
			{
				User:       "bob",
				Permission: can{Action: "read", Object: "reports/*"},
				Except:     []can{{Action: "read", Object: "reports/pay"}},
				Via:        []string{"clerk"},
			},
			{User: "bob", Permission: can{Action: "read", Object: "reports/q1"}, Via: []string{"clerk"}},
			{
				User:       "bob",
				Permission: can{Action: "edit", Object: "wiki", Namespace: "paris"},
				Condition:  "context.amount < 5",
				Via:        []string{"manager", "policy p"},
			},
			{User: "bob", Permission: can{Action: "post", Object: "wiki"}, Via: []string{"clerk", "policy p"}},
			{User: "bob", Permission: can{Action: "read", Object: "wiki"}, Via: []string{"policy p"}},
		}},
		{reasoner.Query{Action: "read", Object: "wiki"}, []reasoner.Access{
			{
				User:       "*",
				Permission: can{Action: "read", Object: "wiki"},
				Condition:  `user != "mallory"`,
				Via:        []string{"policy p"},
			},
			{User: "ann", Permission: can{Action: "read", Object: "wiki"}, Via: []string{"policy p"}},
			{User: "bob", Permission: can{Action: "read", Object: "wiki"}, Via: []string{"policy p"}},
		}},
		{reasoner.Query{Action: "approve", Object: "loans", Namespace: "rome"}, []reasoner.Access{
			{
				User:       "ann",
				Permission: can{Action: "approve", Object: "loans", Namespace: "rome"},
				Via:        []string{"manager"},
			},
		}},
		{reasoner.Query{Action: "read", Object: "reports/pay"}, []reasoner.Access{}},
	} {
		listing, err := r.Access(t.Context(), c.query)
		diff := cmp.Diff(c.want, listing.Access, cmpopts.IgnoreFields(reasoner.Access{}, "Grounds"))
		if diff != "" || err != nil {
			t.Errorf("%+v: %v %s", c.query, err, diff)
		}
	}
}
