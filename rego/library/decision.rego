# METADATA
# title: The table of decisions
# description: |
#   What a bundle answers at data.proviso.decision: {decision, reason, obligations,
#   policies}, and error for that reason. The plan adds the workspace's on_permit,
#   on_deny and require_active_roles.
package proviso

import data.proviso.evaluation
import data.proviso.plan
import data.proviso.request

default decision := {
	"decision": "deny", "reason": "error", "obligations": [], "policies": [],
	"error": "the request could not be decided",
}

decision := _error([], _malformed) if {
	not request.well_formed
} else := _error([], "require_active_roles is set, so a request must name the roles that are active") if {
	plan.require_active_roles
	not request.names.roles
} else := _error([fault.id], message) if {
	fault := request.mistyped[0]
	message := sprintf("policy %s needs context.%s to be one %s", [fault.id, fault.key.name, fault.key.type])
} else := _error([], sprintf("the user does not hold %s", [concat(", ", evaluation.unheld)])) if {
	evaluation.unheld != set()
} else := _conclude(evaluation.access(request.names)) if {
	not request.names.delegate_to
} else := _own if {
	_own.reason == "error"
} else := _conclude(evaluation.delegation(request.names, _permitted)) if {
	request.names.delegate_to
}

_malformed := concat(" ", [
	"a request needs a user, an action and an object, may have namespace, groups, roles, delegate_to and context,",
	"and spells its names in Unicode NFC",
])

# The user's own request is evaluated only if a delegable rule asks for it.
_own_evaluation := evaluation.access(object.remove(request.names, {"delegate_to"})) if {
	true in {plan.policies[id].asks | some id in request.policies}
}

_own := _conclude(_own_evaluation)

_permitted := "unknown" if {
	_own_evaluation.results[_].outcome == "missing"
} else if {
	_own.reason == "granted"
} else := false

_error(ids, message) := {
	"decision": "deny", "reason": "error", "policies": ids,
	"obligations": _obligations(ids, "on_deny"), "error": message,
}

_conclude(evaluated) := _error([result.id], sprintf("%s %s fails", [result.id, result.rule])) if {
	result := [result | some result in evaluated.results; result.outcome == "error"][0]
} else := _answer(evaluated, _reason(evaluated))

_reason(evaluated) := "forbidden" if {
	_forbidden(evaluated)
} else := "needs_context" if {
	evaluated.results[_].outcome == "missing"
	_permits(evaluated, {"yes", "missing"})
	not _denies(evaluated)
} else := "contradiction" if {
	_permits(evaluated, {"yes"})
	_denies(evaluated)
} else := "granted" if {
	_permits(evaluated, {"yes"})
} else := "no_grant" if {
	_governed(evaluated)
} else := "ungoverned"

_forbidden(evaluated) if evaluated.prohibited

_forbidden(_) if evaluation.role_conflict

_forbidden(evaluated) if {
	some result in evaluated.results
	result.rule == "forbid"
	result.outcome == "yes"
}

_permits(evaluated, _) if evaluated.possesses

_permits(evaluated, answers) if {
	some result in evaluated.results
	result.rule != "forbid"
	result.outcome in answers
}

_denies(evaluated) if {
	some result in evaluated.results
	_exclusive(result)
	result.outcome == "no"
}

_exclusive(result) if {
	result.rule == "permit"
	plan.policies[result.id].exclusive
}

_governed(evaluated) if evaluated.results[_].rule != "forbid"

_governed(_) if evaluation.possessed

_governed(_) if {
	some id in request.policies
	plan.policies[id].needs.permit
}

_answer(evaluated, reason) := {
	"decision": object.get({"granted": "permit"}, reason, "deny"),
	"reason": reason,
	"policies": array.concat(ids, ["rbac" | _builtin_decides(evaluated, reason)]),
	"obligations": _obligations(ids, event),
} if {
	event := object.get({"granted": "on_permit", "needs_context": "none"}, reason, "on_deny")
	ids := sort({result.id | some result in evaluated.results; _decides(result, reason)})
}

_decides(result, "forbidden") if [result.rule, result.outcome] == ["forbid", "yes"]

_decides(result, "needs_context") if result.outcome == "missing"

_decides(result, "contradiction") if {
	_exclusive(result)
	result.outcome != "yes"
}

_decides(result, "granted") if result.outcome == "yes"

_decides(result, "no_grant") if result.rule != "forbid"

_builtin_decides(evaluated, "granted") if evaluated.possesses

_builtin_decides(evaluated, "forbidden") if evaluated.prohibited

_builtin_decides(_, "no_grant") if {
	not request.names.delegate_to
	evaluation.possessed
}

_obligations(ids, event) := [activity |
	some i, activity in listed
	not activity in array.slice(listed, 0, i)
] if {
	listed := [activity | some id in ids; some activity in plan.policies[id][event]]
	listed != []
} else := [activity | some activity in plan[event]]
