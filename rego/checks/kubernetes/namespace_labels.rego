# METADATA
# title: Can relabel namespaces
# description: >-
#   A namespace's labels choose its Pod Security Standard and the network policies that admit it.
#   Remove patch and update on namespaces.
# custom:
#   rule: kubernetes-namespace-labels
#   grade: medium
package proviso.checks.kubernetes.namespace_labels

import data.proviso.checks.grants

matches := grants.permitting([{
	"verbs": ["patch", "update"],
	"group": "",
	"resources": ["namespaces"],
}])
