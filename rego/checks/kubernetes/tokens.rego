# METADATA
# title: Can issue service account tokens
# description: >-
#   A token carries all the permissions of its service account. Remove serviceaccounts/token, or
#   name only less powerful accounts with resourceNames.
# custom:
#   rule: kubernetes-tokens
#   grade: critical
package proviso.checks.kubernetes.tokens

import data.proviso.checks.grants

matches := grants.permitting([{
	"verbs": ["create"],
	"group": "",
	"resources": ["serviceaccounts"],
	"subresource": "token",
}])
