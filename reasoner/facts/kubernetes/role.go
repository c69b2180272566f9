package kubernetes

import (
	"fmt"
	"strings"

	"github.com/proviso/proviso/reasoner/facts"
)

type role struct {
	name      string
	namespace string
	at        facts.Source
	cluster   bool
	rules     []policyRule
	grants    []facts.Fact
	labels    map[string]string
	labelsAt  facts.Source
	selectors []selector // nil unless the role is aggregated

	builtIn  *defaultRole // nil for a role of the workspace
	external bool         // a default role whose name a file in another format defines
}

// policyRule is a rule as it is written.
type policyRule struct {
	verbs, urls, groups, resources, names []word
}

func (ro *role) ownGrants() []facts.Fact {
	if ro.builtIn != nil {
		return ro.builtIn.grants()
	}
	return ro.grants
}

// newRole returns a role with the rules that a mapping lists.
func (r *reader) newRole(o object, m mapping) *role {
	ro := &role{name: o.qualified(), namespace: o.namespace, at: o.at, cluster: o.kind == kindClusterRole}
	for _, n := range r.list(m, "rules") {
		rule, ok := r.rule(o, n)
		if ok {
			targets := append(r.urls(rule.urls), r.resources(rule.groups, rule.resources, rule.names)...)
			ro.rules = append(ro.rules, rule)
			ro.grants = append(ro.grants, r.grants(o, rule.verbs, targets)...)
		}
	}
	return ro
}

func (r *reader) role(o object, top mapping) {
	ro := r.newRole(o, top)
	var content []string
	if ro.cluster {
		ro.labels = r.labels(o.metadata, "labels")
		ro.selectors = r.selectors(top.get("aggregationRule"))
		ro.labelsAt = r.aggregationLabelAt(o)
	}
	for _, s := range ro.selectors {
		content = append(content, fmt.Sprintf("%q", s.requirements))
	}
	for _, grant := range ro.grants {
		content = append(content, grant.Name+"\x00"+grant.Object)
	}
	r.selectorKeys = append(r.selectorKeys, keysOf(ro.selectors)...)
	if r.define(o, definition{content: content, labels: ro.labels}) {
		r.roles = append(r.roles, ro)
	}
}

// aggregationLabelAt returns the place of the first label that aggregates a role into another, or else of the role.
func (r *reader) aggregationLabelAt(o object) facts.Source {
	for _, e := range o.metadata.below("labels").entries {
		if strings.Contains(e.key.Value, aggregateTo) {
			return r.at(e.key)
		}
	}
	return o.at
}
