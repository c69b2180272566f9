package analysis_test

import (
	"strings"
	"testing"

	"github.com/google/go-cmp/cmp"

	"github.com/proviso/proviso/reasoner/facts"
	"github.com/proviso/proviso/reasoner/internal/analysis"
	"github.com/proviso/proviso/reasoner/internal/analysis/analysistest"
	"github.com/proviso/proviso/reasoner/internal/decide"
	"github.com/proviso/proviso/reasoner/internal/logic"
)

const office = `
users:
  ann: {roles: [manager], attributes: {level: 3}}
  bob: {roles: [clerk], attributes: {level: 1}}
  cat: {roles: [clerk], attributes: {level: 2}}
  dan: {roles: [clerk], attributes: {level: 0}}
  eve: {roles_in: {paris: [manager]}}
groups:
  temps: {roles: [clerk]}
roles:
  manager: {inherits: [clerk], permissions: {loans: [approve]}}
  clerk: {permissions: {"reports/*": [read]}, forbidden: {reports/pay: [read]}}
`

var lowLevels = analysistest.Policy("low", "forbid if data.facts.users[input.user].attributes.level < 2")

func TestClassesJoinOnlyUsersWhoAreTreatedAlike(t *testing.T) {
	for _, c := range []struct {
		files analysistest.Files
		want  [][]string
	}{
		{
			analysistest.Files{"f.yaml": office},
			[][]string{{"ann"}, {"bob", "cat", "dan"}, {"eve"}, {"*"}, {"group:temps"}},
		},
		{
			analysistest.Files{"f.yaml": office, "p.rego": lowLevels},
			[][]string{{"ann"}, {"bob", "dan"}, {"cat"}, {"eve"}, {"*"}, {"group:temps"}},
		},
	} {
		var got [][]string
		for _, class := range analysis.New(t.Context(), c.files.Load(t)).Classes() {
			got = append(got, class.Labels)
		}
		if diff := cmp.Diff(c.want, got); diff != "" {
			t.Error(diff)
		}
	}
}

func TestFormulasAgreeWithTheDecider(t *testing.T) {
	senior := analysistest.Policy("senior", `permit if input.user in {"bob", "cat"}`)
	decider := analysistest.Files{"f.yaml": office, "p.rego": lowLevels, "q.rego": senior}.Load(t)
	a := analysis.New(t.Context(), decider)
	for _, user := range []string{"ann", "bob", "cat", "dan", "eve"} {
		for _, namespace := range []string{"", "paris", "rome"} {
			for _, p := range [][2]string{{"approve", "loans"}, {"read", "reports/q1"}, {"read", "reports/pay"}} {
				request := decide.Request{User: user, Action: p[0], Object: p[1], Namespace: namespace}
				var decision decide.Decision
				decider.Decide(t.Context(), &request, decide.Options{AllRoles: true}, &decision)
				view := a.AccessOf(analysis.NamedSubject(user)).ViewsIn(namespace)[0]
				got := a.Possible(view.Granted, view.PermissionTest(p[0], p[1]))
				if want := decision.Reason == decide.Granted; got != want {
					t.Errorf("%+v: permitted is %t, want %t", request, got, want)
				}
			}
		}
	}
}

func TestAWitnessMustBeConfirmed(t *testing.T) {
	a := analysis.New(t.Context(), analysistest.Files{"f.yaml": office}.Load(t))
	loans := a.Sides[0].PermissionTest("approve", "loans")
	for user, want := range map[string]bool{"ann": true, "bob": false} {
		_, verdict := a.Search(analysis.NamedSubject(user), loans, analysis.ReasonIs(decide.Granted))
		if got := verdict == logic.Witnessed; got != want {
			t.Errorf("%s has a witness: %t, want %t", user, got, want)
		}
	}
}

func TestAFactAboutARoleReachesTheHoldersOfItsSeniors(t *testing.T) {
	noGroup := strings.Replace(office, "temps: {roles: [clerk]}", "temps: {}", 1)
	a := analysis.New(t.Context(), analysistest.Files{"f.yaml": noGroup}.Load(t))
	for role, want := range map[string][]string{
		"manager": {"ann", "eve"}, "clerk": {"ann", "bob", "cat", "dan", "eve"},
	} {
		_, got, _ := a.ClassesReachedBy([]facts.Fact{{Kind: facts.Possesses, Subject: role, Name: "a", Object: "b"}})
		if diff := cmp.Diff(want, got); diff != "" {
			t.Error(role, diff)
		}
	}
}

func TestAFactAboutTheRoleOfAGroupReachesAnyoneWhoMayAddIt(t *testing.T) {
	a := analysis.New(t.Context(), analysistest.Files{"f.yaml": office}.Load(t))
	changed := []facts.Fact{{Kind: facts.Possesses, Subject: "clerk", Name: "a", Object: "b"}}
	if _, users, narrowed := a.ClassesReachedBy(changed); narrowed {
		t.Errorf("only %v are looked at", users)
	}
}
