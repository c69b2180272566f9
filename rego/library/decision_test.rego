package proviso.decision_test

import data.proviso.fixture

_yes := {"value": true}

_both := {"A": {"permit": _yes}, "X": {"permit": _yes}}

_under(plan, asked, rules) := decision if {
	decision := data.proviso.decision with input as asked
		with data.proviso.index as fixture.index
		with data.proviso.plan as object.union(fixture.plan, plan)
		with data.proviso.compiled.rules as rules
}

_reason(user, action, target, more) := _under({}, fixture.ask(user, action, target, more), {}).reason

_vault(more, rules) := _under({}, asked, rules) if {
	asked := fixture.ask("ann", "open", "vault", object.union({"context": {"a.n": 1}}, more))
}

_and(rules) := object.union(_both, rules)

test_granted_has_each_obligation_once if {
	_vault({}, _both) == {
		"decision": "permit", "reason": "granted",
		"policies": ["A", "X"], "obligations": ["log", "tell", "lock"],
	}
}

test_contradiction if {
	_vault({}, {"A": {"permit": _yes}}) == {
		"decision": "deny", "reason": "contradiction",
		"policies": ["X"], "obligations": ["sorry"],
	}
}

test_no_grant_and_ungoverned if {
	_vault({}, {}).reason == "no_grant"
	_reason("cy", "approve", "loans", {}) == "no_grant"
	_reason("cy", "read", "docs/a", {}) == "no_grant"
	_reason("ann", "paint", "loans", {}) == "ungoverned"
}

test_a_forbid_beats_every_permit if {
	_vault({}, _and({"A": {"forbid": _yes}})).reason == "forbidden"
	_vault({}, _and({"A": {"forbid": {"value": false}}})).reason == "granted"
	_reason("ann", "read", "docs/pay", {}) == "forbidden"
}

test_a_failure_beats_everything if {
	_vault({}, _and({"A": {"forbid": _yes}, "X": {"permit": {"fails": true}}})).reason == "error"
	_vault({}, _and({"A": {"forbid": {"value": 0}}})).reason == "error"
}

test_missing_context_denies_without_obligations if {
	_vault({"context": null}, _both) == {
		"decision": "deny", "reason": "needs_context",
		"policies": ["A"], "obligations": [],
	}
}

test_mistyped_context_is_an_error if {
	every context in [{"a.n": "1"}, {"a.n": null}, {"a": 1}, {"a": {"n": 1}}] {
		_vault({"context": context}, _both).reason == "error"
	}
}

test_a_policy_sees_its_own_keys_nested if {
	context := data.proviso.request.context("A") with input as {"context": {"a.n": 1, "b": 2}}
		with data.proviso.plan as fixture.plan
	context == {"a": {"n": 1}}
}

test_malformed_requests if {
	every more in [{"user": ""}, {"user": 1}, {"role": ["clerk"]}, {"roles": "clerk"}, {"namespace": "e\u0301"}] {
		_reason("ann", "approve", "loans", more) == "error"
	}
}

test_the_built_in_policy_can_be_off if {
	asked := {"user": "ann", "action": "approve", "object": "loans"}
	_under({}, asked, {}).policies == ["rbac"]
	_under({"rbac": false}, asked, {}).reason == "ungoverned"
}

test_active_roles if {
	asked := fixture.ask("ann", "approve", "loans", {"roles": ["boss", "clerk"]})
	levels := {"boss": 1, "clerk": 0}
	_under({"require_active_roles": true}, asked, {}).reason == "granted"
	_under({"require_active_roles": true}, object.remove(asked, {"roles"}), {}).reason == "error"
	_under({"active_limits": [{"roles": ["boss", "clerk"], "at_most": 1}]}, asked, {}).reason == "forbidden"
	_under({"levels": levels}, asked, {}).reason == "forbidden"
	_under({"levels": levels, "admitted": {"0,1": true}}, asked, {}).reason == "granted"
	_reason("cy", "read", "mail", {"roles": ["boss"]}) == "error"
}

test_delegation if {
	_vault({"delegate_to": "cy"}, {"D": {"delegable": _yes}}).policies == ["D"]
	_vault({"delegate_to": "cy"}, {"D": {"delegable": _yes}}).reason == "granted"
	_vault({"delegate_to": "cy"}, _both).reason == "no_grant"
	_reason("ann", "read", "docs/ben", {"delegate_to": "ben"}) == "forbidden"
}
