# METADATA
# title: What the policies say about a request
# description: |
#   Not for policies. A hearing is {votes, banned, possesses}, and a
#   vote is {id, rule, says}, where says is "yes", "no", "missing" or "error".
#
#   "proviso bundle" writes data.proviso.compiled.rules[ID][RULE]: its value is that of the
#   policy's rule, and fails holds where OPA would pass over a failing built-in. The plan adds:
#
#     rbac           whether the built-in policy takes part
#     has_bans       whether any fact forbids
#     active_limits  [{roles, at_most}]
#     levels         {ROLE: a number that roles of one sensitivity share}
#     admitted       {"0,0,2": true}, the sorted levels that may be active together
package proviso.hearing

import data.proviso.builtin
import data.proviso.compiled
import data.proviso.index
import data.proviso.plan
import data.proviso.request
import data.proviso.session

access(asked) := {
	"votes": array.concat(_forbids(asked), _votes("permit", asked, null)),
	"banned": _banned(asked),
	"possesses": _possesses(asked),
}

# What forbids the user or the recipient also stops the permission from being passed on.
delegation(asked, permitted) := {
	"votes": array.concat(array.concat(_forbids(asked), _forbids(recipient)), _votes("delegable", asked, permitted)),
	"banned": true in {_banned(asked), _banned(recipient)},
	"possesses": false,
} if {
	recipient := {"user": asked.delegate_to, "action": asked.action, "object": asked.object, "namespace": asked.namespace}
}

_forbids(asked) := _votes("forbid", object.remove(asked, {"roles"}), null)

_votes(rule, asked, permitted) := [{"id": id, "rule": rule, "says": _says(id, rule, asked, permitted)} |
	some id in request.policies
	plan.policies[id].needs[rule]
]

# Each function here has a last branch without a condition, so that no vote can drop out.
_says(id, rule, asked, permitted) := "missing" if {
	request.lacks(id, rule)
} else := "missing" if {
	permitted == "unknown"
	plan.policies[id].asks
} else := says if {
	rule == "delegable"
	seen := object.union(asked, {"context": request.context(id)})
	says := _outcome(id, rule) with input as seen with data.proviso.permitted as permitted
} else := says if {
	seen := object.union(asked, {"context": request.context(id)})
	says := _outcome(id, rule) with input as seen
} else := "error"

_outcome(id, rule) := "error" if {
	compiled.rules[id][rule].fails
} else := "no" if {
	not compiled.rules[id][rule].value
} else := "yes" if {
	compiled.rules[id][rule].value == true
} else := "error"

_banned(asked) if {
	plan.has_bans
	builtin.forbid with input as asked
} else := false

_possesses(asked) if {
	plan.rbac
	builtin.permit with input as asked
} else := false

# The built-in policy governs what some role or user possesses, in any namespace.
possessed if {
	plan.rbac
	index.possessed.literal[input.object][input.action]
}

possessed if {
	plan.rbac
	some pattern in index.possessed.patterns
	startswith(input.object, pattern.prefix)
	regex.match(pattern.action, input.action)
	regex.match(pattern.object, input.object)
}

unheld contains role if {
	asked := request.names
	asked.roles
	held := session.held(asked.user, asked.namespace) with input as asked
	some role in asked.roles
	not role in held
}

clash if {
	asked := request.names
	asked.roles
	active := session.active with input as asked
	some limit in plan.active_limits
	count([role | some role in limit.roles; role in active]) > limit.at_most
}

clash if {
	named := {role | some role in request.names.roles}
	levels := sort([plan.levels[role] | some role in named])
	count(levels) > 1
	key := concat(",", [format_int(level, 10) | some level in levels])
	not plan.admitted[key]
}
