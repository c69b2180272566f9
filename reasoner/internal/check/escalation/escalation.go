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

	"github.com/proviso/proviso/reasoner/facts"
)

// Risk is one check's finding on one subject of one binding.
type Risk struct {
	Rule, Title string
	Description string // why it matters, then the way out
	Grade       Grade
	Everything  bool // the subject may do anything, in Namespace

	Subject   string // a user, or group:NAME
	Role      string // the role that is bound
	Namespace string
	Source    facts.Source // the subject in the binding
	Grant     *facts.Fact  // in Role or a role that it aggregates

	// Action and Object are a request that the binding permits in RequestNamespace. They
	// are empty when the risk lies in a role that the workspace does not define.
	Action, Object, RequestNamespace string
	// BuiltIn marks a binding that Kubernetes makes for its own control plane.
	BuiltIn bool

	binding *facts.Fact
	hits    []hit // all of the check's, the most telling first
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
	f := finder{state, verdicts, map[scope][][]hit{}, map[string]bool{}}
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
			cmp.Compare(a.Namespace, b.Namespace),
			cmp.Compare(a.Source.File, b.Source.File),
			cmp.Compare(a.Source.Line, b.Source.Line),
		)
	})
	return slices.CompactFunc(risks, func(a, b Risk) bool {
		return a.Rule == b.Rule && a.Subject == b.Subject && a.Role == b.Role && a.Namespace == b.Namespace
	}), nil
}

func (f *finder) risks(binding *facts.Fact) []Risk {
	subject := binding.Subject
	if binding.Kind == facts.GroupHolds {
		subject = facts.GroupPrefix + subject
	}
	var risks []Risk
	for _, hits := range f.hits(scope{binding.Name, binding.Namespace}) {
		c := hits[0].check
		if c.subjects != nil && !slices.Contains(c.subjects, subject) {
			continue
		}
		r := Risk{
			Rule:        c.rule,
			Title:       c.title,
			Description: c.description,
			Subject:     subject,
			Role:        binding.Name,
			Source:      binding.Source,
			BuiltIn:     IsBootstrap(subject, binding.Name),
			binding:     binding,
			hits:        hits,
		}
		risks = append(risks, r.shownBy(hits[0]))
	}
	return risks
}

// shownBy returns the risk with one of its hits as the example.
func (r Risk) shownBy(h hit) Risk {
	r.Namespace = cmp.Or(r.binding.Namespace, h.grant.Namespace)
	r.Grade = h.Grade
	r.Everything = h.Everything
	r.Grant = h.grant
	r.Action = h.Action
	r.Object = h.object()
	r.RequestNamespace = cmp.Or(r.Namespace, h.Namespace)
	return r
}

// otherBootstrapRoles are those that Kubernetes binds to a subject of another name.
var otherBootstrapRoles = map[string][]string{
	"group:system:masters":           {"cluster-admin"},
	"system:kube-proxy":              {"system:node-proxier"},
	"system:kube-scheduler":          {"system:volume-scheduler", "kube-system/system::leader-locking-kube-scheduler"},
	"system:kube-controller-manager": {"kube-system/system::leader-locking-kube-controller-manager"},
}

// IsBootstrap reports whether Kubernetes makes a binding for its own control plane.
// It goes by subject and role together: a system role that is bound to anyone else is not built in.
func IsBootstrap(subject, role string) bool {
	if account, ok := strings.CutPrefix(subject, "system:serviceaccount:kube-system:"); ok {
		role = strings.TrimPrefix(strings.TrimPrefix(role, "kube-system/"), "kube-public/")
		return role == "system:controller:"+account || role == "system::leader-locking-"+account
	}
	return role == subject && (role == "system:kube-scheduler" || role == "system:kube-controller-manager") ||
		slices.Contains(otherBootstrapRoles[subject], role)
}
