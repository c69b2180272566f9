package workload

import (
	"slices"
	"strings"
	"testing"
)

// lastByFirst gathers a table's last cells by its first.
func lastByFirst(table string) map[string][]string {
	cells := map[string][]string{}
	for _, line := range strings.Fields(table)[1:] {
		row := strings.Split(line, ",")
		cells[row[0]] = append(cells[row[0]], row[len(row)-1])
	}
	return cells
}

func TestRequestsCoverAllUsersAndHalfArePermitted(t *testing.T) {
	s := Standard{Users: 2000}
	roles := lastByFirst(s.CSV()[holdings])
	objects := lastByFirst(s.CSV()[grants])
	asked := map[string]bool{}
	permits := 0
	for _, q := range s.Requests() {
		if slices.Contains(objects[roles[q.User][0]], q.Object) != q.Permitted {
			t.Fatalf("the tables disagree with %+v", q)
		}
		asked[q.User] = true
		if q.Permitted {
			permits++
		}
	}
	if len(asked) != 2000 || permits != 1000 || len(objects) != 200 || s.Objects() != 20 {
		t.Errorf("%d users asked, %d permits, %d roles, %d objects", len(asked), permits, len(objects), s.Objects())
	}
}

func TestIndividualsShareNoSetOfRoles(t *testing.T) {
	holders := map[string]string{}
	for user, roles := range lastByFirst(Individuals(1000).Before[holdings]) {
		slices.Sort(roles)
		key := strings.Join(roles, " ")
		if other, taken := holders[key]; taken {
			t.Fatalf("%s and %s both hold %s", user, other, key)
		}
		holders[key] = user
	}
	if len(holders) != 1000 {
		t.Errorf("%d users, want 1000", len(holders))
	}
}
