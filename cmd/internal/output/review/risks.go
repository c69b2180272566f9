package review

import (
	"math"
	"slices"
	"strings"

	"github.com/proviso/proviso/internal/wording"
	"github.com/proviso/proviso/reasoner"
	"github.com/proviso/proviso/reasoner/facts/kubernetes"
)

// riskPrefix starts the rule id of each Kubernetes risk. Lists of risks leave it out.
const riskPrefix = "kubernetes-"

func riskName(f reasoner.Finding) string { return strings.TrimPrefix(f.Rule, riskPrefix) }

// leadingRisks are shown first among those of one grade, the last of them first of all.
// The broad ones at the end tend to include the others.
var leadingRisks = []string{
	"exec", "workloads", "tokens", "secrets", "impersonate", "bind", "escalate",
	"wildcard", "powerful-role", "everyone", "anonymous",
}

// riskWeight orders the risks among the findings of one level. It is 0 for any other finding, but for a new path,
// which comes first because no line of the change shows it.
func riskWeight(f reasoner.Finding) int {
	if f.Rule == reasoner.RuleKubernetesPath {
		return math.MaxInt
	}
	if f.Kubernetes == nil {
		return 0
	}
	breadth := 2 * slices.Index(grades, f.Grade)
	if f.Kubernetes.Namespace == "" {
		breadth++
	}
	lead := slices.Index(leadingRisks, riskName(f)) + 1
	return 1 + breadth*(len(leadingRisks)+1) + lead
}

// grades lists the grades of risks, the gravest last.
var grades = []reasoner.Grade{reasoner.GradeMedium, reasoner.GradeHigh, reasoner.GradeCritical}

// riskDetails describes the risks of one binding, which come the gravest first.
func riskDetails(same []reasoner.Finding, limits Limits) []Detail {
	first := same[0]
	grade := string(first.Grade)
	if first.Kubernetes.Everything {
		grade += ": may do anything" + wording.In(first.Kubernetes.Namespace)
	}
	details := []Detail{
		{Label: "risks", Text: wording.Few(same, len(same), riskName)},
		{Label: "grade", Text: grade},
	}
	var rules []string
	for _, f := range same {
		if f.Grant != nil && *f.Grant != first.Source && !slices.Contains(rules, SaySource(*f.Grant)) {
			rules = append(rules, SaySource(*f.Grant))
		}
	}
	if rules != nil {
		details = append(details, Detail{Label: "rules", Text: wording.List(rules, limits.Names)})
	}
	if first.Binding != nil {
		text := wording.Safe(first.Binding.String()) + " at " + SaySource(first.Binding.Source)
		details = append(details, Detail{Label: "binding", Text: text})
	}
	if first.Workloads != nil {
		say := func(o kubernetes.Object) string { return wording.Safe(o.String()) }
		details = append(details, Detail{Label: "used by", Text: wording.Few(first.Workloads, limits.Names, say)})
	}
	return details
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
	text := wording.Binding(risk.Subject, risk.Role, risk.Namespace)
	if risk.Newcomer != "" {
		text += "; " + wording.Quote(risk.Newcomer) + " joins that group"
	}
	return text
}
