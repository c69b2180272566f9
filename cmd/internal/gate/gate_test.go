package gate

import (
	"strings"
	"testing"

	"github.com/proviso/proviso/reasoner"
)

func TestGates(t *testing.T) {
	damage := 0.3
	limit := 0.2
	group := func(s reasoner.Shift) []reasoner.Group {
		return []reasoner.Group{{Users: []string{"ann"}, Permissions: []reasoner.Shift{s}}}
	}
	scored := group(reasoner.Shift{Damage: &damage})
	small := group(reasoner.Shift{Damage: &limit})
	finding := func(rule string, level reasoner.Level) reasoner.Diff {
		return reasoner.Diff{Findings: []reasoner.Finding{{Rule: rule, Level: level, New: 1}}}
	}
	for name, c := range map[string]struct {
		diff               reasoner.Diff
		trips, whenAllowed string
	}{
		"small gain": {reasoner.Diff{Movement: reasoner.Movement{Gained: small}}, "gain change", "gain change"},
		"gain by policy": {
			reasoner.Diff{Movement: reasoner.Movement{Gained: scored}}, "gain change rise", "gain change rise",
		},
		"swap": {
			reasoner.Diff{Movement: reasoner.Movement{Gained: scored, Lost: small}},
			"gain loss change",
			"gain loss change",
		},
		"swap for a part": {
			reasoner.Diff{
				Movement: reasoner.Movement{
					Gained: scored, Lost: group(reasoner.Shift{Damage: &damage, Condition: "context.n == 1"}),
				},
			},
			"gain loss change rise",
			"gain loss change rise",
		},
		"external role": {
			reasoner.Diff{Movement: reasoner.Movement{Gained: group(reasoner.Shift{ExternalRole: "x"})}},
			"gain change rise",
			"gain change rise",
		},
		"delegation gain": {
			reasoner.Diff{Delegation: reasoner.Movement{Gained: scored}}, "gain change rise", "gain change rise",
		},
		"delegation loss":   {reasoner.Diff{Delegation: reasoner.Movement{Lost: scored}}, "loss change", "loss change"},
		"guard removed":     {reasoner.Diff{Change: []string{"- constraint(c, {})"}}, "change", "change"},
		"undecided access":  {reasoner.Diff{Undecided: small}, "gain loss change finding rise", ""},
		"undecided finding": {finding(reasoner.Undecided, reasoner.LevelError), "gain loss change finding rise", ""},
		"warning":           {finding(reasoner.RuleDeadPolicy, reasoner.LevelWarning), "finding", "finding"},
		"note":              {finding(reasoner.RuleUnusedRole, reasoner.LevelNote), "", ""},
	} {
		for allow, want := range map[bool]string{false: c.trips, true: c.whenAllowed} {
			var got []string
			for _, trigger := range []string{"gain", "loss", "change", "finding", "rise"} {
				g := Gate{FailOn: []string{trigger}, AllowUndecided: allow}
				if trigger == "rise" {
					g.FailOn = nil
					g.MaxDamageRise = &limit
				}
				if len(g.OnDiff(&c.diff)) > 0 {
					got = append(got, trigger)
				}
			}
			if strings.Join(got, " ") != want {
				t.Errorf("%s, undecided allowed %v: trips %v, want %s", name, allow, got, want)
			}
		}
	}
}
