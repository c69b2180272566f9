# METADATA
# title: The table of decisions
# description: |
#   What a bundle answers at data.proviso.decision: {decision, reason, obligations,
#   policies}, and error for that reason. The plan adds the workspace's on_permit,
#   on_deny and require_active_roles.
package proviso

import data.proviso.hearing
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
} else := _error([fault.id], sprintf("policy %s needs context.%s to be one %s", [fault.id, fault.key.name, fault.key.type])) if {
	fault := request.mistyped[0]
} else := _error([], sprintf("the user does not hold %s", [concat(", ", hearing.unheld)])) if {
	hearing.unheld != set()
} else := _conclude(hearing.access(request.names)) if {
	not request.names.delegate_to
} else := _own if {
	_own.reason == "error"
} else := _conclude(hearing.delegation(request.names, _permitted)) if {
	request.names.delegate_to
}

_malformed := concat(" ", [
	"a request needs a user, an action and an object, may have namespace, groups, roles, delegate_to and context,",
	"and spells its names in Unicode NFC",
])

# The user's own request is heard only if a delegable rule asks for it.
_own_hearing := hearing.access(object.remove(request.names, {"delegate_to"})) if {
	true in {plan.policies[id].asks | some id in request.policies}
}

_own := _conclude(_own_hearing)

_permitted := "unknown" if {
	_own_hearing.votes[_].says == "missing"
} else if {
	_own.reason == "granted"
} else := false

_error(ids, message) := {
	"decision": "deny", "reason": "error", "policies": ids,
	"obligations": _obligations(ids, "on_deny"), "error": message,
}

_conclude(heard) := _error([vote.id], sprintf("%s %s fails", [vote.id, vote.rule])) if {
	vote := [vote | some vote in heard.votes; vote.says == "error"][0]
} else := _answer(heard, _reason(heard))

_reason(heard) := "forbidden" if {
	_forbidden(heard)
} else := "needs_context" if {
	heard.votes[_].says == "missing"
	_permits(heard, {"yes", "missing"})
	not _denies(heard)
} else := "contradiction" if {
	_permits(heard, {"yes"})
	_denies(heard)
} else := "granted" if {
	_permits(heard, {"yes"})
} else := "no_grant" if {
	_governed(heard)
} else := "ungoverned"

_forbidden(heard) if heard.banned

_forbidden(_) if hearing.clash

_forbidden(heard) if {
	some vote in heard.votes
	vote.rule == "forbid"
	vote.says == "yes"
}

_permits(heard, _) if heard.possesses

_permits(heard, answers) if {
	some vote in heard.votes
	vote.rule != "forbid"
	vote.says in answers
}

_denies(heard) if {
	some vote in heard.votes
	_exclusive(vote)
	vote.says == "no"
}

_exclusive(vote) if {
	vote.rule == "permit"
	plan.policies[vote.id].exclusive
}

_governed(heard) if heard.votes[_].rule != "forbid"

_governed(_) if hearing.possessed

_governed(_) if {
	some id in request.policies
	plan.policies[id].needs.permit
}

_answer(heard, reason) := {
	"decision": object.get({"granted": "permit"}, reason, "deny"),
	"reason": reason,
	"policies": array.concat(ids, ["rbac" | _builtin_decides(heard, reason)]),
	"obligations": _obligations(ids, object.get({"granted": "on_permit", "needs_context": "none"}, reason, "on_deny")),
} if {
	ids := sort({vote.id | some vote in heard.votes; _decides(vote, reason)})
}

_decides(vote, "forbidden") if [vote.rule, vote.says] == ["forbid", "yes"]

_decides(vote, "needs_context") if vote.says == "missing"

_decides(vote, "contradiction") if {
	_exclusive(vote)
	vote.says != "yes"
}

_decides(vote, "granted") if vote.says == "yes"

_decides(vote, "no_grant") if vote.rule != "forbid"

_builtin_decides(heard, "granted") if heard.possesses

_builtin_decides(heard, "forbidden") if heard.banned

_builtin_decides(_, "no_grant") if {
	not request.names.delegate_to
	hearing.possessed
}

_obligations(ids, event) := [activity |
	some i, activity in listed
	not activity in array.slice(listed, 0, i)
] if {
	listed := [activity | some id in ids; some activity in plan.policies[id][event]]
	listed != []
} else := [activity | some activity in plan[event]]
