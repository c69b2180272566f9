# METADATA
# title: Can approve certificate requests
# description: >-
#   With the verb approve on a signer, this issues client certificates in the name of any user or
#   component. Leave approval to the control plane, or confine the signers with resourceNames.
# custom:
#   rule: kubernetes-certificates
#   grade: critical
package proviso.checks.kubernetes.certificates

import data.proviso.checks.grants

matches := grants.permitting([{
	"verbs": ["update", "patch"],
	"group": "certificates.k8s.io",
	"resources": ["certificatesigningrequests"],
	"subresource": "approval",
	"cluster_only": true,
}])
