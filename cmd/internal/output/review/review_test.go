package review

import (
	"strings"
	"testing"

	"github.com/proviso/proviso/cmd/internal/gate"
	"github.com/proviso/proviso/reasoner"
	"github.com/proviso/proviso/revision"
)

func TestRejectedNeverPasses(t *testing.T) {
	if OfRevision(&revision.Revision{}, nil, true).Passed() {
		t.Error("a rejected change passes when no finding explains it")
	}
}

func TestHeadlines(t *testing.T) {
	group := func(users string, objects ...string) reasoner.Group {
		g := reasoner.Group{Users: strings.Fields(users)}
		for _, object := range objects {
			g.Permissions = append(
				g.Permissions,
				reasoner.Shift{Permission: reasoner.Permission{Action: "read", Object: object}},
			)
		}
		return g
	}
	for want, m := range map[string]reasoner.Movement{
		"ann gains 2 permissions and loses 1": {
			Gained: []reasoner.Group{group("ann", "a", "b")}, Lost: []reasoner.Group{group("ann", "c")},
		},
		"2 users gain 1 permission": {Gained: []reasoner.Group{group("ann", "a"), group("bo", "a")}},
		"2 permissions gained across 1 user and 1 group": {
			Gained: []reasoner.Group{group("ann", "a"), group("group:ops", "b")},
		},
		"1 user, 1 group and any other user lose 1 permission": {Lost: []reasoner.Group{group("* ann group:ops", "a")}},
	} {
		got := OfDiff(reasoner.Diff{Movement: m}, gate.Gate{}).Summary()
		if got != want {
			t.Errorf("got %q, want %q", got, want)
		}
	}
}

func TestOnlyAnEmptyDiffIsNoChange(t *testing.T) {
	groups := []reasoner.Group{{Users: []string{"ann"}, Permissions: []reasoner.Shift{{}}}}
	for name, d := range map[string]reasoner.Diff{
		"nothing":         {},
		"gain":            {Movement: reasoner.Movement{Gained: groups}},
		"loss":            {Movement: reasoner.Movement{Lost: groups}},
		"delegation gain": {Delegation: reasoner.Movement{Gained: groups}},
		"delegation loss": {Delegation: reasoner.Movement{Lost: groups}},
		"undecided":       {Undecided: groups},
		"edit":            {Change: []string{"- constraint(c, {})"}},
		"finding":         {Findings: []reasoner.Finding{{Level: reasoner.LevelError, New: 1}}},
	} {
		r := OfDiff(d, gate.Gate{})
		if !r.Passed() || strings.Contains(r.Headline(), "no change") != (name == "nothing") {
			t.Errorf("%s without a gate: passed is %v, with the headline %q", name, r.Passed(), r.Headline())
		}
	}
}
