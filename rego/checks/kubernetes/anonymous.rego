# METADATA
# title: Is open to anonymous requests
# description: >-
#   Anyone who can reach the API server has this, without credentials. Bind the role to
#   system:authenticated or to a narrower group.
# custom:
#   rule: kubernetes-anonymous
#   grade: high
package proviso.checks.kubernetes.anonymous

import data.proviso.checks.grants

subjects := {"system:anonymous", "group:system:unauthenticated"}

matches contains grants.example(grant, 0) if {
	some list in input.grants
	some grant in list
	not public(grant)
}

# Every cluster lets anyone ask for its health and version.
public(grant) if {
	grant.verb == "get"
	grant.url in {"/healthz", "/livez", "/readyz", "/version", "/version/"}
}

# A default role is judged by its rules.
public(grant) if grant.built_in
