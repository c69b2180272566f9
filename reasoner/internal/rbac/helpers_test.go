package rbac_test

import (
	"strings"
	"testing"

	"github.com/proviso/proviso/reasoner/facts"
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

// parse reads facts, one a line.
func parse(t testing.TB, text string) []facts.Fact {
	t.Helper()
	var list []facts.Fact
	for i, line := range strings.Split(strings.TrimSpace(text), "\n") {
		f, err := facts.Parse(line)
		if err != nil {
			t.Fatal(err)
		}
		f.Source = facts.Source{File: "facts", Line: i + 1}
		list = append(list, f)
	}
	return list
}

func index(t testing.TB, text string) *rbac.Index {
	t.Helper()
	state, err := facts.NewState(parse(t, text))
	if err != nil {
		t.Fatal(err)
	}
	return rbac.New(state)
}
