package check

import (
	"fmt"
	"slices"
	"strings"

	"github.com/proviso/proviso/internal/wording"
	"github.com/proviso/proviso/reasoner/internal/analysis"
	"github.com/proviso/proviso/reasoner/internal/decide"
	"github.com/proviso/proviso/reasoner/internal/logic"
	"github.com/proviso/proviso/reasoner/internal/policy"
)

// contradictions finds the requests that one policy permits and an exclusive one denies.
func contradictions(a *analysis.Analysis, w Workspace) checker {
	exclusive := slices.IndexFunc(w.Set.Policies, func(p *policy.Policy) bool { return p.Exclusive })
	if exclusive < 0 {
		return checker{}
	}
	q := analysis.LineQuery{Want: func(views []*analysis.View) *logic.Formula {
		t := &views[0].Effects
		return logic.Without(logic.And(logic.Or(t.Permits...), logic.Or(t.Denials...)), t.Stopped())
	}}
	q.Sessions = &analysis.Sessions{Key: Contradiction}
	return checker{visit: func(c *analysis.Class, sa *analysis.SubjectAccess) (found []violation) {
		for _, l := range sa.Lines(q) {
			v := violation{rule: Contradiction, users: c.Labels, extent: l.Extent()}
			witness, verdict := l.FindWitness(analysis.ReasonIs(decide.Contradiction))
			if verdict == logic.Never {
				continue
			}
			permit, deny := conflictingPolicies(l.Access.ViewsIn(l.Namespace.Name)[0], l, witness)
			if len(deny) == 0 {
				deny = []string{w.Set.Policies[exclusive].ID} // A search that was cut off names no request.
			}
			v.cause = strings.Join(permit, " ") + " against " + strings.Join(deny, " ")
			v.source = w.Set.Find(deny[0]).Rules[policy.Permit].Source
			if witness != nil {
				v.describe = func(who string) string {
					return fmt.Sprintf(
						"%s %s %s to %s, which the exclusive %s %s",
						wording.All(permit),
						verb("permit", permit),
						who,
						l.Phrase(),
						wording.All(deny),
						verb("deny", deny),
					)
				}
				v.witness = a.Sides[0].WithActiveRoles(witness.Request)
			} else {
				v.rule = Undecided
				v.cause = "contradiction " + v.cause
				v.opensConsistency = true
				v.describe = func(who string) string {
					return fmt.Sprintf(
						"cannot tell whether %s contradicts the exclusive %s when %s asks to %s",
						wording.All(permit),
						wording.All(deny),
						who,
						l.Phrase(),
					)
				}
			}
			found = append(found, v)
		}
		return found
	}}
}

func verb(plural string, subjects []string) string {
	if len(subjects) > 1 {
		return plural
	}
	return strings.Replace(plural, "y", "ie", 1) + "s"
}

// conflictingPolicies returns the policies that permit and the exclusive ones that deny: at the witness or, without
// one, possibly.
func conflictingPolicies(v *analysis.View, l *analysis.Line, w *analysis.Witness) (permit, deny []string) {
	may := func(f *logic.Formula) bool { return v.Possible(l.Restrict(f), l.Exact, l.Patterns()) }
	if w != nil && w.Decisions[0].Possesses || w == nil && v.Settings.RBAC && may(v.Effects.Permits[0]) {
		permit = append(permit, policy.Builtin)
	}
	for _, result := range v.Results {
		if result.Effect != policy.Permit {
			continue
		}
		p := result.Policy
		permits := false
		denies := false
		sameRule := func(other decide.RuleResult) bool { return other.Rule == result.Rule }
		if w == nil {
			permits = may(logic.And(p.Scope, result.Holds))
			denies = may(logic.Without(p.Scope, result.Holds))
		} else if i := slices.IndexFunc(w.Decisions[0].Results, sameRule); i >= 0 {
			permits = w.Decisions[0].Results[i].Holds != logic.False
			denies = w.Decisions[0].Results[i].Holds != logic.True
		}
		if permits {
			permit = append(permit, p.ID)
		}
		if denies && p.Exclusive {
			deny = append(deny, p.ID)
		}
	}
	return permit, deny
}
