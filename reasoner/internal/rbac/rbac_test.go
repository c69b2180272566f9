package rbac_test

import (
	"fmt"
	"slices"
	"strings"
	"testing"

	"github.com/google/go-cmp/cmp"

	"github.com/proviso/proviso/reasoner/facts"
	"github.com/proviso/proviso/reasoner/internal/policy/policytest"
	"github.com/proviso/proviso/reasoner/internal/rbac"
)

// office has one of each way to come by a role or a permission.
const office = `
holds(ann, boss)
is_in(ann, sales)
holds(ben, clerk, paris)
member(cy, night)
granted(cy, read, mail)
denied(cy, read, docs/cy)
holds("7", clerk)
has("7", department, 1)
member(group:night, staff)
holds(group:staff, clerk)
inherits(boss, clerk)
inherits(boss, courier, paris)
possesses(boss, approve, loans)
possesses(clerk, read, docs/*)
possesses(clerk, use, keys, paris)
possesses(courier, drive, van)
forbidden(boss, read, docs/pay)
`

func spell(list []*facts.Fact) string {
	var texts []string
	for _, f := range list {
		texts = append(texts, f.String())
	}
	return strings.Join(texts, " ")
}

func TestHoldings(t *testing.T) {
	x := policytest.Index(t, office+`includes(staff, svc-*)
possesses(clerk, get, /healthz) by kubernetes-url
granted(cy, read, post, paris)
forbidden(courier, use, keys, rome)
granted(ann, use, desk)`)
	for _, c := range []struct {
		session                    rbac.Session
		roles, granted, prohibited string
	}{
		{rbac.Session{User: "ann"}, "boss clerk", "loans docs/cy docs/pay /healthz desk", "docs/pay"},
		{
			rbac.Session{User: "ann", Namespace: "paris"},
			"boss clerk courier", "loans docs/cy docs/pay keys van /healthz desk", "docs/pay",
		},
		// Active roles shut out direct grants and roles that are not held, and no prohibition.
		{
			rbac.Session{User: "ann", Active: []string{"clerk", "courier"}},
			"clerk", "docs/cy docs/pay /healthz", "docs/pay",
		},
		{rbac.Session{User: "ben"}, "", "", ""},
		// A non-resource URL needs a role that is held in every namespace.
		{rbac.Session{User: "ben", Namespace: "paris"}, "clerk", "docs/cy docs/pay keys", ""},
		{rbac.Session{User: "cy"}, "clerk", "docs/cy docs/pay mail /healthz", "docs/cy"},
		{rbac.Session{User: "svc-a"}, "clerk", "docs/cy docs/pay /healthz", ""},
		{rbac.Session{User: "zed", Groups: []string{"night"}}, "clerk", "docs/cy docs/pay /healthz", ""},
		{rbac.Session{User: "zed"}, "", "", ""},
	} {
		h := x.Holdings(c.session)
		var granted, prohibited []string
		for _, p := range [][2]string{
			{"approve", "loans"}, {"read", "docs/cy"}, {"read", "docs/pay"}, {"use", "keys"}, {"read", "mail"},
			{"drive", "van"}, {"get", "/healthz"}, {"use", "desk"}, {"read", "post"}, {"write", "docs/cy"},
		} {
			if h.Granted(p[0], p[1]) {
				granted = append(granted, p[1])
			}
			if h.Prohibited(p[0], p[1]) {
				prohibited = append(prohibited, p[1])
			}
		}
		got := [][]string{h.Granting.Names(), granted, prohibited}
		for i, want := range []string{c.roles, c.granted, c.prohibited} {
			if strings.Join(got[i], " ") != want {
				t.Errorf("%+v: got %q, want %q", c.session, got[i], want)
			}
		}
		if h.HasProhibitions() != (c.prohibited != "") {
			t.Errorf("%+v: the prohibitions are %s", c.session, spell(h.Prohibitions()))
		}
	}
}

func TestGrantsAndScopes(t *testing.T) {
	x := policytest.Index(t, office)
	forbids := func(lines string) bool { return policytest.Index(t, lines).Forbids() }
	all := x.Holdings(rbac.Session{User: "cy"})
	active := x.Holdings(rbac.Session{User: "cy", Active: []string{"clerk"}})
	got := []string{
		spell(all.Grants()),
		spell(active.Grants()),
		fmt.Sprint(x.Scopes(rbac.Session{User: "ann"}), x.Scopes(rbac.Session{User: "zed"}), x.Namespaces()),
		fmt.Sprint(x.Assigned(rbac.Session{User: "ann"}), x.Groups(rbac.Session{User: "cy"})),
		fmt.Sprint(x.Forbids(), forbids("denied(a, b, c)"), forbids("is_user(a)")),
	}
	want := []string{
		"possesses(clerk, read, docs/*) granted(cy, read, mail)",
		"possesses(clerk, read, docs/*)",
		"[paris] [] [paris]",
		"[boss] [night staff]",
		"true true false",
	}
	if diff := cmp.Diff(want, got); diff != "" {
		t.Error(diff)
	}
}

// Every graph on three roles, with loops, is held to its transitive closure.
func TestClosuresAndCyclesByBruteForce(t *testing.T) {
	names := []string{"a", "b", "c"}
	for edges := range 1 << 9 {
		lines := "is_role(a)\nis_role(b)\nis_role(c)"
		var reaches [3][3]bool
		for edge := range 9 {
			if edges>>edge&1 == 1 {
				reaches[edge/3][edge%3] = true
				lines += fmt.Sprintf("\ninherits(%s, %s)", names[edge/3], names[edge%3])
			}
		}
		for via := range 3 {
			for edge := range 9 {
				reaches[edge/3][edge%3] = reaches[edge/3][edge%3] || reaches[edge/3][via] && reaches[via][edge%3]
			}
		}
		x := policytest.Index(t, lines)
		cycles := 0
		for i, senior := range names {
			firstOfCycle := reaches[i][i]
			for j, junior := range names {
				want := i == j || reaches[i][j]
				_, walked := x.WalkRole(senior, "").Shortest(junior)
				if x.Role(senior).Closure("").Has(junior) != want || walked != want {
					t.Fatalf("%s reaches %s should be %t in\n%s", senior, junior, want, lines)
				}
				firstOfCycle = firstOfCycle && (j >= i || !reaches[i][j] || !reaches[j][i])
			}
			if firstOfCycle {
				cycles++
			}
		}
		if len(x.Cycles()) != cycles {
			t.Fatalf("%d cycles, want %d in\n%s", len(x.Cycles()), cycles, lines)
		}
	}
}

func TestChains(t *testing.T) {
	x := policytest.Index(t, office+"member(ann, night)\nholds(ann, clerk, rome)")
	direct := "holds(ann, boss) inherits(boss, clerk)"
	byGroup := "member(ann, night) member(group:night, staff) holds(group:staff, clerk)"
	for _, c := range []struct{ active, want []string }{
		{nil, []string{direct, byGroup}},
		{[]string{"boss"}, []string{direct}},
	} {
		var got []string
		for chain := range x.WalkSession(rbac.Session{User: "ann", Active: c.active}).All("clerk") {
			got = append(got, spell(chain))
		}
		if diff := cmp.Diff(c.want, got); diff != "" {
			t.Error(c.active, diff)
		}
	}
}

// A table changes from a scan to a map as it grows.
func TestTablesOfEverySize(t *testing.T) {
	lines := "possesses(r, *, d0)"
	for size := range 12 {
		lines += fmt.Sprintf("\npossesses(r, read, d%d, a)\npossesses(r, read, d%[1]d, b)", size)
		table := policytest.Index(t, lines).Role("r").Grants()
		for i := range 13 {
			for _, namespace := range []string{"a", "b", "c"} {
				object := fmt.Sprint("d", i)
				want := i == 0 || i <= size && namespace != "c"
				reads := table.Covers("read", object, namespace)
				writes := table.Covers("write", object, namespace)
				if reads != want || writes != (i == 0) {
					t.Errorf("size %d, %s in %s: want %t", size, object, namespace, want)
				}
			}
		}
	}
}

func TestTheStoreServesAndCitesFacts(t *testing.T) {
	store := rbac.NewStore(policytest.Index(t, office+"holds(ann, aide)"))
	for path, want := range map[string][2]string{
		"users ann roles":                 {`["aide", "boss"]`, "holds(ann, aide) holds(ann, boss)"},
		"users ann roles 1":               {`"boss"`, "holds(ann, boss)"},
		"users ann roles 2":               {"<nil>", ""},
		"users ann attributes department": {`"sales"`, "is_in(ann, sales)"},
		"users ben roles":                 {"[]", ""},
		"users ben roles_in":              {`{"paris": ["clerk"]}`, "holds(ben, clerk, paris)"},
		"users cy forbidden":              {`{"docs/cy": ["read"]}`, "denied(cy, read, docs/cy)"},
		"groups staff members":            {`["group:night"]`, "member(group:night, staff)"},
		"groups night members":            {`["cy"]`, "member(cy, night)"},
		"users zed":                       {"<nil>", ""},
	} {
		keys := strings.Fields(path)
		cited := store.Cite(keys)
		slices.SortFunc(cited, func(a, b *facts.Fact) int { return strings.Compare(a.Name, b.Name) })
		got := [2]string{fmt.Sprint(store.Lookup(append([]string{"facts"}, keys...))), spell(cited)}
		if got != want {
			t.Errorf("%s: got %q, want %q", path, got, want)
		}
	}
}

func TestWithUsersForgetsWhatChanged(t *testing.T) {
	x := policytest.Index(t, office)
	changed := []facts.Fact{
		{Kind: facts.Granted, Subject: "ann", Name: "fly", Object: "kite", Namespace: "rome"},
		{Kind: facts.Member, Subject: "ann", Name: "day"},
	}
	state, err := x.State.With(changed, nil)
	if err != nil {
		t.Fatal(err)
	}
	next := x.WithUsers(state, changed...)
	if !next.Possessed().Names("fly", "kite") || len(next.Namespaces()) != 2 || len(next.Members()["day"]) != 1 {
		t.Error("the new index lacks the new facts")
	}
	if x.Possessed().Names("fly", "kite") {
		t.Error("the old index has a new fact")
	}
}
