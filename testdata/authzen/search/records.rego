# The users and records come from the interop scenario's data.

# METADATA
# title: Records are open to their owner, their department and managers
# custom:
#   governs: {"record/*": [view, edit, delete]}
package policies.records

import data.proviso.rbac

record := data.facts.objects[input.object].attributes

permit if record.owner == input.user

permit if {
	input.action == "view"
	rbac.is_in(input.user, record.department)
}

permit if {
	input.action == "view"
	record.owner
	rbac.holds(input.user, "manager")
}

permit if {
	input.action == "edit"
	rbac.holds(input.user, "manager")
	rbac.is_in(input.user, record.department)
}
