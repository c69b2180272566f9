# METADATA
# title: Support refunds orders of up to 200
# custom:
#   id: refunds
#   governs: {orders: [refund]}
#   context: {amount: number}
package policies.refunds

import data.proviso.rbac

permit if {
	rbac.holds(input.user, "support-agent")
	input.context.amount <= 200
}
