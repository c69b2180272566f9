package diff

import (
	"fmt"
	"slices"

	"github.com/proviso/proviso/reasoner/facts"
	"github.com/proviso/proviso/reasoner/facts/kubernetes"
	"github.com/proviso/proviso/reasoner/internal/analysis"
	"github.com/proviso/proviso/reasoner/internal/decide"
	"github.com/proviso/proviso/reasoner/internal/logic"
	"github.com/proviso/proviso/reasoner/internal/policy"
	"github.com/proviso/proviso/reasoner/internal/prove"
)

// causesOf returns the parts of the change that a witness rests on, nearest to the user first.
func (c *Change) causesOf(sa *analysis.SubjectAccess, w *analysis.Witness, has int) []Edit {
	inProof := func(side int) (found []Edit) {
		prove.Decision(sa.Ctx, sa.Sides[side].Decider, w.Decisions[side], false).Facts(func(f *facts.Fact) {
			part := Edit{side: side, Fact: c.sharedByHolders(side, f.Key())}
			if c.facts[side][part.Fact] && !slices.Contains(found, part) {
				found = append(found, part)
			}
		})
		return found
	}
	causes := inProof(has)
	differs := func(id string) bool { return resultOf(w.Decisions[before], id) != resultOf(w.Decisions[after], id) }
	rules := c.ruleCauses(sa, differs)
	rbacSwitched := sa.Sides[before].Settings.RBAC != sa.Sides[after].Settings.RBAC
	if rbacSwitched && w.Decisions[before].Possesses != w.Decisions[after].Possesses {
		value := facts.Encode(sa.Sides[after].Settings.RBAC)
		rules = append(rules, Edit{side: after, Kind: SettingEdit, Name: "rbac", Value: value})
	}
	// A plain denial cites the roles that did not help, which explain nothing.
	reason := w.Decisions[1-has].Reason
	if reason == decide.Forbidden || reason == decide.Contradiction && rules == nil || len(causes)+len(rules) == 0 {
		causes = append(causes, inProof(1-has)...)
	}
	causes = append(causes, rules...)
	if causes == nil {
		return c.possibleCauses(sa)
	}
	return causes
}

// sharedByHolders returns the edit that a fact follows from. A role that is aggregated into view also goes to
// the holders of edit and admin, which is one edit, and puts all three in one entry.
func (c *Change) sharedByHolders(side int, f facts.Fact) facts.Fact {
	groups := kubernetes.UserFacingHolders()
	if f.Kind != facts.GroupHolds || !slices.Contains(groups, f.Subject) || !c.facts[side][f] {
		return f
	}
	for _, f.Subject = range groups {
		if c.facts[side][f] {
			break
		}
	}
	return f
}

// resultOf spells what a policy said of a request.
func resultOf(r *decide.Decision, id string) string {
	var said string
	for _, part := range []*decide.Decision{r, r.Own, r.Recipient} {
		if part == nil {
			continue
		}
		for _, v := range part.Results {
			if p := v.Rule.Policy; p.ID == id && (v.Holds != logic.False || p.Exclusive) {
				said += fmt.Sprint(v.Rule.Effect, v.Holds, v.Holds == logic.False && p.Exclusive, ";")
			}
		}
	}
	if r.Reason == decide.Error {
		said += "error"
	}
	return said
}

// ruleCauses returns the changed policies that matter, and the changed helpers if an unchanged one does.
func (c *Change) ruleCauses(sa *analysis.SubjectAccess, matters func(id string) bool) []Edit {
	var causes []Edit
	helpers := false
	for side, s := range sa.Sides {
		for _, id := range c.Policies[side] {
			if matters(id) {
				causes = append(causes, Edit{side: side, Kind: PolicyEdit, Name: id})
			}
		}
		changedByHelper := func(p *policy.Policy) bool {
			other := sa.Sides[1-side].Set.Find(p.ID)
			return other != nil && other.Text == p.Text && other.Code != p.Code && matters(p.ID)
		}
		helpers = helpers || len(c.Helpers[side]) > 0 && slices.ContainsFunc(s.Set.Policies, changedByHelper)
	}
	for side := 0; helpers && side < 2; side++ {
		notHelper := func(part Edit) bool { return part.Kind != HelperEdit }
		causes = append(causes, slices.DeleteFunc(c.besidesFacts(side), notHelper)...)
	}
	return causes
}

// undecidedCauses returns the parts of the change that may bear on a line that has no witness.
func (c *Change) undecidedCauses(sa *analysis.SubjectAccess, l *analysis.Line) []Edit {
	causes := c.ruleCauses(sa, func(id string) bool {
		return slices.ContainsFunc(sa.Sides, func(s *analysis.Side) bool {
			p := s.Set.Find(id)
			return p != nil && l.Restrict(p.Scope) != logic.False
		})
	})
	if causes == nil {
		return c.possibleCauses(sa)
	}
	return causes
}

// possibleCauses returns what changed about the subject or, failing that, a small change whole.
func (c *Change) possibleCauses(sa *analysis.SubjectAccess) []Edit {
	const small = 8
	if own := c.byUser[sa.Subject.User]; own != nil {
		return own
	}
	var all []Edit
	for side := range 2 {
		for _, f := range c.Facts[side][:min(small+1, len(c.Facts[side]))] {
			all = append(all, Edit{side: side, Fact: f.Key()})
		}
		all = append(all, c.besidesFacts(side)...)
	}
	if len(all) > small {
		return nil
	}
	return all
}

// holdingCauses returns the changed facts on the way to a role of unknown extent.
func (c *Change) holdingCauses(sa *analysis.SubjectAccess, h analysis.Holding, has int) []Edit {
	chain, _ := sa.Sides[has].Index.WalkSession(sa.Subject.Session(h.Namespace)).Shortest(h.Role)
	var causes []Edit
	for _, f := range append(chain, &facts.Fact{Kind: facts.IsExternal, Subject: h.Role}) {
		if c.facts[has][f.Key()] && (f.Kind != facts.IsExternal || causes == nil) {
			causes = append(causes, Edit{side: has, Fact: f.Key()})
		}
	}
	return causes
}
