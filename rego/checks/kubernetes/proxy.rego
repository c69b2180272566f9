# METADATA
# title: Can reach pods through the API server
# description: >-
#   A forwarded port or a proxy passes network policies, and a forwarded port also reaches what
#   listens only inside the pod. Remove the subresource, or name the pods and services with
#   resourceNames.
# custom:
#   rule: kubernetes-proxy
#   grade: medium
package proviso.checks.kubernetes.proxy

import data.proviso.checks.grants

matches := grants.permitting([
	{"verbs": ["create", "get"], "group": "", "resources": ["pods"], "subresource": "portforward", "unnamed": true},
	{
		"verbs": ["create", "get"],
		"group": "",
		"resources": ["pods", "services"],
		"subresource": "proxy",
		"unnamed": true,
	},
])
