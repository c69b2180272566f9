# METADATA
# title: Can impersonate others
# description: >-
#   Whoever impersonates a user, group or service account has its permissions. Remove the verb, or
#   name only less powerful subjects with resourceNames.
# custom:
#   rule: kubernetes-impersonate
#   grade: critical
package proviso.checks.kubernetes.impersonate

import data.proviso.checks.grants

matches := grants.permitting([
	{"verbs": ["impersonate"], "group": "", "resources": ["users", "groups"], "cluster_only": true},
	{"verbs": ["impersonate"], "group": "", "resources": ["serviceaccounts"]},
	{"verbs": ["impersonate"], "group": "", "resources": ["groups"], "name": "system:masters", "cluster_only": true},
	constrained("user-info", ["users", "groups"], true),
	constrained("serviceaccount", ["serviceaccounts"], false),
	constrained("arbitrary-node", ["nodes"], true),
	constrained("associated-node", ["nodes"], true),
])

# Constrained impersonation works only for the requests that a verb impersonate-on:MODE:VERB allows.
constrained(mode, resources, cluster_only) := {
	"verbs": [concat(":", ["impersonate", mode])],
	"group": "authentication.k8s.io",
	"resources": resources,
	"cluster_only": cluster_only,
	"grade": "high",
}
