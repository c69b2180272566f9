package proviso.checks.grants_test

import data.proviso.checks.grants

grant(verb, resource, group, subresource) := only(resource, fields(verb, resource, group, subresource, false))

named(verb, resource, group, subresource) := only(resource, fields(verb, resource, group, subresource, true))

called(verb, resource, group, name) := only(resource, values) if {
	values := object.union(fields(verb, resource, group, "", true), {"name": name})
}

built_in(role) := only("", {"built_in": role})

url(path) := only("", {"verb": "get", "url": path})

external(role) := only("", {"external": role})

only(resource, values) := {"grants": {resource: [object.union(values, {"id": 0})]}}

fields(verb, resource, group, subresource, has_name) := {
	"verb": verb,
	"resource": resource,
	"group": group,
	"subresource": subresource,
	"named": has_name,
}

scale := [{"verbs": ["update"], "group": "apps", "resources": ["deployments"], "subresource": "scale"}]

test_wildcard_resource_covers_subresources if {
	count(grants.permitting(scale)) == 1 with input as grant("*", "*", "apps", "")
}

test_resource_does_not_cover_its_subresources if {
	count(grants.permitting(scale)) == 0 with input as grant("*", "deployments", "apps", "")
}

test_core_wildcard_stays_in_its_group if {
	count(grants.permitting(scale)) == 0 with input as grant("*", "*", "", "")
}

test_example_has_no_wildcard if {
	match := grants.example({"id": 0, "verb": "*", "url": "*"}, 0)
	[match.action, match.url] == ["get", "/metrics"]
}
