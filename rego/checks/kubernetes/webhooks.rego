# METADATA
# title: Can control admission webhooks
# description: >-
#   A webhook sees every object that is written, secrets included, and a mutating one changes them.
#   Leave webhook configurations to cluster administrators.
# custom:
#   rule: kubernetes-webhooks
#   grade: critical
package proviso.checks.kubernetes.webhooks

import data.proviso.checks.grants

matches := grants.permitting([{
	"verbs": ["create", "update", "patch", "delete"],
	"group": "admissionregistration.k8s.io",
	"resources": ["mutatingwebhookconfigurations", "validatingwebhookconfigurations"],
	"cluster_only": true,
}])
