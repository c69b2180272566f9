package access_test

import (
	"fmt"
	"testing"

	"github.com/google/go-cmp/cmp"

	"github.com/proviso/proviso/reasoner/internal/access"
	"github.com/proviso/proviso/reasoner/internal/analysis/analysistest"
)

const office = `
users:
  ann: {roles: [clerk], permissions: {keys: [use]}}
  bob: {roles_in: {paris: [clerk]}}
roles:
  clerk: {permissions: {"reports/*": [read]}, forbidden: {reports/pay: [read]}}
`

func TestList(t *testing.T) {
	small := analysistest.Policy(
		"small",
		`permit if { input.user == "ann"; input.context.amount <= 5 }`,
		"context: {amount: number}",
	)
	decider := analysistest.Files{"f.yaml": office, "p.rego": small}.Load(t)
	for _, c := range []struct {
		query access.Query
		want  []string
	}{
		{access.Query{User: "ann"}, []string{
			"ann {{use keys }  []} {[] true []}",
			"ann {{approve loans } context.amount <= 5 []} {[] false [small]}",
			"ann {{read reports/* }  [{read reports/pay }]} {[clerk] false []}",
		}},
		{access.Query{Action: "read", Object: "reports/q1"}, []string{
			"ann {{read reports/q1 }  []} {[clerk] false []}",
			"bob {{read reports/q1 paris}  []} {[clerk] false []}",
		}},
		{access.Query{Object: "reports/pay"}, nil},
		{access.Query{User: "bob", Namespace: "rome"}, nil},
		{access.Query{User: "bob", Namespace: "paris"}, []string{
			"bob {{read reports/* paris}  [{read reports/pay paris}]} {[clerk] false []}",
		}},
	} {
		listings, err := access.List(t.Context(), decider, c.query)
		var got []string
		for _, l := range listings {
			for _, row := range l.Rows {
				got = append(got, fmt.Sprintf("%s %v %v", l.User, row.Description, row.Grounds))
			}
		}
		if diff := cmp.Diff(c.want, got); diff != "" || err != nil {
			t.Error(c.query, diff, err)
		}
	}
}

func TestAPatternAlsoListsTheNamedPermissionsThatItCovers(t *testing.T) {
	files := analysistest.Files{"f.yaml": office, "o.yaml": "objects: {reports/q1: {actions: [read]}}"}
	listings, err := access.List(t.Context(), files.Load(t), access.Query{User: "bob"})
	if err != nil || len(listings) != 1 {
		t.Fatal(listings, err)
	}
	var got []string
	for _, row := range listings[0].Rows {
		got = append(got, row.Object)
	}
	if diff := cmp.Diff([]string{"reports/*", "reports/q1"}, got); diff != "" {
		t.Error(diff)
	}
}
