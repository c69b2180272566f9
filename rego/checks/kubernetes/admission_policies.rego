# METADATA
# title: Can control admission policies
# description: >-
#   A mutating policy changes every object that is written, and without its binding a validating one
#   guards nothing. Leave admission policies to cluster administrators.
# custom:
#   rule: kubernetes-admission-policies
#   grade: critical
package proviso.checks.kubernetes.admission_policies

import data.proviso.checks.grants

matches := grants.permitting([
	{
		"verbs": ["create", "update", "patch", "delete"],
		"group": "admissionregistration.k8s.io",
		"resources": ["mutatingadmissionpolicies", "mutatingadmissionpolicybindings"],
		"cluster_only": true,
	},
	{
		"verbs": ["update", "patch", "delete"],
		"group": "admissionregistration.k8s.io",
		"resources": ["validatingadmissionpolicies", "validatingadmissionpolicybindings"],
		"cluster_only": true,
		"grade": "high",
	},
])
