# METADATA
# title: Authors write active records, and administrators archived ones
# description: What the caller says of the subject or the record counts beside the facts.
# custom:
#   governs: {"record/*": [write]}
#   context: {subject.role: string, resource.status: string}
#   defaults: {subject.role: "", resource.status: ""}
package policies.write

import data.proviso.rbac

archived if input.context.resource.status == "archived"

archived if data.facts.objects[input.object].attributes.status == "archived"

administers if input.context.subject.role == "admin"

administers if rbac.holds(input.user, "admin")

permit if {
	not archived
	rbac.holds(input.user, "author")
}

permit if {
	archived
	administers
}
