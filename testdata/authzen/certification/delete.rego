# METADATA
# title: Authors delete records, but only softly
# custom:
#   governs: {"record/*": [delete]}
#   context: {action.soft: boolean}
#   on_permit: [record, notify_owner]
#   on_deny: [record]
package policies.delete

import data.proviso.rbac

permit if {
	rbac.holds(input.user, "author")
	input.context.action.soft
}
