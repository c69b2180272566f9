# METADATA
# title: Has a wildcard grant
# description: >-
#   A wildcard also grants the verbs, resources and API groups that are added later. List those that
#   are needed.
# custom:
#   rule: kubernetes-wildcard
#   grade: medium
package proviso.checks.kubernetes.wildcard

import data.proviso.checks.grants

matches contains object.union(grants.example(grant, rank), verdict) if {
	some resource, list in input.grants
	resource != ""
	some grant in list
	rank := narrowness(grant)
	verdict := {"total": rank == 0, "everything": rank == 0, "grade": ["critical", "high", "medium"][rank]}
}

narrowness(grant) := 0 if {
	[grant.verb, grant.resource, grant.group, grant.subresource, grant.named] == ["*", "*", "*", "", false]
} else := 1 if {
	[grant.resource, grant.subresource] == ["*", ""]
} else := 2 if {
	"*" in {grant.verb, grant.resource, grant.group}
}
