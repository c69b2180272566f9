package kubernetes

import (
	"maps"
	"slices"
	"strings"

	"go.yaml.in/yaml/v3"

	"github.com/proviso/proviso/reasoner/facts"
)

// selector is a label selector. One without requirements selects every ClusterRole.
type selector struct {
	requirements []requirement
	at           facts.Source
}

type requirement struct {
	key, operator string
	values        []string
}

func (s selector) matches(labels map[string]string) bool {
	for _, q := range s.requirements {
		value, present := labels[q.key]
		met := present && (len(q.values) == 0 || slices.Contains(q.values, value))
		if met != (q.operator == "In" || q.operator == "Exists") {
			return false
		}
	}
	return true
}

// String spells a selector much as kubectl does, without spaces: a=b,c!=d|e,f,!g.
func (s selector) String() string {
	parts := make([]string, len(s.requirements))
	for i, q := range s.requirements {
		values := strings.Join(q.values, "|")
		switch q.operator {
		case "In":
			parts[i] = q.key + "=" + values
		case "NotIn":
			parts[i] = q.key + "!=" + values
		case "Exists":
			parts[i] = q.key
		default:
			parts[i] = "!" + q.key
		}
	}
	return strings.Join(parts, ",")
}

func (r *reader) selectors(aggregationRule *yaml.Node) []selector {
	if aggregationRule == nil {
		return nil
	}
	var selectors []selector
	failures := r.failures
	for _, n := range r.list(r.strict(aggregationRule, "aggregationRule", "clusterRoleSelectors"),
		"clusterRoleSelectors") {
		selectors = append(selectors, r.selector(n))
	}
	if len(selectors) == 0 && r.failures == failures {
		r.fail(r.at(aggregationRule), "Kubernetes refuses an aggregationRule without clusterRoleSelectors; add one")
	}
	return selectors
}

func (r *reader) selector(n *yaml.Node) selector {
	m := r.strict(n, "a selector", "matchLabels", "matchExpressions")
	s := selector{at: r.at(n)}
	labels := r.labels(m, "matchLabels")
	r.checkLabels(m.below("matchLabels"))
	for _, key := range slices.Sorted(maps.Keys(labels)) {
		s.requirements = append(s.requirements, requirement{key, "In", []string{labels[key]}})
	}
	for _, expression := range r.list(m, "matchExpressions") {
		s.requirements = append(s.requirements, r.requirement(expression))
	}
	return s
}

func (r *reader) requirement(n *yaml.Node) requirement {
	m := r.strict(n, "an expression", "key", "operator", "values")
	q := requirement{key: r.text(m, "key"), operator: r.text(m, "operator")}
	for _, value := range r.words(m, "values") {
		q.values = append(q.values, value.text)
	}
	operators := []string{"Exists", "DoesNotExist"}
	if len(q.values) > 0 {
		operators = []string{"In", "NotIn"}
	}
	if q.key == "" || !slices.Contains(operators, q.operator) {
		r.fail(r.at(n),
			"an expression needs a key, and the operator In or NotIn with values, or Exists or DoesNotExist without")
	}
	return q
}
