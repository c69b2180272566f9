package check

import (
	"fmt"
	"slices"
	"sync/atomic"

	"github.com/proviso/proviso/reasoner/facts"
	"github.com/proviso/proviso/reasoner/internal/analysis"
	"github.com/proviso/proviso/reasoner/internal/policy"
)

// deadPolicies finds the policies none of whose rules ever holds.
func deadPolicies(a *analysis.Analysis, w Workspace) checker {
	if len(w.Set.Policies) == 0 {
		return checker{}
	}
	alive := map[*policy.Policy]*atomic.Bool{}
	for _, p := range w.Set.Policies {
		alive[p] = new(atomic.Bool)
	}
	look := func(v *analysis.View) {
		for _, result := range v.Results {
			if !alive[result.Policy].Load() && a.Possible(result.Policy.Scope, result.Holds, v.Accepted()) {
				alive[result.Policy].Store(true)
			}
		}
		for _, p := range w.Set.Policies {
			if !alive[p].Load() && v.MayApplyToDelegation(p) {
				alive[p].Store(true)
			}
		}
	}
	visit := func(_ *analysis.Class, sa *analysis.SubjectAccess) []violation {
		for _, views := range sa.Views {
			look(views[0])
		}
		return nil
	}
	mayRevive := func(p *policy.Policy) bool { return !alive[p].Load() && a.Sides[0].ReadsRoles(p) }
	return checker{visit: visit, finish: func() (found []violation) {
		a.InSessions(func() bool { return slices.ContainsFunc(w.Set.Policies, mayRevive) }, look)
		for _, p := range w.Set.Policies {
			if alive[p].Load() {
				continue
			}
			v := violation{cause: p.ID, source: p.Source}
			v.message = fmt.Sprintf(
				"no rule of policy %s holds for any request that it governs; check the names that it tests",
				p.ID,
			)
			v.witness = exampleRequest(a, exampleSubjects(a, facts.Permission{})[0], p.Scope)
			found = append(found, v)
		}
		return found
	}}
}
