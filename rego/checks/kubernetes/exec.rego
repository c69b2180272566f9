# METADATA
# title: Can run commands in pods
# description: >-
#   A command in a pod has its secrets and its service account; get is enough over a WebSocket.
#   Remove the subresource, or name the pods with resourceNames.
# custom:
#   rule: kubernetes-exec
#   grade: critical
package proviso.checks.kubernetes.exec

import data.proviso.checks.grants

matches := grants.permitting([
	{"verbs": ["create", "get"], "group": "", "resources": ["pods"], "subresource": "exec"},
	{"verbs": ["create", "get"], "group": "", "resources": ["pods"], "subresource": "attach"},
	{"verbs": ["patch", "update"], "group": "", "resources": ["pods"], "subresource": "ephemeralcontainers"},
])
