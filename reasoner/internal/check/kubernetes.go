package check

import (
	"cmp"
	"fmt"
	"strings"

	"github.com/proviso/proviso/internal/wording"
	"github.com/proviso/proviso/reasoner/facts"
	"github.com/proviso/proviso/reasoner/internal/analysis"
	"github.com/proviso/proviso/reasoner/internal/check/escalation"
	"github.com/proviso/proviso/reasoner/internal/decide"
)

// kubernetesRisks finds the Kubernetes bindings that let their subjects gain more.
func kubernetesRisks(a *analysis.Analysis, w Workspace) checker {
	return checker{finish: func() (found []violation) {
		risks, err := escalation.Find(a.Ctx, w.Index.State)
		if err != nil {
			return []violation{
				{
					rule:    Undecided,
					cause:   "escalation",
					message: "cannot tell which Kubernetes bindings are risky: " + err.Error(),
				},
			}
		}
		for _, r := range risks {
			v := violation{
				rule:      r.Rule,
				level:     Warning,
				cause:     r.Role,
				detail:    r.Namespace,
				users:     []string{r.Subject},
				source:    r.Source,
				role:      r.Role,
				namespace: r.Namespace,
				expected:  r.BuiltIn,
				risk:      &KubernetesRisk{r.Title, r.Description, r.Subject, r.Role, r.Namespace},
			}
			v.describe = func(who string) string {
				where := cmp.Or(wording.In(r.Namespace), " in every namespace")
				return fmt.Sprintf("%s: %s, through %s%s. %s", r.Title, who, facts.Quote(r.Role), where, r.Description)
			}
			if r.Action != "" {
				v.witness = &decide.Request{User: r.Subject, Action: r.Action, Object: r.Object, Namespace: r.Namespace}
				if group, ok := strings.CutPrefix(r.Subject, facts.GroupPrefix); ok {
					v.witness.User = a.UnusedName()
					v.witness.Groups = []string{group}
				}
			}
			found = append(found, v)
		}
		return found
	}}
}

// KubernetesRisk is the parts of a finding about a Kubernetes binding.
type KubernetesRisk struct {
	Title, Advice            string
	Subject, Role, Namespace string
}
