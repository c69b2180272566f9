package risk_test

import (
	"fmt"
	"os"
	"testing"

	"github.com/google/go-cmp/cmp"
	"github.com/google/go-cmp/cmp/cmpopts"

	"github.com/proviso/proviso/reasoner/facts"
	"github.com/proviso/proviso/reasoner/facts/document"
	"github.com/proviso/proviso/reasoner/internal/rbac"
	"github.com/proviso/proviso/reasoner/internal/risk"
)

func modelOf(state *facts.State) *risk.Model { return risk.New(rbac.New(state)) }

func stateOf(t testing.TB, yaml string, more ...facts.Fact) *facts.State {
	t.Helper()
	list, err := document.YAML("facts.yaml", yaml, document.Limits{})
	if err != nil {
		t.Fatal(err)
	}
	state, err := facts.NewState(list, more)
	if err != nil {
		t.Fatal(err)
	}
	return state
}

func example(t *testing.T, name string) *facts.State {
	t.Helper()
	text, err := os.ReadFile("../../../testdata/" + name + "/facts.yaml")
	if err != nil {
		t.Fatal(err)
	}
	return stateOf(t, string(text))
}

func near(t *testing.T, want, got any, margin float64) {
	t.Helper()
	if diff := cmp.Diff(want, got, cmpopts.EquateApprox(0, margin), cmpopts.EquateEmpty()); diff != "" {
		t.Error("-want +got:\n" + diff)
	}
}

func roleDamage(m *risk.Model, role string) float64 {
	damage, _, _ := m.Role(role)
	return damage
}

func permissionsOf(b risk.Breakdown) map[string]string {
	via := map[string]string{}
	for _, part := range b.Parts {
		via[part.Action+" "+part.Object] = part.Via
	}
	return via
}

func TestExamples(t *testing.T) {
	figure, _ := modelOf(example(t, "severity")).Permission("use", "p3")
	near(t, 37.0/150, figure.Severity, 1e-15)
	near(t, []int{2, 5}, []int{figure.Rank, figure.Of}, 0)
	near(t, 0.0942, roleDamage(modelOf(example(t, "damage")), "r1"), 5e-5)
}

func TestGivenWeight(t *testing.T) {
	m := modelOf(stateOf(t, `
roles: {a: {permissions: {x: [use]}}, b: {permissions: {y: [use]}}}
objects: {x: {damage: {use: 9}}, y: {damage: {use: 1}}}`))
	near(t, 0.5*9/10+0.5/2, roleDamage(m, "a"), 1e-15)
}

const reports = `
roles:
  root: {permissions: {"*": ["*"]}}
  reader: {permissions: {"reports/*": [read]}}
  intern: {permissions: {reports/q1: [read]}}
objects:
  reports/q2: {actions: [read, sign]}`

func TestPatternsCoverKnownPermissions(t *testing.T) {
	m := modelOf(stateOf(t, reports))
	near(
		t,
		map[string]string{"read reports/*": "reader", "read reports/q1": "reader", "read reports/q2": "reader"},
		permissionsOf(m.ExplainRole("reader")),
		0,
	)
	var order []string
	for _, role := range m.Roles() {
		order = append(order, fmt.Sprint(role.Rank, role.Role))
	}
	near(t, []string{"1root", "2reader", "3intern"}, order, 0)
	everything, _ := m.Permission("*", "*")
	near(t, roleDamage(m, "root")-m.User("nobody"), everything.Damage, 1e-15)
}

func TestNarrowestPatternScoresARequest(t *testing.T) {
	m := modelOf(stateOf(t, reports))
	for request, want := range map[[2]string]string{
		{"read", "reports/q1"}: "reports/q1",
		{"read", "reports/q9"}: "reports/*",
		{"burn", "reports/q9"}: "*",
	} {
		figure, _ := m.Permission(request[0], request[1])
		near(t, want, figure.Object, 0)
	}
}

func TestForeignPatterns(t *testing.T) {
	kubernetes := func(role, object string) facts.Fact {
		return facts.Fact{
			Kind:         facts.Possesses,
			Subject:      role,
			Name:         "get",
			Object:       object,
			ObjectSyntax: facts.KubernetesResource,
		}
	}
	casbin := func(role, action string) facts.Fact {
		return facts.Fact{
			Kind:         facts.Possesses,
			Subject:      role,
			Name:         action,
			ActionSyntax: facts.RegexMatch,
			Object:       "/data",
		}
	}
	m := modelOf(stateOf(t, "roles: {empty: {}}",
		kubernetes("all", "*.*"), kubernetes("core", "*"), kubernetes("pods", "pods"), kubernetes("web", "pods/web"),
		kubernetes("apps", "deployments.apps"), casbin("get", "GET"), casbin("both", "(GET)|(POST)")))
	for role, want := range map[string]int{"all": 5, "core": 3, "pods": 2, "web": 1, "apps": 1, "get": 1, "both": 2} {
		if got := m.ExplainRole(role).Parts; len(got) != want {
			t.Errorf("%s has %v, want %d permissions", role, got, want)
		}
	}
	figure, _ := m.Permission("get", "pods/db")
	near(t, "pods", figure.Object, 0)
}

func TestUnscored(t *testing.T) {
	m := modelOf(stateOf(t, `
users: {ann: {permissions: {safe: [open]}}}
roles: {clerk: {permissions: {records: [read]}}}
objects: {safe: {actions: [open]}}`, facts.Fact{Kind: facts.IsExternal, Subject: "cluster-admin"}))
	if figure, scored := m.Permission("open", "safe"); scored {
		t.Errorf("got %v for a permission that no role has", figure)
	}
	if _, rank, _ := m.Role("cluster-admin"); rank != 0 {
		t.Errorf("a role of unknown extent has rank %d", rank)
	}
}

func TestUsers(t *testing.T) {
	m := modelOf(stateOf(t, `
users:
  direct: {roles: [boss]}
  abroad: {roles_in: {paris: [boss]}}
  granted: {roles: [clerk], permissions: {loans: ["*"], safe: [open]}}
  svc-1: {}
  idle: {}
groups:
  board: {members: ["group:heads"], roles: [boss]}
  heads: {members: [nested]}
  services: {roles: [clerk]}
roles:
  boss: {inherits: [clerk], permissions: {loans: [approve]}}
  clerk: {permissions: {records: [read]}}
  empty: {}`, facts.Fact{Kind: facts.Includes, Subject: "services", Object: "svc-*"}))
	boss := roleDamage(m, "boss")
	clerk := roleDamage(m, "clerk")
	want := []risk.UserScore{
		{"abroad", boss, 1}, {"direct", boss, 1}, {"granted", boss, 1}, {"nested", boss, 1},
		{"group:services", clerk, 5}, {"svc-1", clerk, 5}, {"idle", roleDamage(m, "empty"), 7},
	}
	near(t, want, m.Users(), 0)
	near(t, boss, m.User("group:heads"), 0)
	near(t, map[string]string{"approve loans": "", "read records": "clerk"}, permissionsOf(m.ExplainUser("granted")), 0)
}

// organisation has 10,000 roles with a permission each, and ten users to a role.
func organisation(b *testing.B) *facts.State {
	var list []facts.Fact
	for i := range 10_000 {
		list = append(
			list,
			facts.Fact{
				Kind:    facts.Possesses,
				Subject: fmt.Sprint("role", i),
				Name:    "read",
				Object:  fmt.Sprint("data", i),
			},
		)
	}
	for i := range 100_000 {
		list = append(
			list,
			facts.Fact{Kind: facts.Holds, Subject: fmt.Sprint("user", i), Name: fmt.Sprint("role", i/10)},
		)
	}
	return stateOf(b, "roles: {empty: {}}", list...)
}

func BenchmarkProofFigures(b *testing.B) {
	state := organisation(b)
	for b.Loop() {
		m := modelOf(state)
		m.Permission("read", "data1")
		m.Role("role1")
	}
}

func BenchmarkUsers(b *testing.B) {
	m := modelOf(organisation(b))
	for b.Loop() {
		m.Users()
	}
}
