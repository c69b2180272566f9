package access

import (
	"github.com/proviso/proviso/reasoner/facts"
	"github.com/proviso/proviso/reasoner/internal/analysis"
	"github.com/proviso/proviso/reasoner/internal/logic"
	"github.com/proviso/proviso/reasoner/internal/policy"
)

// Grounds is what a line is permitted through.
type Grounds struct {
	Roles    []string
	Direct   bool
	Policies []string
}

// groundsOf returns the roles and policies through which a line is permitted.
func groundsOf(v *analysis.View, l *analysis.Line) Grounds {
	var roles, policies []string
	for _, result := range v.Results {
		holds := logic.And(result.Policy.Scope, result.Holds)
		if result.Effect == policy.Permit && v.Possible(l.Restrict(holds), l.Condition) {
			roles = append(roles, v.DecidingRoles(&result, l)...)
			policies = append(policies, result.Policy.ID)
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
	if l.Literal() {
		v.Holdings.AnyGrant(l.Action.Name, l.Object.Name, note)
	} else {
		for _, f := range v.Grants {
			if p := f.Permission(); l.Action.Within(v.Index, p.Action) && l.Object.Within(v.Index, p.Object) {
				note(f)
			}
		}
	}
	return Grounds{analysis.SortedSet(roles), direct, policies}
}
