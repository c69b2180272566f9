package prove_test

import (
	"fmt"
	"maps"
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/google/go-cmp/cmp"

	"github.com/proviso/proviso/reasoner/facts"
	"github.com/proviso/proviso/reasoner/internal/decide"
	"github.com/proviso/proviso/reasoner/internal/policy"
	"github.com/proviso/proviso/reasoner/internal/policy/policytest"
	"github.com/proviso/proviso/reasoner/internal/proof"
	"github.com/proviso/proviso/reasoner/internal/prove"
	"github.com/proviso/proviso/reasoner/internal/rbac"
)

const office = `
holds(ann, boss)
is_in(ann, sales)
holds(bob, clerk)
denied(bob, read, doc)
holds(group:staff, clerk)
inherits(boss, clerk)
possesses(clerk, read, doc)
`

// proved decides a request by one policy on using x, and proves the decision.
func proved(
	t *testing.T, lines, rules string, request decide.Request,
) (*decide.Decider, *decide.Decision, *proof.Node) {
	t.Helper()
	const custom = "governs: {x: [use]}, context: {n: number, d: number}, defaults: {d: 3}"
	set := policytest.Set(t, policytest.Policy("p", custom, rules))
	d := decide.New(policytest.Index(t, lines), set, decide.Settings{RBAC: true, TimeLimit: time.Minute})
	decision := new(decide.Decision)
	d.Decide(t.Context(), &request, decide.Options{ThroughRego: true}, decision)
	if decision.Err != nil {
		t.Fatal(decision.Err)
	}
	return d, decision, prove.Decision(t.Context(), d, decision, false)
}

// outline spells nodes on one line, with their premises in braces.
func outline(nodes []*proof.Node) string {
	var texts []string
	for _, n := range nodes {
		text := n.Claim
		if n.Kind == proof.Missing {
			text = "?" + text
		} else if !n.Holds {
			text = "-" + text
		}
		if len(n.Premises) > 0 {
			text += " {" + outline(n.Premises) + "}"
		}
		texts = append(texts, text)
	}
	return strings.Join(texts, "; ")
}

var annUses = decide.Request{User: "ann", Action: "use", Object: "x"}

func TestEachLibraryFunctionIsExplainedByFacts(t *testing.T) {
	const chain = "holds(ann, boss); inherits(boss, clerk)"
	cases := map[string]string{
		`rbac.holds("ann", "clerk")`:            "p {" + chain + "}",
		`rbac.holds("bob", "boss")`:             "-p {-holds(bob, boss)}",
		`not rbac.holds("bob", "boss")`:         "p {not holds(bob, boss)}",
		`rbac.roles_of("ann").boss`:             `p {rbac.roles_of("ann").boss {holds(ann, boss)}}`,
		`rbac.possesses("boss", "read", "doc")`: "p {inherits(boss, clerk); possesses(clerk, read, doc)}",
		`rbac.granted("ann", "read", "doc")`:    "p {" + chain + "; possesses(clerk, read, doc)}",
		`rbac.granted("bob", "use", "x")`:       "-p {holds(bob, clerk); -possesses(clerk, use, x)}",
		`rbac.is_user("zed")`:                   "-p {-is_user(zed)}",
		`rbac.is_in("ann", "sales")`:            "p {is_in(ann, sales)}",
		`rbac.is_in("ann", "it")`:               "-p {is_in(ann, sales); -is_in(ann, it)}",
	}
	for body, want := range cases {
		_, _, root := proved(t, office, "permit if "+body, annUses)
		if got := outline(root.Premises); got != want {
			t.Errorf("%s\ngot  %s\nwant %s", body, got, want)
		}
	}
	bodies := fmt.Sprint(slices.Collect(maps.Keys(cases)))
	for _, f := range rbac.Functions {
		if !strings.Contains(bodies, "rbac."+f.Name+"(") {
			t.Errorf("no case calls %s", f.Name)
		}
	}
}

func TestDecisions(t *testing.T) {
	const builtin = "rbac Users may do what their roles possess"
	delegation := annUses
	delegation.DelegateTo = "bob"
	for _, c := range []struct {
		rules   string
		request decide.Request
		want    string
	}{
		{"permit := false", decide.Request{User: "cy", Action: "read", Object: "doc", Groups: []string{"staff"}},
			"cy may read doc {" + builtin +
				" {member(cy, staff), as the request says; holds(group:staff, clerk); possesses(clerk, read, doc)}}"},
		{"permit := false", decide.Request{User: "bob", Action: "read", Object: "doc"},
			"-bob may read doc {forbidden by the facts {denied(bob, read, doc)}}"},
		{"forbid := false", annUses, "-ann may use x {-a policy that can permit governs use x}"},
		{"permit := true\nforbid if rbac.is_user(\"zed\")", annUses,
			"ann may use x {p; p does not forbid it {-is_user(zed)}}"},
		{"permit if { input.context.d > 1; big }\nbig if input.context.n > 1", annUses,
			"-ann may use x {?p {input.context.d > 1: 3 > 1 {context.d = 3, by default}; ?context.n is not given}}"},
		{"permit if input.context.n > 1\npermit if input.context.n <= 1", annUses,
			"ann may use x {p {?context.n is not given}; p {?context.n is not given}}"},
		{"permit := true\ndelegable if data.proviso.permitted", delegation,
			"ann may delegate use x to bob {p {ann may use x {p}}}"},
		{"delegable := true\nforbid if not rbac.holds(input.user, \"boss\")", delegation,
			"-ann may delegate use x to bob {p forbids it to bob {not holds(bob, boss)}}"},
	} {
		_, _, root := proved(t, office, c.rules, c.request)
		if got := outline([]*proof.Node{root}); got != c.want {
			t.Errorf("%s\ngot  %s\nwant %s", c.rules, got, c.want)
		}
	}
}

func TestALargeWorkspaceIsCitedSparingly(t *testing.T) {
	lines := `object_has(x, owner, "u290")`
	for i := 1; i < 300; i++ {
		lines += fmt.Sprintf("\nhas(u%d, manager, \"u%d\")\nmember(u%[1]d, all)", i, (i-1)/3)
	}
	const boss = "boss[u] := [x.attributes.manager] if some u, x in data.facts.users\npermit if "
	for body, want := range map[string]string{
		`"u31" in graph.reachable(boss, {data.facts.objects.x.attributes.owner})`: "x u290 u96 u31",
		`"u290" in data.facts.groups.all.members`:                                 "u290",
		`not "zed" in data.facts.groups.all.members`:                              "",
		`count(data.facts.users) > 1`:                                             "u1 u10",
		`{ walk(data.facts.users, [_, value]); value == "u99" }`:                  "u298",
	} {
		_, _, root := proved(t, lines, boss+body, annUses)
		var subjects []string
		root.Facts(func(f *facts.Fact) { subjects = append(subjects, f.Subject) })
		if got := strings.Join(slices.Compact(subjects), " "); got != want || !root.Holds {
			t.Errorf("%s cites %s, want %s", body, got, want)
		}
	}
}

func TestHelpWithADenial(t *testing.T) {
	// The auditor is named too, and would not be enough.
	const rules = `permit if rbac.holds(input.user, "boss")
permit if { rbac.holds(input.user, "auditor"); rbac.is_in(input.user, "it") }`
	request := decide.Request{User: "bob", Action: "use", Object: "x"}
	d, decision, _ := proved(t, office, rules, request)
	roles := prove.WouldGrant(t.Context(), d, request, decision, func([]string) {}, 3)
	if !slices.Equal(roles, []string{"boss"}) {
		t.Errorf("would be granted by %q", roles)
	}
	var got []string
	for _, unknown := range prove.Misspellings(d, &policy.Input{User: "anne", Action: "use", Object: "dog"}) {
		got = append(got, unknown.Part+" "+unknown.Name)
	}
	if diff := cmp.Diff([]string{"user anne", "object dog"}, got); diff != "" {
		t.Error(diff)
	}
}
