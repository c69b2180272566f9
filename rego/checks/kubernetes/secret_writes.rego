# METADATA
# title: Can write secrets
# description: >-
#   Kubernetes fills a secret of the type service-account-token with a token of the account that it
#   names, and the answer to a patch holds the contents of a secret. Name the secrets that are
#   needed with resourceNames, or confine this to a namespace of their own.
# custom:
#   rule: kubernetes-secret-writes
#   grade: high
package proviso.checks.kubernetes.secret_writes

import data.proviso.checks.grants

matches := grants.permitting([{
	"verbs": ["create", "update", "patch"],
	"group": "",
	"resources": ["secrets"],
	"unnamed": true,
}])
