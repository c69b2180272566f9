package check

import (
	"fmt"
	"slices"

	"github.com/proviso/proviso/reasoner/internal/analysis"
	"github.com/proviso/proviso/reasoner/internal/condition"
	"github.com/proviso/proviso/reasoner/internal/decide"
	"github.com/proviso/proviso/reasoner/internal/logic"
)

// policyErrors finds the requests on which a policy fails. They are denied, though hardly on purpose.
// That malformed context is denied with an error is ordinary, and no finding.
func policyErrors(a *analysis.Analysis, w Workspace) checker {
	if len(w.Set.Policies) == 0 {
		return checker{}
	}
	return checker{visit: func(c *analysis.Class, sa *analysis.SubjectAccess) (found []violation) {
		for n, result := range sa.Views[0][0].Results {
			mayFail := func(views []*analysis.View) bool { return views[0].Results[n].Fails != logic.False }
			if !slices.ContainsFunc(sa.Views, mayFail) && (!sa.HasSessions() || !sa.Views[0][0].CanFail(n)) {
				continue
			}
			fails := func(views []*analysis.View) *logic.Formula {
				return logic.And(result.Policy.Scope, condition.WellFormed(views[0].Results[n].Fails))
			}
			sessions := &analysis.Sessions{Key: PolicyError + " " + result.Name()}
			for _, l := range sa.Lines(analysis.LineQuery{Want: fails, Sessions: sessions}) {
				v := violation{
					rule:   PolicyError,
					level:  Warning,
					cause:  result.Name(),
					users:  c.Labels,
					extent: l.Extent(),
					source: result.Source,
					detail: fmt.Sprint(l.Describe().Permission),
				}
				// Failing on odd context is the caller's fault; failing on the facts is the workspace's.
				if l.Condition == logic.True || l.Access.Views[l.ViewIndex][0].Results[n].Faulty {
					v.level = Error
				}
				witness, _ := l.FindWitness(analysis.ReasonIs(decide.Error))
				l.Condition = logic.True
				switch {
				case witness != nil:
					v.describe = func(who string) string {
						return fmt.Sprintf("%s is denied %s by an error: %v", who, l.Phrase(), witness.Decisions[0].Err)
					}
					v.witness = a.Sides[0].WithActiveRoles(witness.Request)
				case v.level == Error:
					v.rule = Undecided
					v.describe = func(who string) string {
						return fmt.Sprintf(
							"cannot tell on which requests of %s to %s the rule %s fails",
							who,
							l.Phrase(),
							result.Name(),
						)
					}
				default:
					continue
				}
				found = append(found, v)
			}
		}
		return found
	}}
}
