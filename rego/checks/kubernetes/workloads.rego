# METADATA
# title: Can create or change workloads
# description: >-
#   A pod can mount any secret and run as any service account of its namespace, and a privileged one
#   owns its node. Grant this only in namespaces that hold nothing more powerful, and enforce a Pod
#   Security Standard there.
# custom:
#   rule: kubernetes-workloads
#   grade: critical
package proviso.checks.kubernetes.workloads

import data.proviso.checks.grants

matches := grants.permitting([
	{"verbs": ["create", "update", "patch"], "group": "", "resources": ["pods", "replicationcontrollers"]},
	{
		"verbs": ["create", "update", "patch"],
		"group": "apps",
		"resources": ["deployments", "daemonsets", "statefulsets", "replicasets"],
	},
	{"verbs": ["create", "update", "patch"], "group": "batch", "resources": ["jobs", "cronjobs"]},
])
