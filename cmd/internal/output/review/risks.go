package review

import (
	"slices"
	"strings"

	"github.com/proviso/proviso/internal/wording"
	"github.com/proviso/proviso/reasoner"
)

// riskPrefix starts the rule id of each Kubernetes risk. Lists of risks leave it out.
const riskPrefix = "kubernetes-"

func riskName(f reasoner.Finding) string { return strings.TrimPrefix(f.Rule, riskPrefix) }

// broadRisks tend to include all the others, so they are shown first.
var broadRisks = []string{"anonymous", "powerful-role", "wildcard"}

// riskWeight orders the risks among the findings of one level. It is 0 for any other finding.
func riskWeight(f reasoner.Finding) int {
	if f.Kubernetes == nil {
		return 0
	}
	weight := 1
	if slices.Contains(broadRisks, riskName(f)) {
		weight++
	}
	if f.Kubernetes.Namespace == "" {
		weight += 2
	}
	return weight
}

// riskSection explains each Kubernetes risk once, however many bindings have it.
func riskSection(findings []reasoner.Finding) Section {
	var e Entry
	for _, same := range groupBy(findings, func(f reasoner.Finding) string { return f.Rule }) {
		risk := same[0].Kubernetes
		if risk != nil {
			e.Details = append(e.Details, Detail{Label: riskName(same[0]), Text: risk.Title + ". " + risk.Advice})
		}
	}
	if e.Details == nil {
		return Section{}
	}
	const silence = "List the rule and the role under silence in proviso.yaml, with a reason."
	e.Details = append(e.Details, Detail{Label: "if intended", Text: silence})
	return Section{Title: "What these risks mean", Entries: []Entry{e}, Collapsed: true}
}

// sayBinding returns "ann, through admin in web".
func sayBinding(risk *reasoner.KubernetesRisk) string {
	return wording.Binding(risk.Subject, risk.Role, risk.Namespace)
}
