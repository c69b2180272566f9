# METADATA
# title: Can forge the status of pods or services
# description: >-
#   A pod's status sets its labels and address, and a service's status the addresses of its load
#   balancer, so this diverts traffic or displaces pods. Leave it to the controllers that own them.
# custom:
#   rule: kubernetes-status
#   grade: medium
package proviso.checks.kubernetes.status

import data.proviso.checks.grants

matches := grants.permitting([{
	"verbs": ["patch", "update"],
	"group": "",
	"resources": ["pods", "services"],
	"subresource": "status",
}])
