package revision_test

import (
	"fmt"
	"math"
	"slices"
	"strings"
	"testing"
	"testing/fstest"

	"github.com/google/go-cmp/cmp"

	"github.com/proviso/proviso/reasoner"
	"github.com/proviso/proviso/revision"
)

const repairRoles = `
roles:
  maker: {permissions: {pay: [create]}}
  checker: {permissions: {pay: [approve], log: [read]}}
  lead: {inherits: [checker]}
  intern: {forbidden: {pay: [create]}}
`

func workspace(document string) *reasoner.Reasoner {
	return must(reasoner.Load(fstest.MapFS{"facts.yaml": {Data: []byte(repairRoles + document)}}))
}

func stepsOf(repairs []reasoner.Repair) (all []string) {
	for _, repair := range repairs {
		all = append(all, strings.Join(repair.Steps, " "))
	}
	slices.Sort(all)
	return all
}

func revised(t *testing.T, r *reasoner.Reasoner, steps []string) *revision.Revision {
	return must(
		revision.Revise(
			t.Context(),
			r,
			must(revision.ParseChange("repair", []byte(strings.Join(steps, "\n")))),
			revision.Options{},
		),
	)
}

func TestRepair(t *testing.T) {
	const roles = "\nconstraints: [{id: c, exclusive_roles: [maker, checker]}]"
	for name, c := range map[string]struct {
		document string
		want     []string
	}{
		"inherited role": {
			"users: {ann: {roles: [maker, lead]}}" + roles,
			[]string{"- holds(ann, lead)", "- holds(ann, maker)", "- inherits(lead, checker)"},
		},
		"two ways to a role": {
			"users: {ann: {roles: [maker, lead, checker]}}" + roles,
			[]string{
				"- holds(ann, checker) - holds(ann, lead)",
				"- holds(ann, checker) - inherits(lead, checker)",
				"- holds(ann, maker)",
			},
		},
		"two users": {
			"users: {ann: {roles: [maker, checker]}, bo: {roles: [maker, checker]}}" + roles,
			[]string{"- holds(ann, checker) - holds(bo, checker)", "- holds(ann, maker) - holds(bo, maker)"},
		},
		"one way out breaks an expectation": {
			"users: {ann: {roles: [maker, checker]}}\nexpect: [{user: ann, action: create, object: pay, decision: " +
				"permit}]" + roles,
			[]string{"- holds(ann, checker)"},
		},
		"expected permit": {
			"users: {ann: {}}\nexpect: [{user: ann, action: create, object: pay, decision: permit}]",
			[]string{"+ granted(ann, create, pay)", "+ holds(ann, maker)"},
		},
		"only": {
			"users: {ann: {roles: [maker]}, bo: {permissions: {pay: [create]}}}\nexpect: [{action: create, object: " +
				"pay, only: [ann]}]",
			[]string{"- granted(bo, create, pay)"},
		},
		"exclusive permissions": {
			"users: {ann: {permissions: {pay: [create, approve]}}}\nconstraints: [{id: c, exclusive_permissions: " +
				"{pay: [create, approve]}}]",
			[]string{"- granted(ann, approve, pay)", "- granted(ann, create, pay)"},
		},
	} {
		t.Run(name, func(t *testing.T) {
			r := workspace(c.document)
			findings := must(r.Check(t.Context())).Findings
			if err := revision.Repair(t.Context(), r, findings); err != nil {
				t.Fatal(err)
			}
			if diff := cmp.Diff(c.want, stepsOf(findings[0].Repairs)); diff != "" {
				t.Error(diff)
			}
			for _, repair := range findings[0].Repairs {
				left := must(revised(t, r, repair.Steps).Result().Check(t.Context())).Findings
				if len(left) > 0 && left[0].Level == reasoner.LevelError {
					t.Errorf("%v leaves: %s", repair.Steps, left[0].Message)
				}
			}
		})
	}
}

func TestPermitting(t *testing.T) {
	crowd := ""
	for i := range 1200 {
		crowd += fmt.Sprintf(", u%d: {roles: [maker]}", i)
	}
	const constraint = "\nconstraints: [{id: c, exclusive_roles: [maker, checker]}]"
	for name, c := range map[string]struct {
		document string
		want     []string
	}{
		"no grant": {
			"users: {ann: {roles: [checker]}}",
			[]string{"+ granted(ann, create, pay)", "+ holds(ann, maker)"},
		},
		"constraint": {
			"users: {ann: {roles: [checker]}}" + constraint,
			[]string{"+ granted(ann, create, pay)"},
		},
		"constraint in a crowd": {
			"users: {ann: {roles: [checker]}" + crowd + "}" + constraint,
			[]string{"+ granted(ann, create, pay)"},
		},
		"expectation": {"users: {ann: {}}\nexpect: [{action: create, object: pay, only: [bo]}]", nil},
		"forbidden":   {"users: {ann: {roles: [maker, intern]}}", []string{"- holds(ann, intern)"}},
		"forbidden and no grant": {
			"users: {ann: {roles: [intern]}}",
			[]string{"- holds(ann, intern) + granted(ann, create, pay)", "- holds(ann, intern) + holds(ann, maker)"},
		},
	} {
		t.Run(name, func(t *testing.T) {
			r := workspace(c.document)
			q := reasoner.Request{User: "ann", Action: "create", Object: "pay"}
			repairs := must(revision.Permitting(t.Context(), r, q, must(r.Prove(t.Context(), q))))
			if diff := cmp.Diff(c.want, stepsOf(repairs)); diff != "" {
				t.Error(diff)
			}
			// The figures are worked out for one user, and must be those of the whole comparison.
			for _, repair := range repairs {
				v := revised(t, r, repair.Steps)
				shift := v.Diff.Damage[0]
				if !v.Accepted || v.Diff.Summary != (reasoner.Summary{Gained: repair.Gained, Lost: repair.Lost}) ||
					math.Abs(shift.After-shift.Before-repair.Damage) > 1e-9 {
					t.Errorf("%+v, but accepted %v, %+v, %+v", repair, v.Accepted, v.Diff.Summary, shift)
				}
			}
		})
	}
}

func TestAFactIntroducesTheNamesInIt(t *testing.T) {
	r := workspace("users: {ann: {roles: [maker]}}")
	undefined := func(f reasoner.Finding) bool { return f.Rule == "undefined-name" }
	// A role that nothing but its holder speaks of is most likely misspelt.
	if v := revised(
		t,
		r,
		[]string{"+ holds(emma, auditor)"},
	); !v.Accepted ||
		!slices.ContainsFunc(v.Diff.Findings, undefined) {
		t.Errorf("accepted %v, with %+v", v.Accepted, v.Diff.Findings)
	}
	steps := []string{"+ holds(emma, auditor)", "+ possesses(auditor, read, log)"}
	for range 2 {
		v := revised(t, r, steps)
		if !v.Accepted || v.Diff.Summary.Gained != 1 || slices.ContainsFunc(v.Diff.Findings, undefined) {
			t.Errorf("%v: accepted %v, %+v, with %+v", steps, v.Accepted, v.Diff.Summary, v.Diff.Findings)
		}
		slices.Reverse(steps)
	}
}

func TestARepairLeavesACasbinRoleItsOwnName(t *testing.T) {
	r := must(reasoner.Load(fstest.MapFS{
		"model.conf": {
			Data: []byte(
				"[request_definition]\nr = sub, obj, act\n[policy_definition]\np = sub, obj, act\n[role_definition]\n" +
					"g = _, _\n" +
					"[policy_effect]\ne = some(where (p.eft == allow))\n[matchers]\nm = g(r.sub, " +
					"p.sub) && r.obj == p.obj && r.act == p.act\n",
			),
		},
		"policy.csv":  {Data: []byte("p, admin, pay, create\ng, ann, admin\n")},
		"expect.yaml": {Data: []byte("expect: [{user: admin, action: create, object: pay, decision: deny}]")},
	}))
	findings := must(r.Check(t.Context())).Findings
	if err := revision.Repair(t.Context(), r, findings); err != nil {
		t.Fatal(err)
	}
	if diff := cmp.Diff([]string{"- possesses(admin, create, pay)"}, stepsOf(findings[0].Repairs)); diff != "" {
		t.Error(diff)
	}
}
