package reasoner_test

import (
	"testing"
	"testing/fstest"

	"github.com/google/go-cmp/cmp"
	"pgregory.net/rapid"

	_ "github.com/proviso/proviso/internal/testkit/seeded"
	"github.com/proviso/proviso/reasoner"
	"github.com/proviso/proviso/reasoner/facts"
)

// Half of these look beyond the requester, so that a step about one user or role turns the verdict on another.
var alongRules = []string{
	`permit if rbac.holds(input.user, "a")`,
	`permit if { some role in rbac.roles_of(input.user); rbac.possesses(role, "read", "doc"); role != "b" }`,
	`permit if data.facts.users[input.user].attributes.department == "it"`,
	`permit if rbac.holds("ann", "a")`,
	`permit if rbac.is_user("cy")`,
	`permit if rbac.is_in("ann", "it")`,
	`permit if rbac.possesses("c", "read", "doc")`,
	`permit if { some role in rbac.roles_of("ann"); rbac.possesses(role, "read", "doc") }`,
	`permit if data.facts.users.ann.attributes.department == "it"`,
	`permit if { some user in data.facts.users; "a" in user.roles }`,
	`permit if count([1 | rbac.holds("ann", "a")]) > 0`,
	"has(user) if rbac.holds(user, \"a\")\npermit if has(\"ann\")",
	"import data.facts as all\npermit if \"a\" in all.users.ann.roles",
	"import data.facts.users\npermit if { everyone := users; everyone.cy }",
	`permit if { every name in ["ann"] { rbac.holds(name, "a") } }`,
}

var alongFacts = []string{
	"holds(ann, a)",
	"holds(ann, b)",
	"holds(bo, a)",
	"holds(bo, b)",
	"holds(cy, c)",
	"holds(cy, b, paris)",
	"is_in(ann, it)",
	"is_in(bo, it)",
	"member(bo, g)",
	"member(group:g, h)",
	"holds(group:h, b)",
	"holds(group:g, a)",
	"inherits(c, b)",
	"inherits(b, a)",
	"possesses(b, read, doc)",
	"possesses(c, read, doc)",
	"forbidden(a, read, doc)",
	"granted(bo, read, doc)",
	"denied(bo, read, doc)",
	"offers(safe, open)",
}

func TestSoundnessAlongEqualsSoundnessOfEachState(t *testing.T) {
	for _, rule := range alongRules {
		start, err := reasoner.Load(fstest.MapFS{
			"facts.yaml": {
				Data: []byte("users: {di: {roles: [b]}}\nroles: {a: {}, b: {permissions: {doc: [read]}}}\n"),
			},
			"p.rego": {
				Data: []byte(
					"# METADATA\n# custom:\n#   governs: {doc: [read]}\n#   exclusive: true\npackage policies.p\n" +
						"import data.proviso.rbac\n" + rule,
				),
			},
		})
		if err != nil {
			t.Fatal(err)
		}
		for seed := range 8 {
			var edits []reasoner.Edit
			var want []reasoner.Soundness
			lines := rapid.SliceOfN(rapid.SampledFrom(alongFacts), 14, 14).Example(seed)
			state := start
			for _, line := range lines {
				f, err := facts.Parse(line)
				if err != nil {
					t.Fatal(err)
				}
				edit := reasoner.Edit{Add: []facts.Fact{f}}
				if _, there := state.Facts().Find(f); there {
					edit = reasoner.Edit{Remove: edit.Add}
				}
				if state, err = state.Revised(edit); err != nil {
					t.Fatal(err)
				}
				soundness, err := state.Soundness(t.Context())
				if err != nil {
					t.Fatal(err)
				}
				edits = append(edits, edit)
				want = append(want, soundness)
			}
			got, err := start.SoundnessAlong(t.Context(), edits)
			if diff := cmp.Diff(want, got); err != nil || diff != "" {
				t.Errorf("%s\ntoggling %q: %v\n%s", rule, lines, err, diff)
			}
		}
	}
}
