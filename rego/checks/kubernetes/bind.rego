# METADATA
# title: Can bind roles that it does not hold
# description: >-
#   The verb bind lets its holder hand out a role, also to itself, without having its permissions.
#   Remove it, or name only harmless roles with resourceNames.
# custom:
#   rule: kubernetes-bind
#   grade: critical
package proviso.checks.kubernetes.bind

import data.proviso.checks.grants

matches := grants.permitting([
	{"verbs": ["bind"], "group": "rbac.authorization.k8s.io", "resources": ["clusterroles", "roles"]},
	{"verbs": ["bind"], "group": "rbac.authorization.k8s.io", "resources": ["clusterroles"], "name": "cluster-admin"},
])
