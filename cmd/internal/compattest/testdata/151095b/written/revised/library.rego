# METADATA
# title: Calls each function of the role library
# custom:
#   governs: {vault: [open]}
package policies.library

import data.proviso.rbac

permit if {
	rbac.is_user(input.user)
	rbac.is_in(input.user, "it")
	rbac.holds(input.user, "clerk")
	rbac.granted(input.user, "read", "reports")
	some role in rbac.roles_of(input.user)
	rbac.possesses(role, "approve", "loans")
	data.facts.users[input.user].attributes.level == 3
}

delegable if data.proviso.permitted
