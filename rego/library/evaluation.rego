# METADATA
# title: What the policies say about a request
# description: |
#   Not for policies. An evaluation is {results, prohibited, possesses}: the results of the
#   written rules, whether a fact forbids the request, and whether the built-in policy permits it.
#   A result is {id, rule, outcome}, where outcome is "yes", "no", "missing" or "error".
#
#   "proviso bundle" writes data.proviso.compiled.rules[ID][RULE]: its value is that of the
#   policy's rule, and fails holds where OPA would pass over a failing built-in. The plan adds:
#
#     rbac              whether the built-in policy takes part
#     has_prohibitions  whether any fact forbids
#     active_limits     [{roles, at_most}]
#     levels            {ROLE: a number that roles of one sensitivity share}
#     admitted          {"0,0,2": true}, the sorted levels that may be active together
package proviso.evaluation

import data.proviso.builtin
import data.proviso.compiled
import data.proviso.index
import data.proviso.plan
import data.proviso.request
import data.proviso.session

access(asked) := {
	"results": array.concat(_forbids(asked), _results("permit", asked, null)),
	"prohibited": _prohibited(asked),
	"possesses": _possesses(asked),
}

# What forbids the user or the recipient also stops the permission from being passed on.
delegation(asked, permitted) := {
	"results": array.concat(forbids, _results("delegable", asked, permitted)),
	"prohibited": true in {_prohibited(asked), _prohibited(recipient)},
	"possesses": false,
} if {
	recipient := object.union(object.filter(asked, {"action", "object", "namespace"}), {"user": asked.delegate_to})
	forbids := array.concat(_forbids(asked), _forbids(recipient))
}

_forbids(asked) := _results("forbid", object.remove(asked, {"roles"}), null)

_results(rule, asked, permitted) := [result |
	some id in request.policies
	plan.policies[id].needs[rule]
	result := {"id": id, "rule": rule, "outcome": _outcome(id, rule, asked, permitted)}
]

# Each function here has a last branch without a condition, so that no result can drop out.
_outcome(id, rule, asked, permitted) := "missing" if {
	request.lacks(id, rule)
} else := "missing" if {
	permitted == "unknown"
	plan.policies[id].asks
} else := outcome if {
	rule == "delegable"
	seen := object.union(asked, {"context": request.context(id)})
	outcome := _evaluate(id, rule) with input as seen with data.proviso.permitted as permitted
} else := outcome if {
	seen := object.union(asked, {"context": request.context(id)})
	outcome := _evaluate(id, rule) with input as seen
} else := "error"

_evaluate(id, rule) := "error" if {
	compiled.rules[id][rule].fails
} else := "no" if {
	not compiled.rules[id][rule].value
} else := "yes" if {
	compiled.rules[id][rule].value == true
} else := "error"

_prohibited(asked) if {
	plan.has_prohibitions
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

# The active roles that the user does not hold.
unheld contains role if {
	asked := request.names
	asked.roles
	held := session.held(asked.user, asked.namespace) with input as asked
	some role in asked.roles
	not role in held
}

# The active roles break a constraint, or the risk limit.
role_conflict if {
	asked := request.names
	asked.roles
	active := session.active with input as asked
	some limit in plan.active_limits
	count([role | some role in limit.roles; role in active]) > limit.at_most
}

role_conflict if {
	named := {role | some role in request.names.roles}
	levels := sort([plan.levels[role] | some role in named])
	count(levels) > 1
	key := concat(",", [format_int(level, 10) | some level in levels])
	not plan.admitted[key]
}
