package escalation

import (
	"cmp"
	"slices"

	"github.com/proviso/proviso/internal/kubeobject"
	"github.com/proviso/proviso/reasoner/facts"
)

type finder struct {
	state    *facts.State
	verdicts map[shape][]match
	known    map[scope][][]hit
	confined map[string]bool // by role: whether some of its grants hold in one namespace only
}

// scope is a role as it is bound: in a namespace, or everywhere if that is empty.
type scope struct{ role, namespace string }

// hit is a match with the fact that has its shape.
type hit struct {
	match
	grant *facts.Fact
	shape shape
}

// anyNamespace is no name that a namespace can have.
const anyNamespace = "*"

// shared returns the scope whose hits are those of s. A ClusterRole may be bound in thousands of namespaces,
// and the checks tell only that of the control plane from the others.
func (f *finder) shared(s scope) scope {
	if s.namespace == "" || s.namespace == controlPlane {
		return s
	}
	confined, ok := f.confined[s.role]
	if !ok {
		hasNamespace := func(grant *facts.Fact) bool { return grant.Namespace != "" }
		confined = slices.ContainsFunc(grantsOf(f.state, scope{role: s.role}), hasNamespace)
		f.confined[s.role] = confined
	}
	if !confined {
		s.namespace = anyNamespace
	}
	return s
}

// grantsOf returns the facts that apply in a scope, of its role and of those that it aggregates.
func grantsOf(state *facts.State, s scope) (grants []*facts.Fact) {
	seen := map[string]bool{s.role: true}
	for queue := []string{s.role}; len(queue) > 0; queue = queue[1:] {
		for _, f := range state.About(facts.Roles, queue[0]) {
			if f.Kind == facts.Inherits && f.Namespace == "" && !seen[f.Name] {
				seen[f.Name] = true
				queue = append(queue, f.Name)
			}
			if f.Namespace == "" || s.namespace == "" || f.Namespace == s.namespace {
				grants = append(grants, f)
			}
		}
	}
	return grants
}

// hits returns a list for each check that matches in a scope, with its most telling hit first.
func (f *finder) hits(s scope) [][]hit {
	s = f.shared(s)
	byCheck, ok := f.known[s]
	if ok {
		return byCheck
	}
	var all []hit
	for _, grant := range grantsOf(f.state, s) {
		shape, _ := shapeOf(grant)
		namespace := cmp.Or(s.namespace, grant.Namespace)
		for _, m := range f.verdicts[shape] {
			if namespace != "" && (m.ClusterOnly || m.Namespace != "" && m.Namespace != namespace) {
				continue
			}
			h := hit{m, grant, shape}
			h.Grade = h.gradeIn(namespace)
			all = append(all, h)
		}
	}
	all = withoutHidden(all)
	slices.SortStableFunc(all, func(a, b hit) int {
		return cmp.Or(cmp.Compare(a.check.rule, b.check.rule), a.Grade.Compare(b.Grade), cmp.Compare(a.Rank, b.Rank))
	})
	start := 0
	for i := range all {
		if i+1 == len(all) || all[i+1].check != all[i].check {
			byCheck = append(byCheck, all[start:i+1])
			start = i + 1
		}
	}
	f.known[s] = byCheck
	return byCheck
}

// withoutHidden drops the hits that another one makes plain already.
func withoutHidden(hits []hit) []hit {
	summedUp := slices.ContainsFunc(hits, func(h hit) bool { return h.SumsUp })
	hits = slices.DeleteFunc(hits, func(h hit) bool {
		return summedUp && !h.SumsUp && h.grant.Source.BuiltIn() && h.check.subjects == nil
	})
	total := slices.ContainsFunc(hits, func(h hit) bool { return h.Total })
	return slices.DeleteFunc(hits, func(h hit) bool { return total && !h.Total && h.check.subjects == nil })
}

func (h hit) object() string {
	if h.Resource == "" {
		return h.URL
	}
	o := kubeobject.Object{Resource: h.Resource, Group: h.Group, Subresource: h.Subresource}
	o.Name = cmp.Or(h.Name, h.shape.Name)
	o.Named = o.Name != ""
	return o.String()
}
