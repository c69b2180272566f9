# METADATA
# title: Can reach the kubelet API
# description: >-
#   Even get on nodes/proxy runs commands in every pod of a node, past admission control and the
#   audit log. Grant nodes/metrics or nodes/stats instead.
# custom:
#   rule: kubernetes-node-proxy
#   grade: critical
package proviso.checks.kubernetes.node_proxy

import data.proviso.checks.grants

matches := grants.permitting([{
	"verbs": ["get", "create"],
	"group": "",
	"resources": ["nodes"],
	"subresource": "proxy",
	"cluster_only": true,
}])
