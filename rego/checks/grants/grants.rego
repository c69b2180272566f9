# METADATA
# title: Matching for the Kubernetes checks
# description: |
#   input.grants maps a resource to the distinct grants on it, each
#   {id, verb, resource, group, subresource, named, name}. The grants under "" have a
#   url instead, or the name of a default role under built_in, or under external the
#   name of a role whose rules are unknown.
#
#   A check gives its rule and its grade in its METADATA, and defines `matches`, a set of
#   objects. Each has the id of a risky `grant`, a `rank`, and a request that the grant
#   permits: `action` with `resource`, `group`, `subresource` and `name`, or with `url`.
#   Of a role's gravest matches, the one of lowest rank is reported. A match may also have:
#
#     grade         in place of the check's
#     cluster_only  it needs a ClusterRoleBinding
#     namespace     kube-system, if it needs a binding that holds there
#     whole         the risk is all that the grant permits, and the request is an example
#     everything    its holder may do anything
#     total         it hides the role's other risks
#     sums_up       it hides the other risks in the rules of default roles
#
#   A check that defines `subjects` applies to those alone and is never hidden.
package proviso.checks.grants

# permitting returns the matches for a list of targets, the most telling first. A
# target has verbs, a group and resources, and may have a subresource, a name, a namespace,
# a grade, cluster_only, and unnamed to pass over grants that resourceNames confines.
permitting(targets) := {match |
	some i, target in targets
	some j, resource in target.resources
	some key in [resource, "*"]
	some grant in input.grants[key]
	grant.group in {target.group, "*"}
	subresource := object.get(target, "subresource", "")
	covers_subresource(grant, subresource)
	some k, verb in target.verbs
	grant.verb in {verb, "*"}
	not confined(grant, target, verb)
	match := object.union(object.filter(target, ["name", "namespace", "grade"]), {
		"grant": grant.id,
		"rank": ((i * 10000) + (j * 100)) + k,
		"action": verb,
		"resource": resource,
		"group": target.group,
		"subresource": subresource,
		"cluster_only": object.get(target, "cluster_only", false),
	})
}

covers_subresource(grant, subresource) if grant.subresource == subresource

covers_subresource(grant, _) if {
	grant.resource == "*"
	grant.subresource == ""
}

confined(grant, target, _) if {
	grant.named
	target.unnamed
}

confined(grant, target, _) if {
	grant.named
	grant.name != target.name
}

# A request to create an object names none, so resourceNames never permits it.
confined(grant, target, "create") if {
	grant.named
	not target.subresource
}

# example returns a match with some request that the grant permits.
example(grant, rank) := {"grant": grant.id, "rank": rank, "whole": true} if {
	grant.external
} else := {
	"grant": grant.id,
	"rank": rank,
	"whole": true,
	"action": concrete(grant.verb, "get"),
	"url": concrete_url(grant.url),
	"cluster_only": true,
} if {
	grant.url
} else := {
	"grant": grant.id,
	"rank": rank,
	"whole": true,
	"action": concrete(grant.verb, "delete"),
	"resource": concrete(grant.resource, some_resource(grant)),
	"group": concrete(grant.group, ""),
	"subresource": grant.subresource,
}

some_resource(grant) := "secrets" if {
	grant.group in {"", "*"}
	grant.subresource == ""
} else := "anything"

concrete(value, instead) := instead if {
	value == "*"
} else := value

concrete_url(url) := "/metrics" if {
	trim_right(url, "*") == ""
} else := trim_right(url, "*")
