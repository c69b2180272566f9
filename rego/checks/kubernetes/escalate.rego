# METADATA
# title: Can escalate roles
# description: >-
#   The verb escalate lets its holder write any permission into a role. Remove it; without it, a
#   role can be given only what its author has.
# custom:
#   rule: kubernetes-escalate
#   grade: critical
package proviso.checks.kubernetes.escalate

import data.proviso.checks.grants

matches := grants.permitting([
	{
		"verbs": ["escalate"],
		"group": "rbac.authorization.k8s.io",
		"resources": ["clusterroles"],
		"cluster_only": true,
	},
	{"verbs": ["escalate"], "group": "rbac.authorization.k8s.io", "resources": ["roles"]},
])
