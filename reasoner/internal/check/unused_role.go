package check

import (
	"slices"

	"github.com/proviso/proviso/reasoner/facts"
	"github.com/proviso/proviso/reasoner/internal/analysis"
)

// unusedRoles finds the roles that no user or group holds, not even through a senior.
func unusedRoles(_ *analysis.Analysis, w Workspace) checker {
	return checker{finish: func() (found []violation) {
		state := w.Index.State
		used := map[string]bool{}
		var queue []string
		reach := func(own []*facts.Fact) {
			for _, f := range own {
				if analysis.LinksRole(f) && !used[f.Name] {
					used[f.Name] = true
					queue = append(queue, f.Name)
				}
			}
		}
		for _, of := range []facts.Entity{facts.Users, facts.Groups} {
			for _, own := range state.Subjects(of) {
				reach(own)
			}
		}
		for i := 0; i < len(queue); i++ {
			reach(state.About(facts.Roles, queue[i]))
		}
		for _, role := range state.Names(facts.Roles) {
			if used[role] || w.Index.Role(role).External() {
				continue
			}
			if !slices.ContainsFunc(state.About(facts.Roles, role), isBuiltIn) {
				found = append(found, violation{
					cause: role, role: role, source: state.About(facts.Roles, role)[0].Source,
					message: "nobody holds the role " + facts.Quote(role),
				})
			}
		}
		return found
	}}
}
