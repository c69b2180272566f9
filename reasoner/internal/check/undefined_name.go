package check

import (
	"cmp"
	"fmt"
	"slices"

	"github.com/proviso/proviso/internal/wording"
	"github.com/proviso/proviso/reasoner/facts"
	"github.com/proviso/proviso/reasoner/internal/analysis"
)

// undefinedNames finds the roles that are used and defined nowhere, and the unknown users that expectations name.
func undefinedNames(_ *analysis.Analysis, w Workspace) checker {
	return checker{finish: func() (found []violation) {
		state := w.Index.State
		use := func(role, by string, at facts.Source) {
			if r := w.Index.Role(role); !r.Defined() || r.External() {
				found = append(found, violation{cause: role, detail: by, role: role, source: at})
			}
		}
		for _, of := range []facts.Entity{facts.Users, facts.Groups, facts.Roles} {
			for _, own := range state.Subjects(of) {
				for _, f := range own {
					if !analysis.LinksRole(f) {
						continue
					}
					r := w.Index.Role(f.Name)
					if !r.Defined() || r.External() && !isImplied(f, w) {
						use(f.Name, f.String(), f.Source)
					}
				}
			}
		}
		for _, c := range state.Constraints() {
			for _, role := range c.ExclusiveRoles {
				use(role, "the constraint "+facts.Quote(c.ID), c.Source)
			}
		}
		for _, p := range w.Set.Policies {
			for _, rule := range p.Rules {
				for i := 0; rule != nil && i < len(rule.Reads.Roles); i++ {
					use(rule.Reads.Roles[i].Name, "policy "+p.ID, rule.Reads.Roles[i].Source)
				}
			}
		}
		slices.SortStableFunc(found, func(a, b violation) int {
			return cmp.Or(cmp.Compare(a.cause, b.cause), cmp.Compare(a.detail, b.detail))
		})
		same := func(a, b violation) bool { return a.cause == b.cause && a.detail == b.detail }
		found = slices.CompactFunc(found, same)
		var hint string
		for i, v := range found {
			if i == 0 || found[i-1].cause != v.cause {
				hint = wording.Hint(v.role, state.Names(facts.Roles))
			}
			if w.Index.Role(v.role).External() {
				hint = "; what it grants is not known until its definition is added"
			}
			found[i].message = fmt.Sprintf(
				"the role %s is defined nowhere, and %s uses it%s",
				facts.Quote(v.role),
				v.detail,
				hint,
			)
		}
		return append(found, unknownUsers(w)...)
	}}
}

// isImplied reports whether a link to an external role is one that nobody wrote by its name.
func isImplied(link *facts.Fact, w Workspace) bool {
	return w.Index.Role(link.Subject).External() || link.Source.BuiltIn() ||
		slices.Contains(w.cluster().StandIns, link.Name)
}

// unknownUsers finds denials that are expected of a misspelled user, and so guard nothing.
func unknownUsers(w Workspace) (found []violation) {
	state := w.Index.State
	for _, e := range state.Expectations() {
		if e.Decision != "deny" || len(state.About(facts.Users, e.User)) > 0 {
			continue
		}
		if hint := wording.Hint(e.User, state.Names(facts.Users)); hint != "" {
			found = append(found, violation{
				cause:  "user " + e.User,
				source: e.Source,
				message: fmt.Sprintf(
					"an expectation names the user %s, who is defined nowhere%s",
					facts.Quote(e.User),
					hint,
				),
			})
		}
	}
	return found
}
