# METADATA
# title: Holds a powerful built-in role
# description: >-
#   The role is not in the workspace, but in every cluster cluster-admin may do anything, and admin
#   and edit read secrets and run pods. Bind a role that has only what is needed.
# custom:
#   rule: kubernetes-powerful-role
package proviso.checks.kubernetes.powerful_role

import data.proviso.checks.grants

matches contains grants.example(grant, 0) if {
	some grant in input.grants[""]
	grant.external in {"cluster-admin", "admin", "edit"}
}
