# METADATA
# title: Can change aws-auth
# description: >-
#   On Amazon EKS, the config map aws-auth in kube-system maps identities to groups, system:masters
#   among them. Name other config maps with resourceNames, or bind the role outside kube-system.
# custom:
#   rule: kubernetes-aws-auth
#   grade: high
package proviso.checks.kubernetes.aws_auth

import data.proviso.checks.grants

matches := grants.permitting([{
	"verbs": ["update", "patch"],
	"group": "",
	"resources": ["configmaps"],
	"name": "aws-auth",
	"namespace": "kube-system",
}])
