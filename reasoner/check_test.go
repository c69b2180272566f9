package reasoner_test

import (
	"fmt"
	"slices"
	"testing"

	"github.com/google/go-cmp/cmp"

	"github.com/proviso/proviso/reasoner"
)

// summarise spells each finding with what its witness gets.
func summarise(t *testing.T, r *reasoner.Reasoner, findings []reasoner.Finding) []string {
	var lines []string
	for _, f := range findings {
		line := fmt.Sprintf("%s %s x%d", f.Level, f.Rule, f.Count)
		if w := f.Witness; w != nil {
			d, _ := r.Decide(t.Context(), *w)
			line += fmt.Sprintf(": %s %s %s is %s", w.User, w.Action, w.Object, d.Reason)
		}
		lines = append(lines, line)
	}
	return lines
}

func TestFindings(t *testing.T) {
	base := files{"facts.yaml": office}
	more := func(yaml string) files { return base.with(files{"more.yaml": yaml}) }
	rule := func(rules string, custom ...string) files {
		return base.with(files{"p.rego": written("p", rules, custom...)})
	}
	limits := func(open, exclusive string) files {
		return files{
			"a.rego": written("a", "permit if "+open, governsLoans, readsAmount),
			"b.rego": written("b", "permit if "+exclusive, governsLoans, readsAmount, "exclusive: true"),
		}
	}
	for name, c := range map[string]struct {
		files files
		sound string // consistent, then complete
		want  []string
	}{
		"finance": {finance(t), "true true", nil},
		"finance with Emma": {
			finance(t).with(files{
				"more.yaml": "users: {emma: {roles: [assistant]}, eve: {roles: [assistant]}}\n" +
					"roles: {assistant: {permissions: {records: [modify]}}}",
			}),
			"false true",
			[]string{
				"error contradiction x2: emma modify records is contradiction",
				"warning ineffective-grant x1: emma modify records is contradiction",
			},
		},
		"finance without P3": {
			finance(t).with(files{"policies/loan.rego": ""}),
			"true false",
			[]string{
				"error gap x1: bob approve loans is ungoverned",
				"warning ineffective-grant x1: bob approve loans is ungoverned",
			},
		},
		"declared and not possessed": {
			more("objects: {loans: {actions: [cancel]}}"),
			"true false",
			[]string{"error gap x1: ann cancel loans is ungoverned"},
		},
		"a pattern half governed": {
			rule(
				"permit := true", `governs: {"reports/q*": [read], loans: [approve]}`,
			).with(files{"proviso.yaml": "rbac: false"}),
			"true false", []string{"error gap x1: ann read reports/other is ungoverned"},
		},
		"limits that overlap": {
			limits("input.context.amount <= 8", "input.context.amount <= 5"),
			"false true",
			[]string{"error contradiction x1: other approve loans is contradiction"},
		},
		"limits that nest": {limits("input.context.amount <= 5", "not input.context.amount > 8"), "true true", nil},
		"limits past telling": {
			limits(`crypto.md5(format_int(input.context.amount, 10)) == "0"`, "input.context.amount <= 5"),
			"<nil> true",
			[]string{"error undecided x1"},
		},
		"limits that agree": {limits("input.context.amount * 2 <= 10", "input.context.amount <= 5"), "true true", nil},
		"patterns that meet": {
			rule(`permit if input.user == "ann"`, `governs: {"*/secret": [read]}`, "exclusive: true"),
			"false true", []string{"error contradiction x1: bob read reports/secret is contradiction"},
		},
		"roles, one inherited": {
			more("constraints: [{id: c, exclusive_roles: [manager, clerk]}]"),
			"true true",
			[]string{"error separation-of-duty x1: ann read reports/other is granted"},
		},
		"roles, in two namespaces": {
			more("users: {eve: {roles_in: {a: [x], b: [z]}}}\nroles: {x: {}, z: {}}\n" +
				"constraints: [{id: c, exclusive_roles: [x, z]}]"),
			"true true",
			nil,
		},
		"permissions": {
			more("constraints: [{id: c, exclusive_permissions: {loans: [approve], reports/q1: [read]}}]"),
			"true true", []string{"error separation-of-duty x1: ann read reports/q1 is granted"},
		},
		"expectations": {
			more("expect:\n- {user: bob, action: approve, object: loans, decision: permit}\n" +
				"- {user: ann, action: approve, object: loans, decision: permit}\n" +
				"- {action: read, object: reports/q1, only: [ann]}"),
			"true true",
			[]string{
				"error expectation x1: bob read reports/q1 is granted",
				"error expectation x1: bob approve loans is no_grant",
			},
		},
		"a denial that context can lift": {
			rule("permit if input.context.amount < 5", governsLoans, readsAmount).with(files{
				"more.yaml": "expect: [{user: bob, action: approve, object: loans, decision: deny}]",
			}),
			"true true", []string{"error expectation x1: bob approve loans is granted"},
		},
		"a denial that rests on a default": {
			rule(
				"permit if input.context.amount < 5", governsLoans, readsAmount, "defaults: {amount: 9}",
			).with(files{"more.yaml": "expect: [{user: bob, action: approve, object: loans, decision: deny}]"}),
			"true true", []string{"error expectation x1: bob approve loans is granted"},
		},
		"duties that no one name has": {
			files{
				"c.yaml": "constraints: [{id: c, exclusive_permissions: {bills: [make, pay]}}]",
				"p.rego": written(
					"p",
					"permit if startswith(input.user, \"m\") == (input.action == \"make\")",
					"governs: {bills: [make, pay]}",
				),
			},
			"true true", nil,
		},
		"duties that one name has": {
			files{
				"c.yaml": "constraints: [{id: c, exclusive_permissions: {bills: [make, pay]}}]",
				"p.rego": written(
					"p",
					"permit if endswith(input.user, \"x\")\npermit if input.action == \"make\"",
					"governs: {bills: [make, pay]}",
				),
			},
			"true true", []string{"error separation-of-duty x1: x pay bills is granted"},
		},
		"a denial of every action": {
			more(`expect: [{user: ann, action: "*", object: loans, decision: deny}]`),
			"true true",
			[]string{"error expectation x1: ann approve loans is granted"},
		},
		"a cycle": {more("roles: {clerk: {inherits: [manager]}}"), "true true", []string{"error role-cycle x1"}},
		"a forbid that fails": {
			rule("forbid if 1 / (data.facts.users[input.user].attributes.level - 1) > 9", governsLoans),
			"true true",
			[]string{
				"error policy-error x1: bob approve loans is error",
				"warning dead-policy x1: ann approve loans is granted",
			},
		},
		"a lacking attribute": {
			rule(
				"forbid if data.facts.users[input.user].attributes.level < 2", governsLoans,
			).with(files{"more.yaml": "users: {eve: {roles: [manager]}}"}),
			"true true", []string{"warning missing-attribute x1: eve approve loans is granted"},
		},
		"an attribute of another type": {
			rule(
				"forbid if data.facts.users[input.user].attributes.level < 2", governsLoans,
			).with(files{"more.yaml": "users: {eve: {roles: [manager], attributes: {level: '1'}}}"}),
			"true true", []string{"warning missing-attribute x1: eve approve loans is granted"},
		},
		"a lacking attribute that forbids": {
			rule(
				"forbid if not data.facts.users[input.user].attributes.level", governsLoans,
			).with(files{"more.yaml": "users: {eve: {roles: [manager]}}"}),
			"true true",
			nil,
		},
		"a misspelled role": {
			rule("is(role) if rbac.holds(input.user, role)\nforbid if is(\"clerc\")", governsLoans),
			"true true", []string{"warning undefined-name x1", "warning dead-policy x1: ann approve loans is granted"},
		},
		"a permission that nobody can use": {
			more("objects: {vault: {actions: [open]}}\nroles: {keeper: {permissions: {vault: [open]}}}"),
			"true true",
			[]string{"warning unreachable-permission x1: ann open vault is no_grant", "note unused-role x1"},
		},
		"facts that add nothing": {
			more("users: {ann: {roles: [clerk], permissions: {loans: [approve]}}}\n" +
				"roles: {manager: {permissions: {reports/q1: [read]}}}"),
			"true true", []string{"note redundant-fact x2", "note redundant-fact x1"},
		},
		"a forbid that named secrets get past": {
			files{"p.rego": written("p", "forbid := true", "governs: {secrets: [get]}"), "rbac.yaml": `
{apiVersion: rbac.authorization.k8s.io/v1, kind: ClusterRole, metadata: {name: r},
 rules: [{apiGroups: [""], resources: [secrets], verbs: [get]}]}`},
			"true true", []string{"warning unnamed-only x1", "note unused-role x1"},
		},
		"a silenced warning": {
			more("users: {eve: {roles: [ghost]}}").with(files{
				"proviso.yaml": "silence: [{rule: undefined-name, role: ghost, reason: it comes next week}]",
			}),
			"true true",
			nil,
		},
	} {
		t.Run(name, func(t *testing.T) {
			r := c.files.load(t)
			report, err := r.Check(t.Context())
			if err != nil {
				t.Fatal(err)
			}
			sound := fmt.Sprint(nil, " ", report.Complete)
			if report.Consistent != nil {
				sound = fmt.Sprint(*report.Consistent, report.Complete)
			}
			if diff := cmp.Diff(c.want, summarise(t, r, report.Findings)); diff != "" || sound != c.sound {
				t.Errorf("sound: %s, want %s\n%s\n%s", sound, c.sound, diff, spell(report.Findings))
			}
			if quick, _ := r.Soundness(t.Context()); !cmp.Equal(quick, report.Soundness) {
				t.Errorf("the quick check says %+v", quick)
			}
		})
	}
}

func TestWhatIsNewIsJudgedPerViolation(t *testing.T) {
	broken := files{"facts.yaml": office, "c.yaml": "constraints: [{id: c, exclusive_roles: [manager, clerk]}]"}
	limit := func(id string, n int) files {
		return files{
			"facts.yaml": office,
			"p.rego": written(
				id,
				fmt.Sprint("permit if input.context.amount <= ", n),
				governsLoans,
				readsAmount,
				"exclusive: true",
			),
		}
	}
	for name, c := range map[string]struct {
		before, after files
		want          []string // the witnesses of what is new
	}{
		"lines move": {
			broken, broken.with(files{"facts.yaml": "\n\n" + office, "c.yaml": "\n" + broken["c.yaml"]}), nil,
		},
		"a second user": {
			broken, broken.with(files{"more.yaml": "users: {zoe: {roles: [manager]}}"}), []string{"zoe"},
		},
		"a contradiction widens": {limit("p", 8), limit("p", 5), []string{"ann"}},
		"it narrows":             {limit("p", 5), limit("p", 8), nil},
		"its policy is renamed":  {limit("p", 5), limit("q", 5), nil},
	} {
		t.Run(name, func(t *testing.T) {
			report, err := c.after.load(t).CheckSince(t.Context(), c.before.load(t))
			if err != nil || len(report.Findings) != 1 {
				t.Fatal(report, err)
			}
			var got []string
			for _, f := range slices.DeleteFunc(report.Findings, func(f reasoner.Finding) bool { return f.New == 0 }) {
				got = append(got, f.Witness.User)
			}
			if diff := cmp.Diff(c.want, got); diff != "" {
				t.Error(diff)
			}
		})
	}
}

func TestAFaultThatGrowsIsNew(t *testing.T) {
	more := func(yaml string) files { return files{"facts.yaml": office, "more.yaml": yaml} }
	duties := func(body string) files {
		return more(
			"constraints: [{id: c, exclusive_permissions: {bills: [make, pay]}}]",
		).with(
			files{"p.rego": written("p", "permit if "+body, "governs: {bills: [make, pay]}", readsAmount)},
		)
	}
	failing := func(divisor string) files {
		return files{
			"facts.yaml": office,
			"p.rego":     written("p", "forbid if 1 / ("+divisor+") > 9", governsLoans, readsAmount),
		}
	}
	const pinned = "expect: [{user: bob, action: approve, object: loans, decision: deny, reason: forbidden}]\n"
	for name, c := range map[string]struct {
		before, after files
		rule          string
	}{
		"a wrong reason becomes a permit": {
			more(pinned), more(pinned + "users: {bob: {roles: [manager]}}"), "expectation",
		},
		"duties spread over namespaces": {
			duties(`startswith(input.namespace, "dev-")`), duties("true"), "separation-of-duty",
		},
		"duties spread over strangers": {
			duties(`not startswith(input.user, "x")`), duties("true"), "separation-of-duty",
		},
		"an undecided test changes": {
			duties("input.context.amount * input.context.amount == -4"),
			duties("input.context.amount * input.context.amount == 1522756"),
			reasoner.Undecided,
		},
		"a warning becomes an error": {
			failing("input.context.amount"), failing("count(data.facts.groups)"), "policy-error",
		},
		"a loop joins a loop": {
			more("roles: {a: {inherits: [b]}, b: {inherits: [a]}}"),
			more("roles: {a: {inherits: [b]}, b: {inherits: [a, c]}, c: {inherits: [b]}}"),
			"role-cycle",
		},
	} {
		t.Run(name, func(t *testing.T) {
			before := c.before.load(t)
			after := c.after.load(t)
			isNew := func(f reasoner.Finding) bool {
				return f.Rule == c.rule && f.Level == reasoner.LevelError && f.New > 0
			}
			grown, err := after.CheckSince(t.Context(), before)
			same, _ := after.CheckSince(t.Context(), c.after.load(t))
			if err != nil || !slices.ContainsFunc(grown.Findings, isNew) || slices.ContainsFunc(same.Findings, isNew) {
				t.Errorf("%v\n%sand against itself\n%s", err, spell(grown.Findings), spell(same.Findings))
			}
		})
	}
}
