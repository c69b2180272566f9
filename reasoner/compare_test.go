package reasoner_test

import (
	"fmt"
	"strings"
	"testing"

	"github.com/google/go-cmp/cmp"

	"github.com/proviso/proviso/reasoner"
)

func spellGroups(sign string, groups []reasoner.Group) (lines []string) {
	for _, g := range groups {
		var permissions []string
		for _, p := range g.Permissions {
			text := strings.TrimSpace(strings.Join([]string{p.Action, p.Object, p.Namespace + p.ExternalRole}, " "))
			for _, e := range p.Except {
				text += strings.TrimRight(" but "+e.Action+" "+e.Object+" "+e.Namespace, " ")
			}
			if p.Condition != "" {
				text += " if " + p.Condition
			}
			permissions = append(permissions, text)
		}
		lines = append(
			lines,
			fmt.Sprintf(
				"%s %s: %s <- %s",
				sign,
				strings.Join(g.Users, " "),
				strings.Join(permissions, ", "),
				strings.Join(g.Because, ", "),
			),
		)
	}
	return lines
}

func TestDiffs(t *testing.T) {
	base := files{"facts.yaml": office}
	more := func(yaml string) files { return base.with(files{"more.yaml": yaml}) }
	open := func(body string, custom ...string) files {
		return files{
			"p.rego": written(
				"p",
				"permit if "+body,
				append(custom, governsLoans, "context: {amount: number, code: string}")...),
		}
	}
	const edited = " <- - policy p, + policy p"
	binding := "apiVersion: rbac.authorization.k8s.io/v1\nkind: ClusterRoleBinding\nmetadata: {name: b}\n" +
		"roleRef: {kind: ClusterRole, name: cloud-admin}\nsubjects: [{kind: Group, name: devs}]"
	for name, c := range map[string]struct {
		before, after files
		want          []string
	}{
		"a role is renamed": {base, files{"facts.yaml": strings.ReplaceAll(office, "clerk", "teller")}, nil},
		"roles are regrouped": {base, files{"facts.yaml": `
groups: {staff: {members: [ann, bob], roles: [reader]}}
users: {ann: {permissions: {loans: [approve]}}}
roles: {reader: {permissions: {"reports/*": [read]}}}`}, nil},
		"covered already": {base, more("users: {bob: {permissions: {reports/q1: [read]}}}"), nil},
		"two causes, two entries": {base, more("users: {eve: {roles: [manager]}, zoe: {roles: [manager]}}\n" +
			"roles: {clerk: {permissions: {tills: [open, close]}}}"), []string{
			"+ eve zoe: approve loans, read reports/*, close tills, open tills <- + holds(eve, manager), " +
				"+ holds(zoe, manager), + possesses(clerk, close, tills), + possesses(clerk, open, tills)",
			"+ ann bob: close tills, open tills <- + possesses(clerk, close, tills), + possesses(clerk, open, tills)",
		}},
		"in one namespace": {
			base,
			more("users: {bob: {roles_in: {paris: [manager]}}}"),
			[]string{"+ bob: approve loans paris <- + holds(bob, manager, paris)"},
		},
		"a prohibition is lifted": {more("roles: {manager: {forbidden: {reports/pay: [read]}}}"), base, []string{
			"+ ann: read reports/pay <- - forbidden(manager, read, reports/pay)",
		}},
		"a pattern is narrowed": {base, files{
			"facts.yaml": strings.ReplaceAll(office, "reports/*", "reports/q*"),
		}, []string{
			"- ann bob: read reports/* but read reports/q* <- - possesses(clerk, read, reports/*)",
		}},
		"a wider pattern, with an exception that is older": {
			more("users: {bob: {roles_in: {paris: [temp]}}}\nroles: {temp: {forbidden: {reports/pay: [read]}}}"),
			more("users: {bob: {roles_in: {paris: [temp]}, permissions: {'*': [read]}}}\n" +
				"roles: {temp: {forbidden: {reports/pay: [read]}}}"),
			[]string{"+ bob: read * but read reports/pay paris <- + granted(bob, read, *)"},
		},
		"patterns meet": {base, more(`roles: {manager: {forbidden: {"*/secret": [read]}}}`), []string{
			`- ann: read */secret if object matches "reports/*" <- + forbidden(manager, read, */secret)`,
		}},
		"an attribute changes": {
			base.with(open("data.facts.users[input.user].attributes.level > 2")),
			open("data.facts.users[input.user].attributes.level > 2").with(files{
				"facts.yaml": strings.ReplaceAll(office, "level: 1", "level: 4"),
			}),
			[]string{"+ bob: approve loans <- + has(bob, level, 4)"},
		},
		"a group that callers name": {
			base,
			more("groups: {sso: {roles: [clerk]}}"),
			[]string{"+ group:sso: read reports/* <- + holds(group:sso, clerk)"},
		},
		"a role from elsewhere": {
			base,
			base.with(files{"b.yaml": binding}),
			[]string{"+ group:devs: ? ? cloud-admin <- + holds(group:devs, cloud-admin)"},
		},

		"a limit is raised": {
			open("input.context.amount <= 5000"),
			open("input.context.amount <= 8000"),
			[]string{"+ *: approve loans if context.amount <= 8000 and context.amount > 5000" + edited},
		},
		"a limit is reworded": {open("input.context.amount <= 5000"), open("not 5000.0 < input.context.amount"), nil},
		"a set is reworded": {
			open(`input.context.code in {"a", "b"}`), open(`regex.match("^[ab]$", input.context.code)`), nil,
		},
		"a limit is turned round": {open("input.context.amount < 5"), open("input.context.amount > 5"), []string{
			"+ *: approve loans if context.amount > 5" + edited, "- *: approve loans if context.amount < 5" + edited,
		}},
		"a default comes to pass": {open("input.context.amount < 5", "defaults: {amount: 9}"), open(
			"input.context.amount < 5", "defaults: {amount: 1}",
		), []string{
			"+ *: approve loans if not given(context.amount)" + edited,
		}},
		"a prefix is shortened": {
			open(`startswith(input.user, "svc-")`), open(`startswith(input.user, "svc")`), []string{
				`+ *: approve loans if startswith(user, "svc") and not startswith(user, "svc-")` + edited,
			},
		},
		"arithmetic stays": {
			open("input.context.amount * 2 < 10"),
			open("input.context.amount * 2 < 10").with(files{"a.rego": "package a\nf(x) := x + 1"}),
			nil,
		},
		"arithmetic moves": {open("input.context.amount * 2 < 10"), open("input.context.amount * 2 < 30"), []string{
			"+ *: approve loans if context.amount * 2 < 30 and context.amount * 2 >= 10" + edited,
		}},
		"two tests that never hold": {
			open(`lower(input.context.code) == "A"`), open(`lower(input.context.code) == "B"`), nil,
		},
		"a test past telling": {
			open(`crypto.md5(input.context.code) == "A"`), open(`crypto.md5(input.context.code) == "B"`), []string{
				`? *: approve loans if crypto.md5(context.code) == "B"` + edited,
				`? *: approve loans if crypto.md5(context.code) == "A"` + edited,
			},
		},

		"delegation opens": {
			base,
			base.with(files{"d.rego": written("d", "delegable if data.proviso.permitted", governsLoans)}),
			[]string{"+d ann: approve loans <- + policy d"},
		},
		"a hire whom a new rule names": {
			base,
			more("users: {mal: {}}").with(files{
				"d.rego": written(
					"d", `delegable if { input.user == "bob"; input.delegate_to == "mal" }`, governsLoans,
				),
			}),
			[]string{`+d bob: approve loans if delegate_to == "mal" <- + policy d`},
		},
		"a hire who holds nothing": {finance(t), finance(t).with(files{"more.yaml": "users: {eve: {}}"}), nil},
	} {
		t.Run(name, func(t *testing.T) {
			d, err := reasoner.Compare(t.Context(), c.before.load(t), c.after.load(t))
			if err != nil || len(d.Change) == 0 {
				t.Fatal(d.Change, err)
			}
			var got []string
			for _, part := range []struct {
				sign   string
				groups []reasoner.Group
			}{
				{"+", d.Gained},
				{"-", d.Lost},
				{"?", d.Undecided},
				{"+d", d.Delegation.Gained},
				{"-d", d.Delegation.Lost},
			} {
				got = append(got, spellGroups(part.sign, part.groups)...)
			}
			if diff := cmp.Diff(c.want, got); diff != "" {
				t.Errorf("%s\n%s", diff, strings.Join(got, "\n"))
			}
		})
	}
}

func TestTestsThatDifferOnlyInAVariableAreNotTheSame(t *testing.T) {
	forbid := func(last string) *reasoner.Reasoner {
		body := `tags := split(input.context.s, ","); x := tags[_]; y := tags[_]; x != y; startswith(x, "a"); ` +
			`startswith(` + last + `, "b")`
		return files{
			"facts.yaml": office,
			"p.rego":     written("p", "forbid if { "+body+" }", governsLoans, "context: {s: string}"),
		}.load(
			t,
		)
	}
	if d, err := reasoner.Compare(
		t.Context(),
		forbid("y"),
		forbid("x"),
	); err != nil ||
		len(d.Gained)+len(d.Undecided) == 0 {
		t.Errorf(`s = "a,b" is now permitted, and the diff is %+v, %v`, d, err)
	}
}

func TestARemovedGuardShowsWhenNoAccessMoves(t *testing.T) {
	guarded := files{
		"facts.yaml":   office,
		"c.yaml":       "constraints: [{id: c, exclusive_roles: [a, b]}]",
		"proviso.yaml": "require_active_roles: true",
		"p.rego":       written("p", "forbid if false"),
	}
	d, err := reasoner.Compare(t.Context(), guarded.load(t), files{"facts.yaml": office}.load(t))
	want := []string{
		`- constraint(c, {"at_most":1,"exclusive_roles":["a","b"]})`,
		"- policy p",
		"- setting(require_active_roles, true)",
		"+ setting(require_active_roles, false)",
	}
	if diff := cmp.Diff(want, d.Change); diff != "" || err != nil {
		t.Error(diff, err)
	}
}
