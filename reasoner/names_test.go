package reasoner_test

import (
	"testing"

	"github.com/google/go-cmp/cmp"
	"golang.org/x/text/unicode/norm"

	"github.com/proviso/proviso/reasoner"
	"github.com/proviso/proviso/reasoner/facts"
)

func TestEveryMethodTakesDecomposedNames(t *testing.T) {
	r := files{
		"f.yaml": "users: {josé: {roles: [gérant]}, ann: {}}\nroles: {gérant: {permissions: {café: [gère]}}}",
		"p.rego": written("p", "forbid if input.context.n > 1", "governs: {café: [gère]}", "context: {n: number}"),
	}.load(t)
	answers := func(spell func(string) string) (all []any) {
		add := func(answer any, err error) {
			t.Helper()
			if err != nil {
				t.Fatal(err)
			}
			all = append(all, answer)
		}
		user := spell("josé")
		role := spell("gérant")
		pair := reasoner.Pair{Action: spell("gère"), Object: spell("café")}
		add(r.Schedule(role))
		add(r.ScheduleUser(user))
		add(r.ExplainScore(user))
		add(r.ExplainScore(pair.Action + " " + pair.Object))
		add(r.ContextTypes(pair.Action, pair.Object), nil)
		add(r.Recommend(t.Context(), reasoner.Wish{User: user, Wanted: []reasoner.Pair{pair}}))
		add(r.Access(t.Context(), reasoner.Query{User: user, Action: pair.Action, Object: pair.Object}))
		add(r.Decide(t.Context(), reasoner.Request{User: user, Action: pair.Action, Object: pair.Object}))
		revised, err := r.Revised(reasoner.Edit{
			Remove: []facts.Fact{{Kind: facts.Holds, Subject: user, Name: role}},
			Add:    []facts.Fact{{Kind: facts.Holds, Subject: "ann", Name: role}},
		})
		add(nil, err)
		add(revised.Access(t.Context(), reasoner.Query{}))
		return all
	}
	if diff := cmp.Diff(answers(norm.NFC.String), answers(norm.NFD.String)); diff != "" {
		t.Error(diff)
	}
}
