# METADATA
# title: The built-in policy
# description: |
#   The policy "rbac" permits what a user's roles possess. The facts that forbid
#   apply even where that policy is turned off, and see every role that is held.
package proviso.builtin

import data.proviso.index
import data.proviso.rbac
import data.proviso.session

permit if rbac.granted(input.user, input.action, input.object)

forbid if {
	some role in session.held(input.user, input.namespace)
	session.covers(index.role_prohibitions[role], input.action, input.object)
}

forbid if session.covers(index.user_prohibitions[input.user], input.action, input.object)
