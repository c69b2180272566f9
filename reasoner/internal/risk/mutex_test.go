package risk_test

import (
	"fmt"
	"testing"

	"github.com/proviso/proviso/reasoner/facts"
	"github.com/proviso/proviso/reasoner/internal/rbac"
	"github.com/proviso/proviso/reasoner/internal/risk"
	"github.com/proviso/proviso/reasoner/internal/workspace"
)

func schedule(t *testing.T, state *facts.State, roles ...string) []string {
	t.Helper()
	batches, err := risk.Schedule(state, roles, workspace.DefaultSettings().Mutex)
	if err != nil {
		t.Fatal(err)
	}
	var lines []string
	for _, b := range batches {
		lines = append(lines, fmt.Sprint(b.Roles, b.Breaks))
	}
	return lines
}

func TestScheduleOfAUser(t *testing.T) {
	state := example(t, "mutex")
	near(
		t,
		[]string{"[B1 B3 B6 B9]", "[B11]", "[B2 B4 B7 B8]", "[B10]", "[B5]"},
		schedule(t, state, risk.HeldRoles(rbac.New(state), "node")...),
		0,
	)
}

func TestScheduleKeepsExcludedRolesApart(t *testing.T) {
	state := stateOf(t, `
roles:
  teller: {sensitivity: 1}
  head: {inherits: [teller], sensitivity: 1}
  auditor: {sensitivity: 1}
  both: {inherits: [teller, auditor]}
  maker: {}
  checker: {}
constraints:
  - {id: one-hat, exclusive_roles: [teller, auditor], when: active}
  - {id: pay-cycle, exclusive_roles: [maker, checker], when: active}`)
	near(t, []string{"[head teller maker]", "[auditor checker]", "[both]one-hat"},
		schedule(t, state, "head", "auditor", "teller", "both", "maker", "checker"), 0)
}

func TestTogether(t *testing.T) {
	state := stateOf(t, `
roles:
  given: {sensitivity: 3}
  rated: {ratings: {leak: [0, 1, 6, 2, 1], misread: [5, 3, 2, 0, 0], miswrite: [0, 0, 1, 1, 8]}}
  plain: {}`)
	mutex := workspace.DefaultSettings().Mutex
	mutex.Weights = [3]float64{0.5, 0.3, 0.2}
	c := risk.Together(state, []string{"rated", "plain", "given"}, mutex)
	near(
		t,
		"{3 0.5 false} [{given 3 false facts.yaml:3} {rated 3 true facts.yaml:4}]",
		fmt.Sprint(c.Assessment, c.Roles),
		0,
	)
	if !risk.Together(state, []string{"given", "given", "plain"}, mutex).Admitted {
		t.Error("a role that is named twice excludes itself")
	}
}
