# METADATA
# title: Holds a powerful built-in role
# description: >-
#   In every cluster cluster-admin may do anything, and admin and edit read secrets, run pods and act
#   as any service account of a namespace. Bind a role that has only what is needed.
# custom:
#   rule: kubernetes-powerful-role
#   grade: critical
package proviso.checks.kubernetes.powerful_role

matches contains match if {
	some grant in input.grants[""]
	grant.built_in in {"cluster-admin", "admin", "edit"}
	match := {
		"grant": grant.id,
		"rank": 0,
		"action": "get",
		"resource": "secrets",
		"sums_up": true,
		"everything": grant.built_in == "cluster-admin",
	}
}

# A file in another format defines a role of that name, so the rules that it has in the cluster are not known.
matches contains {"grant": grant.id, "rank": 1} if {
	some grant in input.grants[""]
	grant.external in {"cluster-admin", "admin", "edit"}
}
