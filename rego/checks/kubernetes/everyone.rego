# METADATA
# title: Is open to every account
# description: >-
#   Every pod is in this group, and on some hosted clusters so is anyone with an account at the
#   provider. Bind the role to those who need it.
# custom:
#   rule: kubernetes-everyone
#   grade: high
package proviso.checks.kubernetes.everyone

import data.proviso.checks.grants

subjects := {"group:system:authenticated", "group:system:serviceaccounts"}

matches contains grants.example(grant, 0) if {
	some list in input.grants
	some grant in list
	not harmless(grant)
}

# Clusters commonly let everyone read a few objects, and ask about their own access.
harmless(grant) if {
	grant.verb in {"get", "list", "watch"}
	not grant.resource in {"*", "secrets"}
	not grant.subresource in {"attach", "exec", "portforward", "proxy"}
}

harmless(grant) if grant.resource in {"selfsubjectaccessreviews", "selfsubjectreviews", "selfsubjectrulesreviews"}

# A default role is judged by its rules.
harmless(grant) if grant.built_in
