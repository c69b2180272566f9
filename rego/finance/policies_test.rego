package finance_test

import data.policies

_index := {
	"users": {"bob": {"": ["manager"]}, "lisa": {"": ["admin"]}, "tom": {"": ["clerk"]}},
	"roles": {role: {"": [role]} | some role, _ in data.facts.roles},
	"implicit": [],
	"role_grants": {name: {"literal": _table(role.permissions)} | some name, role in data.facts.roles},
}

_table(permissions) := {target: {action: [""] | some action in actions} | some target, actions in permissions}

_who(policy, rule, asked) := {user |
	some user in ["bob", "lisa", "tom", "stranger"]
	policies[policy][rule] with input as object.union(asked, {"user": user, "namespace": ""})
		with data.proviso.index as _index
}

test_p1_records_follow_the_roles if {
	_who("access", "permit", {"action": "read"}) == {"bob", "tom"}
	_who("access", "permit", {"action": "modify"}) == {"lisa"}
}

test_p2_administrators_modify if _who("modification", "permit", {}) == {"lisa"}

test_p3_managers_approve_loans if _who("loan", "permit", {}) == {"bob"}

test_p4_users_pass_on_what_they_may_do if {
	everyone := {"bob", "lisa", "tom"}
	_who("delegation", "delegable", {"delegate_to": "tom"}) == everyone with data.proviso.permitted as true
	_who("delegation", "delegable", {"delegate_to": "stranger"}) == set() with data.proviso.permitted as true
	_who("delegation", "delegable", {"delegate_to": "tom"}) == set() with data.proviso.permitted as false
}

test_p5_approvers_are_from_two_departments if {
	_who("co_approval", "permit", {"context": {"co_approver": "lisa"}}) == {"bob", "tom"}
	_who("co_approval", "permit", {"context": {"co_approver": "tom"}}) == {"lisa"}
	_who("co_approval", "permit", {"context": {"co_approver": "stranger"}}) == set()
}
