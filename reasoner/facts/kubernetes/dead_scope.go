package kubernetes

import (
	"slices"

	"github.com/proviso/proviso/internal/kubeobject"
	"github.com/proviso/proviso/internal/wording"
)

// checkScopes warns where a resource without a namespace is granted only within one.
func (c ruleChecker) checkScopes() {
	for _, ro := range c.roles {
		if ro.cluster {
			continue
		}
		c.role = ro
		for _, entry := range c.clusterOnlyEntries(ro) {
			c.report(entry.at, "requests for %s have no namespace, so a Role cannot grant them; "+
				"use a ClusterRole and a ClusterRoleBinding", entry.text)
		}
	}
	// A ClusterRole that is also bound everywhere has such rules for that purpose.
	done := map[string]bool{}
	for _, b := range c.cluster.Bindings {
		done[b.Role] = done[b.Role] || len(b.Holders) > 0 && b.Holders[0].Namespace == ""
	}
	for _, b := range c.cluster.Bindings {
		ro := c.byName[b.Role]
		if ro == nil || !ro.cluster || done[b.Role] || len(b.Holders) == 0 || ro.labels[bootstrappingLabel] != "" {
			continue
		}
		done[b.Role] = true
		var names []string
		for _, entry := range c.clusterOnlyEntries(ro) {
			if !slices.Contains(names, entry.text) {
				names = append(names, entry.text)
			}
		}
		if names != nil {
			c.warn(ruleIneffective, b.RoleSource,
				"requests for %s have no namespace, so a RoleBinding cannot grant that part of %s; "+
					"use a ClusterRoleBinding for it", wording.List(names, 3), ro.name)
		}
	}
}

// clusterOnlyEntries returns the resources and URLs of a role on which no verb can match within a namespace.
func (c ruleChecker) clusterOnlyEntries(ro *role) (entries []word) {
	for _, rule := range ro.rules {
		entries = append(entries, rule.urls...)
		matchesInNamespace := func(r kubeobject.Resource) bool {
			return slices.ContainsFunc(rule.verbs, func(verb word) bool {
				return r.NamespaceUse(verb.text) != kubeobject.NoNamespace
			})
		}
		for _, entry := range rule.resources {
			found, known := c.candidates(rule, entry.text)
			if known && len(found) > 0 && !slices.ContainsFunc(found, matchesInNamespace) {
				entries = append(entries, entry)
			}
		}
	}
	return entries
}
