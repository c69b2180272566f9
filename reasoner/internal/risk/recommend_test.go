package risk_test

import (
	"strings"
	"testing"

	"github.com/proviso/proviso/reasoner/internal/risk"
	"github.com/proviso/proviso/scoring"
)

const office = `
users:
  ann: {roles: [senior-maker]}
  bob: {permissions: {invoices: [create]}}
  cy: {roles: [temp]}
  di: {roles_in: {paris: [reader]}}
  ed: {roles: [maker, checker]}
roles:
  reader: {permissions: {records: [read]}}
  editor: {inherits: [reader], permissions: {records: [modify]}}
  maker: {permissions: {invoices: [create]}}
  senior-maker: {inherits: [maker]}
  checker: {permissions: {invoices: [approve]}}
  auditor: {permissions: {books: [audit]}}
  partner: {permissions: {books: [audit, close], safe: [open]}}
  temp: {permissions: {desk: [use]}, forbidden: {records: [modify]}}
  archivist: {permissions: {"archive/*": [read]}}
constraints:
  - {id: pay-cycle, exclusive_permissions: {invoices: [create, approve]}}
  - {id: independence, exclusive_roles: [maker, auditor]}
  - {id: one-hat, exclusive_roles: [reader, auditor], when: active}`

func TestRecommend(t *testing.T) {
	m := modelOf(stateOf(t, office))
	for name, c := range map[string]struct{ user, namespace, wanted, roles, excess, why string }{
		"least":        {wanted: "read records", roles: "reader"},
		"excess":       {wanted: "modify records", roles: "editor", excess: "read records"},
		"pattern":      {wanted: "read archive/1999", roles: "archivist", excess: "read archive/*"},
		"active limit": {wanted: "read records audit books", roles: "auditor reader"},
		"around a constraint": {
			user:   "ann",
			wanted: "audit books",
			roles:  "partner",
			excess: "close books open safe",
		},
		"already held":            {user: "ann", wanted: "create invoices"},
		"held elsewhere":          {user: "di", wanted: "read records", roles: "reader"},
		"held here":               {user: "di", namespace: "paris", wanted: "read records"},
		"only the new is excess":  {user: "di", wanted: "modify records", roles: "editor"},
		"constraint broken since": {user: "ed", wanted: "read records", roles: "reader"},
		"exclusive permissions":   {wanted: "create invoices approve invoices", why: "pay-cycle"},
		"with a direct grant":     {user: "bob", wanted: "approve invoices", why: "pay-cycle"},
		"forbidden already":       {user: "cy", wanted: "modify records", why: "cy is forbidden to modify records"},
		"would be forbidden": {
			wanted: "modify records use desk",
			why:    "every role that may use desk is forbidden",
		},
		"misspelled": {wanted: "read record", why: `did you mean "records"?`},
		"no role":    {wanted: "fly kite", why: "no role may fly kite"},
	} {
		t.Run(name, func(t *testing.T) {
			wish := risk.Wish{User: c.user, Namespace: c.namespace}
			for words := strings.Fields(c.wanted); len(words) > 0; words = words[2:] {
				wish.Wanted = append(wish.Wanted, scoring.Permission{Action: words[0], Object: words[1]})
			}
			r, err := m.Recommend(t.Context(), wish)
			if err != nil || !r.Optimal || !strings.Contains(r.Why, c.why) || (r.Why == "") != (c.why == "") {
				t.Fatalf("got %+v, %v; want the reason %q", r, err, c.why)
			}
			var excess []string
			for _, p := range r.Excess {
				excess = append(excess, p.Action, p.Object)
			}
			near(t, strings.Fields(c.roles), r.Roles, 0)
			near(t, strings.Fields(c.excess), excess, 0)
		})
	}
}
