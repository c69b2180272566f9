package check

import (
	"testing"

	"github.com/google/go-cmp/cmp"
)

func TestDroppedGuards(t *testing.T) {
	const (
		apart   = "constraints: [{id: c, exclusive_roles: [a, b]}]\n"
		active  = "constraints: [{id: c, exclusive_roles: [a, b], when: active}]\n"
		three   = "roles: {c: {}}\nconstraints: [{id: c, exclusive_roles: [a, b, c]}]\n"
		twoOf   = "roles: {c: {}}\nconstraints: [{id: c, exclusive_roles: [a, b, c], at_most: 2}]\n"
		duties  = "constraints: [{id: c, exclusive_permissions: {pay: [ask, grant]}}]\n"
		onlyBob = "expect: [{action: read, object: doc, only: [bob]}]\n"
		alsoCat = "expect: [{action: read, object: doc, only: [bob, cat]}]\n"
		notCat  = "expect: [{user: cat, action: read, object: doc, decision: deny}]\n"
		mayCat  = "expect: [{user: cat, action: read, object: doc, decision: permit}]\n"
		both    = "users: {cat: {roles: [a, b]}}\n"
		andDan  = "users: {cat: {roles: [a, b]}, dan: {roles: [a, b]}}\n"
		reads   = "users: {cat: {permissions: {doc: [read]}}}\n"
		nothing = "users: {cat: {}}\n"
	)
	for name, c := range map[string]struct {
		before, after string
		want          []Level
	}{
		"removed and broken":          {apart, both, []Level{Error}},
		"removed alone":               {apart, nothing, []Level{Warning}},
		"removed when already broken": {apart + both, both, []Level{Warning}},
		"broken by one more":          {apart + both, andDan, []Level{Error}},
		"kept and broken":             {apart, apart + both, nil},
		"renamed":                     {apart, "constraints: [{id: d, exclusive_roles: [a, b]}]", nil},
		"widened to a third role":     {apart, three, nil},
		"narrowed to two roles":       {three, apart, []Level{Warning}},
		"raised and broken":           {three, twoOf + both, []Level{Error}},
		"made active and broken":      {apart, active + both, []Level{Error}},
		"made static":                 {active, apart, nil},
		"active, removed alone":       {active + both, both, []Level{Warning}},
		"active, with a new holder":   {active, both, []Level{Error}},
		"permissions":                 {duties, "users: {cat: {permissions: {pay: [ask, grant]}}}", []Level{Error}},
		"only, widened and used":      {onlyBob, alsoCat + reads, []Level{Error}},
		"only, widened":               {onlyBob, alsoCat + nothing, []Level{Warning}},
		"only, narrowed":              {alsoCat, onlyBob, nil},
		"denial reversed":             {notCat + nothing, mayCat + reads, []Level{Error}},
		"permit removed and revoked":  {mayCat + reads, nothing, []Level{Error}},
		"permit removed":              {mayCat + reads, reads, []Level{Warning}},
	} {
		base := Workspace{Decider: with(c.before).Load(t)}
		findings, err := Run(t.Context(), Workspace{Decider: with(c.after).Load(t)}, base)
		var got []Level
		for _, f := range findings {
			if f.Rule == GuardRemoved && f.New > 0 {
				got = append(got, f.Level)
			}
		}
		if diff := cmp.Diff(c.want, got); diff != "" || err != nil {
			t.Error(name, diff, err)
		}
	}
}
