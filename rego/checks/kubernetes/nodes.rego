# METADATA
# title: Can change nodes
# description: >-
#   Labels, taints and capacity decide where pods run, so this draws pods and their tokens to one
#   node; with the right to delete or evict pods, also those that run already. Leave nodes to the
#   kubelet and the control plane.
# custom:
#   rule: kubernetes-nodes
#   grade: medium
package proviso.checks.kubernetes.nodes

import data.proviso.checks.grants

matches := grants.permitting([
	{"verbs": ["patch", "update"], "group": "", "resources": ["nodes"], "cluster_only": true},
	{"verbs": ["patch", "update"], "group": "", "resources": ["nodes"], "subresource": "status", "cluster_only": true},
])
