# METADATA
# title: Can read secrets
# description: >-
#   Listing and watching return the contents too, among them the tokens of service accounts. Name
#   the secrets that are needed with resourceNames, or move them to a namespace of their own.
# custom:
#   rule: kubernetes-secrets
#   grade: critical
package proviso.checks.kubernetes.secrets

import data.proviso.checks.grants

matches := grants.permitting([{
	"verbs": ["get", "list", "watch"],
	"group": "",
	"resources": ["secrets"],
	"unnamed": true,
}])
