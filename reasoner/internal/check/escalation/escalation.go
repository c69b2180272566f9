// Package escalation finds the Kubernetes bindings that let their subjects gain
// more than they were given. What counts as a risk is written in rego/checks.
//
// The checks see each distinct grant once, however many roles have it. This
// package carries their verdicts to the roles, and from there to the bindings.
package escalation

import (
	"cmp"
	"context"
	"slices"
	"strings"

	"github.com/proviso/proviso/internal/kubeobject"
	"github.com/proviso/proviso/reasoner/facts"
)

// Risk is one check's finding on one subject of one binding.
type Risk struct {
	Rule, Title string
	Description string // why it matters, then the way out

	Subject   string // a user, or group:NAME
	Role      string // the role that is bound
	Namespace string
	Source    facts.Source // the subject in the binding
	Grant     facts.Source // the rule, in Role or a role that it aggregates

	// Action and Object are a request that the binding permits in Namespace. They
	// are empty when the risk lies in a role that the workspace does not define.
	Action, Object string
	// BuiltIn marks a binding that Kubernetes makes for its own control plane.
	BuiltIn bool
}

// Find returns one risk for each rule, subject, role and namespace, sorted by those.
func Find(ctx context.Context, state *facts.State) ([]Risk, error) {
	shapes := distinctGrants(state)
	if len(shapes) == 0 {
		return nil, nil
	}
	verdicts, err := evaluate(ctx, shapes)
	if err != nil {
		return nil, err
	}
	f := finder{state, verdicts, map[scope][]hit{}}
	var risks []Risk
	for _, of := range []facts.Entity{facts.Users, facts.Groups} {
		for _, own := range state.Subjects(of) {
			for _, binding := range own {
				if binding.Kind == facts.Holds || binding.Kind == facts.GroupHolds {
					risks = append(risks, f.risks(binding)...)
				}
			}
		}
	}
	slices.SortFunc(risks, func(a, b Risk) int {
		return cmp.Or(
			cmp.Compare(a.Rule, b.Rule),
			cmp.Compare(a.Subject, b.Subject),
			cmp.Compare(a.Role, b.Role),
			cmp.Compare(
				a.Namespace,
				b.Namespace,
			),
			cmp.Compare(a.Source.File, b.Source.File),
			cmp.Compare(a.Source.Line, b.Source.Line),
		)
	})
	return slices.CompactFunc(risks, func(a, b Risk) bool {
		return a.Rule == b.Rule && a.Subject == b.Subject && a.Role == b.Role && a.Namespace == b.Namespace
	}), nil
}

type finder struct {
	state    *facts.State
	verdicts map[shape][]match
	known    map[scope][]hit
}

// scope is a role as it is bound: everywhere, or in some namespace.
type scope struct {
	role        string
	clusterWide bool
}

// hit is a match with the fact that has its shape.
type hit struct {
	match
	grant *facts.Fact
}

func (f *finder) risks(binding *facts.Fact) []Risk {
	subject := binding.Subject
	if binding.Kind == facts.GroupHolds {
		subject = facts.GroupPrefix + subject
	}
	hits := f.hits(scope{binding.Name, binding.Namespace == ""})
	total := slices.ContainsFunc(hits, func(h hit) bool { return h.Total })
	var risks []Risk
	for _, h := range hits {
		applies := h.Total || !total
		if h.check.subjects != nil {
			applies = slices.Contains(h.check.subjects, subject)
		}
		namespace := cmp.Or(binding.Namespace, h.grant.Namespace)
		if applies && (h.grant.Namespace == "" || h.grant.Namespace == namespace) {
			risks = append(risks, Risk{
				Rule:        h.check.rule,
				Title:       h.check.title,
				Description: h.check.description,
				Subject:     subject,
				Role:        binding.Name,
				Namespace:   namespace,
				Source:      binding.Source,
				Grant:       h.grant.Source,
				Action:      h.Action,
				Object:      h.object(),
				BuiltIn:     builtIn(subject, binding.Name),
			})
		}
	}
	return risks
}

// hits returns each check's most telling match in a role and those that it aggregates.
func (f *finder) hits(s scope) []hit {
	hits, ok := f.known[s]
	if ok {
		return hits
	}
	seen := map[string]bool{s.role: true}
	for queue := []string{s.role}; len(queue) > 0; queue = queue[1:] {
		for _, fact := range f.state.About(facts.Roles, queue[0]) {
			if fact.Kind == facts.Inherits && fact.Namespace == "" && !seen[fact.Name] {
				seen[fact.Name] = true
				queue = append(queue, fact.Name)
			}
			grant, _ := shapeOf(fact)
			for _, m := range f.verdicts[grant] {
				switch i := slices.IndexFunc(hits, func(h hit) bool { return h.check == m.check }); {
				case m.ClusterOnly && (!s.clusterWide || fact.Namespace != ""):
				case i < 0:
					hits = append(hits, hit{m, fact})
				case m.Rank < hits[i].Rank:
					hits[i] = hit{m, fact}
				}
			}
		}
	}
	f.known[s] = hits
	return hits
}

func (h hit) object() string {
	if h.Resource == "" {
		return h.URL
	}
	name := kubeobject.Parse(h.grant.Object).Name
	return kubeobject.Object{
		Resource:    h.Resource,
		Group:       h.Group,
		Subresource: h.Subresource,
		Name:        name,
		Named:       name != "",
	}.String()
}

// otherBootstrapRoles are those that Kubernetes binds to a subject of another name.
var otherBootstrapRoles = map[string][]string{
	"group:system:masters":           {"cluster-admin"},
	"system:kube-proxy":              {"system:node-proxier"},
	"system:kube-scheduler":          {"system:volume-scheduler", "kube-system/system::leader-locking-kube-scheduler"},
	"system:kube-controller-manager": {"kube-system/system::leader-locking-kube-controller-manager"},
}

// builtIn goes by subject and role together: a system role that is bound to anyone else is not built in.
func builtIn(subject, role string) bool {
	if account, ok := strings.CutPrefix(subject, "system:serviceaccount:kube-system:"); ok {
		role = strings.TrimPrefix(strings.TrimPrefix(role, "kube-system/"), "kube-public/")
		return role == "system:controller:"+account || role == "system::leader-locking-"+account
	}
	return role == subject && (role == "system:kube-scheduler" || role == "system:kube-controller-manager") ||
		slices.Contains(otherBootstrapRoles[subject], role)
}
