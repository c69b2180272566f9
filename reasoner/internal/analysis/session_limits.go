package analysis

import (
	"slices"
	"strconv"

	"github.com/proviso/proviso/reasoner/facts"
	"github.com/proviso/proviso/reasoner/internal/logic"
)

// breaksConstraint returns the condition under which more roles are active than some constraint allows.
func (v *View) breaksConstraint(granting map[string]*logic.Formula) *logic.Formula {
	var broken []*logic.Formula
	for _, c := range v.constraints() {
		if c.When != "active" {
			continue
		}
		// Element n is the condition that at least n of the roles so far are active.
		atLeast := slices.Repeat([]*logic.Formula{logic.False}, c.AtMost+2)
		atLeast[0] = logic.True
		for _, role := range c.ExclusiveRoles {
			for n := c.AtMost + 1; n > 0 && granting[role] != nil; n-- {
				atLeast[n] = logic.Or(atLeast[n], logic.And(atLeast[n-1], granting[role]))
			}
		}
		broken = append(broken, atLeast[c.AtMost+1])
	}
	return logic.Or(broken...)
}

// maxRated is up to how many roles with a sensitivity every combination is put to the risk limit beforehand.
const maxRated = 6

// riskVar stands for the verdict of the risk limit where there are more. Each session that is tried gets the real one.
func (s *Side) riskVar() logic.Var {
	return flag("too risky " + strconv.Itoa(slices.Index(s.analysis.Sides, s)))
}

// tooRisky returns the condition under which the active roles reach the risk limit.
func (v *View) tooRisky(roles []string, active map[string]*logic.Formula) *logic.Formula {
	rates := func(f *facts.Fact) bool { return f.Kind == facts.Sensitivity || f.Kind == facts.Ratings }
	rated := slices.DeleteFunc(slices.Clone(roles), func(role string) bool {
		return !slices.ContainsFunc(v.Index.State.About(facts.Roles, role), rates)
	})
	if v.Settings.RiskLimit == nil || len(rated) == 0 {
		return logic.False
	}
	if len(rated) > maxRated {
		return isSet(v.riskVar())
	}
	var verdict func(chosen, rest []string) *logic.Formula
	verdict = func(chosen, rest []string) *logic.Formula {
		if len(rest) == 0 {
			return logic.Const(v.Settings.RiskLimit(v.Index.State, chosen) != nil)
		}
		with := append(slices.Clone(chosen), rest[0])
		return logic.If(active[rest[0]], verdict(with, rest[1:]), verdict(chosen, rest[1:]))
	}
	return verdict(nil, rated)
}
