# METADATA
# title: Applicants borrow up to the limit
# custom:
#   id: L1
#   governs: {loans: [borrow]}
#   exclusive: true
#   context: {amount: number, identity: string, flagged: boolean}
#   defaults: {flagged: false}
#   on_permit: [notify, record]
#   on_deny: [record]
package policies.borrowing

import data.proviso.rbac

permit if {
	rbac.holds(input.user, "applicant")
	input.context.identity == "verified"
	input.context.amount <= 5000
}

forbid if input.context.flagged
