# METADATA
# title: Can create or change persistent volumes
# description: >-
#   A hostPath volume opens a node's file system to a pod. Grant persistentvolumeclaims instead, and
#   leave volumes to a provisioner.
# custom:
#   rule: kubernetes-volumes
#   grade: high
package proviso.checks.kubernetes.volumes

import data.proviso.checks.grants

matches := grants.permitting([{
	"verbs": ["create", "update", "patch"],
	"group": "",
	"resources": ["persistentvolumes"],
	"cluster_only": true,
}])
