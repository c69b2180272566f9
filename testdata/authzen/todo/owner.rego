# METADATA
# title: Editors change and delete their own todos
# custom:
#   governs: {"todo/*": [can_update_todo, can_delete_todo]}
#   context: {resource.ownerID: string}
package policies.owner

import data.proviso.rbac

permit if {
	rbac.holds(input.user, "editor")
	input.context.resource.ownerID == data.facts.users[input.user].attributes.email
}
