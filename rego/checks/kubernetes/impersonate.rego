# METADATA
# title: Can impersonate others
# description: >-
#   Whoever impersonates a user, group or service account has its permissions. Remove the verb, or
#   name only less powerful subjects with resourceNames.
# custom:
#   rule: kubernetes-impersonate
package proviso.checks.kubernetes.impersonate

import data.proviso.checks.grants

matches := grants.permitting([
	{"verbs": ["impersonate"], "group": "", "resources": ["users", "groups"], "cluster_only": true},
	{"verbs": ["impersonate"], "group": "", "resources": ["serviceaccounts"]},
])
