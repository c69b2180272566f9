package reasoner_test

import (
	"strings"
	"testing"

	"github.com/google/go-cmp/cmp"

	"github.com/proviso/proviso/reasoner"
)

func TestProofsReadInFacts(t *testing.T) {
	const helper = "senior if data.facts.users[input.user].attributes.level > 2\n"
	for name, c := range map[string]struct{ rules, user, want string }{
		"a chain of roles": {`permit if rbac.holds(input.user, "clerk")`, "ann", `
+ holds(ann, manager)
+ inherits(manager, clerk)`},
		"a helper rule": {helper + "permit if senior", "ann", `
+ senior
  + data.facts.users[input.user].attributes.level > 2: 3 > 2
    + has(ann, level, 3)`},
		"a helper rule that fails": {helper + "permit if senior", "bob", `
- senior
  - data.facts.users[input.user].attributes.level > 2: 1 > 2
    + has(bob, level, 1)`},
		"a function": {"level(u) := data.facts.users[u].attributes.level\n" +
			"permit if level(input.user) > level(\"bob\")", "ann", `
+ level(input.user) > level("bob"): 3 > 1
  + level("ann") = 3
    + has(ann, level, 3)
  + level("bob") = 1
    + has(bob, level, 1)`},
		"one attribute of a record": {
			"user := data.facts.users[input.user]\npermit if user.attributes.level == 3", "ann", `
+ user.attributes.level == 3
  + has(ann, level, 3)`,
		},
		"a missing attribute": {"permit if data.facts.users[input.user].attributes.badge > 1", "ann", `
- ann has the attribute badge`},
		"an unknown user": {helper + "permit if senior", "zed", `
- senior
  - is_user(zed)`},
		"not": {`permit if not rbac.holds(input.user, "manager")`, "bob", `
+ not holds(bob, manager)`},
		"not, refuted": {`permit if not rbac.holds(input.user, "manager")`, "ann", `
- not rbac.holds(input.user, "manager")
  + holds(ann, manager)`},
		"every": {`permit if every r in {"clerk", "manager"} { rbac.holds(input.user, r) }`, "bob", `
- every r in {"clerk", "manager"} { rbac.holds(input.user, r) }
  - holds(bob, manager)`},
		"some, with each attempt": {`permit if { some r in rbac.roles_of(input.user); ` +
			`rbac.possesses(r, "use", "x") }`, "ann", `
+ holds(ann, manager)
+ inherits(manager, clerk)
- possesses(clerk, use, x)
- possesses(manager, use, x)`},
		"a comprehension": {`permit if count({u | some u, user in data.facts.users; ` +
			`user.attributes.level < 2}) == 1`, "ann", `
+ count({u | some u, user in data.facts.users; user.attributes.level < 2}) == 1
  + user.attributes.level < 2: 1 < 2
    + is_user(bob)
    + has(bob, level, 1)`},
		"else": {"limit := 9 if rbac.holds(input.user, \"manager\")\nelse := 1\npermit if limit > 5", "bob", `
- limit > 5: 1 > 5
  + limit = 1
    + the earlier branch does not apply
      - holds(bob, manager)`},
		"a set": {"low contains u if data.facts.users[u].attributes.level < 2\npermit if input.user in low", "ann", `
- input.user in low: "ann" in {"bob"}
  - low has "ann"
    - data.facts.users[u].attributes.level < 2: 3 < 2
      + has(ann, level, 3)`},
		"several bodies": {
			"permit if rbac.is_in(input.user, \"it\")\npermit if rbac.holds(input.user, \"manager\")", "bob", `
- is_in(bob, it)
- holds(bob, manager)`,
		},
	} {
		t.Run(name, func(t *testing.T) {
			r := files{"facts.yaml": office, "p.rego": written("p", c.rules, "governs: {x: [use]}")}.load(t)
			d, err := r.Prove(t.Context(), ask(c.user+" use x"))
			if err != nil {
				t.Fatal(err)
			}
			got := "\n"
			for _, body := range d.Proof.Premises {
				for _, premise := range body.Premises {
					got += spellProof(premise, "")
				}
			}
			if diff := cmp.Diff(c.want+"\n", got); diff != "" {
				t.Error(diff)
			}
		})
	}
}

func TestEveryDerivation(t *testing.T) {
	r := files{"facts.yaml": office, "more.yaml": "groups: {staff: {members: [ann], roles: [clerk]}}"}.load(t)
	d, _ := r.ProveAll(t.Context(), ask("ann read reports/q1"))
	want := `+ rbac Users may do what their roles possess
  + granted(ann, read, reports/q1), derivation 1
    + holds(ann, manager)
    + inherits(manager, clerk)
    + possesses(clerk, read, reports/*)
  + granted(ann, read, reports/q1), derivation 2
    + member(ann, staff)
    + holds(group:staff, clerk)
    + possesses(clerk, read, reports/*)
`
	if diff := cmp.Diff(want, spellProof(d.Proof.Premises[0], "")); diff != "" {
		t.Error(diff)
	}
}

func TestADenialSaysWhatWouldHelp(t *testing.T) {
	// The assistant possesses the permission, and P2 would still deny it.
	r := finance(t).with(files{"more.yaml": "roles: {assistant: {permissions: {records: [modify]}}}"}).load(t)
	d, _ := r.Prove(t.Context(), ask("tom modify records"))
	if diff := cmp.Diff([]string{"admin"}, d.WouldGrant); diff != "" || d.Reason != reasoner.NoGrant {
		t.Error(d.Reason, diff)
	}
	d, _ = r.Prove(t.Context(), ask("lsa modfy record"))
	for _, name := range []string{"lisa", "modify", "records"} {
		if !strings.Contains(strings.Join(d.Hints, "\n"), `did you mean "`+name+`"?`) {
			t.Errorf("%q do not suggest %s", d.Hints, name)
		}
	}
}
