package analysis

import (
	"slices"

	"github.com/proviso/proviso/reasoner/facts"
	"github.com/proviso/proviso/reasoner/internal/logic"
	"github.com/proviso/proviso/reasoner/internal/policy"
)

// via returns the roles and policies through which a line is permitted.
func (v *view) via(l *line) Grounds {
	var roles, policies []string
	for _, vote := range v.votes {
		if vote.Effect == policy.Permit && v.analysis.possible(l.restrict(logic.And(vote.Policy.Scope, vote.Holds)), l.condition) {
			roles = append(roles, v.deciding(&vote, l)...)
			policies = append(policies, vote.Policy.ID)
		}
	}
	direct := false
	note := func(f *facts.Fact) bool {
		if f.Kind == facts.Granted {
			direct = true
		} else {
			roles = append(roles, f.Subject)
		}
		return false
	}
	if l.literal() {
		v.self.AnyGrant(l.action.name, l.object.name, note)
	} else {
		for _, f := range v.grants {
			if p := f.Permission(); l.action.within(v.Index, p.Action) && l.object.within(v.Index, p.Object) {
				note(f)
			}
		}
	}
	return Grounds{sortedSet(roles), direct, policies}
}

// deciding returns, of the roles that a rule asked about, those that a line needs or that are enough for it.
func (v *view) deciding(vote *vote, l *line) []string {
	survives := func(lost ...string) bool {
		self := v.self.Without(lost...)
		holds := v.settle(self.Fill(*v.query.Rule(vote.Rule, self, vote.Mode)).Holds, vote.Policy, v.who, v.self.Namespace)
		return !v.analysis.possible(l.condition, l.typical(l.restrict(logic.Without(vote.Holds, holds))))
	}
	if len(vote.Roles) == 0 || survives(vote.Roles...) {
		return nil
	}
	return slices.DeleteFunc(slices.Clone(vote.Roles), func(role string) bool {
		others := slices.DeleteFunc(slices.Clone(vote.Roles), func(other string) bool { return other == role })
		return len(others) > 0 && survives(role) && !survives(others...)
	})
}
