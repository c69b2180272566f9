package check

import (
	"cmp"
	"fmt"
	"slices"
	"strings"

	"github.com/proviso/proviso/internal/wording"
	"github.com/proviso/proviso/reasoner/facts"
	"github.com/proviso/proviso/reasoner/facts/kubernetes"
	"github.com/proviso/proviso/reasoner/internal/analysis"
	"github.com/proviso/proviso/reasoner/internal/check/escalation"
	"github.com/proviso/proviso/reasoner/internal/decide"
)

// KubernetesRisk is the parts of a finding about a Kubernetes binding.
type KubernetesRisk struct {
	escalation.Risk
	Binding   *kubernetes.Object // nil if no binding states it
	Workloads []kubernetes.Object
	Newcomer  string // who makes the risk new, by joining the group that is its subject
}

// kubernetesRisks finds the Kubernetes bindings that let their subjects gain more.
func kubernetesRisks(a *analysis.Analysis, w Workspace) checker {
	return checker{finish: func() (found []violation) {
		risks, err := escalation.Find(a.Ctx, w.Index.State)
		if err != nil {
			message := "cannot tell which Kubernetes bindings are risky: " + err.Error()
			return []violation{{rule: Undecided, cause: "escalation", message: message}}
		}
		bases := make([]*escalation.Base, len(w.bases))
		for i, base := range w.bases {
			bases[i] = escalation.NewBase(base.Index.State)
		}
		bindings := bindingsByHolder(w.cluster())
		workloads := w.cluster().WorkloadsByUser()
		for _, plain := range risks {
			r, novelty := sinceBases(plain, w, bases)
			r.Binding = bindings[holder{r.Subject, r.Role, r.Namespace}]
			for _, workload := range workloads[r.Subject] {
				r.Workloads = append(r.Workloads, workload.Object)
			}
			v := riskViolation(&r)
			v.novelty = novelty
			v.witness = riskWitness(a, r.Risk)
			found = append(found, v)
		}
		// A finding speaks of the first of its violations.
		slices.SortStableFunc(found, func(a, b violation) int {
			return cmp.Or(
				cmp.Compare(a.rule, b.rule),
				a.risk.Grade.Compare(b.risk.Grade),
				cmp.Compare(holdersRank(a.risk.Subject), holdersRank(b.risk.Subject)),
			)
		})
		return found
	}}
}

// holdersRank puts the holders of view before those of edit and admin, who have all that they have.
func holdersRank(subject string) int {
	return slices.Index(kubernetes.UserFacingHolders(), strings.TrimPrefix(subject, facts.GroupPrefix))
}

// sinceBases tells whether a risk is new: whether against every base it is wider, has a new holder, or was silenced.
func sinceBases(plain escalation.Risk, w Workspace, bases []*escalation.Base) (KubernetesRisk, novelty) {
	r := KubernetesRisk{Risk: plain}
	for i, base := range bases {
		widened, isWider := base.Widened(plain)
		if isWider {
			r = KubernetesRisk{Risk: widened}
			continue
		}
		r = KubernetesRisk{Risk: plain}
		if member := newMember(plain.Subject, w, w.bases[i]); member != nil {
			r.Newcomer = member.Subject
			r.Source = member.Source
		} else if unsilenced([]violation{riskViolation(&r)}, w.bases[i].Silence) != nil {
			return r, knownOld
		}
	}
	return r, knownNew
}

// newMember returns a fact that puts somebody in a group, and that the base lacks.
func newMember(subject string, w, base Workspace) *facts.Fact {
	group, isGroup := strings.CutPrefix(subject, facts.GroupPrefix)
	if !isGroup {
		return nil
	}
	for _, member := range w.Index.Members()[group] {
		if _, had := base.Index.State.Find(*member); !had {
			return member
		}
	}
	return nil
}

func riskViolation(r *KubernetesRisk) violation {
	return violation{
		rule:      r.Rule,
		level:     Warning,
		cause:     r.Role,
		detail:    r.Namespace,
		users:     []string{r.Subject},
		source:    r.Source,
		role:      r.Role,
		namespace: r.Namespace,
		expected:  r.BuiltIn,
		risk:      r,
		describe:  r.describe,
	}
}

func (r *KubernetesRisk) describe(who string) string {
	title := r.Title
	if r.Everything {
		title += ", and may do anything"
	}
	where := cmp.Or(wording.In(r.Namespace), " in every namespace")
	text := fmt.Sprintf("%s: %s, through %s%s", title, who, facts.Quote(r.Role), where)
	if r.Binding != nil {
		text += ", bound by " + wording.Safe(r.Binding.String())
	}
	if r.Workloads != nil {
		say := func(o kubernetes.Object) string { return wording.Safe(o.String()) }
		text += ", used by " + wording.Few(r.Workloads, 3, say)
	}
	if r.Newcomer != "" {
		text += "; " + facts.Quote(r.Newcomer) + " joins that group"
	}
	return text + ". " + r.Description
}

func riskWitness(a *analysis.Analysis, r escalation.Risk) *decide.Request {
	if r.Action == "" {
		return nil
	}
	witness := &decide.Request{User: r.Subject, Action: r.Action, Object: r.Object, Namespace: r.RequestNamespace}
	if group, ok := strings.CutPrefix(r.Subject, facts.GroupPrefix); ok {
		witness.User = a.UnusedName()
		witness.Groups = []string{group}
	}
	return witness
}

// holder is a subject with a role, in a namespace or everywhere.
type holder struct{ subject, role, namespace string }

// bindingsByHolder returns the first binding that states each holding.
func bindingsByHolder(cluster *kubernetes.Cluster) map[holder]*kubernetes.Object {
	bindings := map[holder]*kubernetes.Object{}
	for _, b := range slices.Backward(cluster.Bindings) {
		for _, f := range b.Holders {
			h := holder{f.Subject, f.Name, f.Namespace}
			if f.Kind == facts.GroupHolds {
				h.subject = facts.GroupPrefix + h.subject
			}
			bindings[h] = new(b.Object)
		}
	}
	return bindings
}
