package check

import (
	"fmt"

	"github.com/proviso/proviso/internal/wording"
	"github.com/proviso/proviso/reasoner/facts"
	"github.com/proviso/proviso/reasoner/internal/analysis"
	"github.com/proviso/proviso/reasoner/internal/decide"
	"github.com/proviso/proviso/reasoner/internal/logic"
	"github.com/proviso/proviso/reasoner/internal/policy"
	"github.com/proviso/proviso/reasoner/internal/rbac"
)

// gaps finds the permissions that no policy able to permit governs.
func gaps(a *analysis.Analysis, w Workspace) checker {
	return checker{finish: func() (found []violation) {
		var scopes []*logic.Formula
		for _, p := range w.Set.Policies {
			if p.Rules[policy.Permit] != nil {
				scopes = append(scopes, p.Scope)
			}
		}
		governed := logic.Gather(scopes...)
		if governed == logic.True || w.Settings.RBAC && len(w.Index.State.Names(facts.Objects)) == 0 {
			return nil
		}
		for _, n := range w.Named() {
			if w.Settings.RBAC &&
				(n.Fact.Kind != facts.Offers || w.Index.Possessed().Names(n.Action.Text, n.Object.Text)) {
				continue
			}
			named := logic.And(w.Index.Test(rbac.ActionVar, n.Action), w.Index.Test(rbac.ObjectVar, n.Object))
			open := logic.Without(named, governed)
			if !a.Possible(open) {
				continue
			}
			v := violation{cause: n.Object.Text, detail: n.Action.Text, extent: open, source: n.Fact.Source}
			v.message = fmt.Sprintf(
				"no policy that can permit governs %s, though %s; write one, or retract the fact",
				wording.Permission(n.Action.Text, n.Object.Text),
				n.Fact,
			)
			for _, who := range exampleSubjects(a, n.Permission) {
				if witness, _ := a.Search(who, open, analysis.ReasonIs(decide.Ungoverned)); witness != nil {
					v.witness = a.Sides[0].WithActiveRoles(witness.Request)
					break
				}
			}
			found = append(found, v)
		}
		return found
	}}
}
