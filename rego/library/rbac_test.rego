package proviso.rbac_test

import data.proviso.builtin
import data.proviso.fixture
import data.proviso.rbac

_roles(user, more) := roles if {
	asked := fixture.ask("ann", "", "", more)
	roles := {role | some role in ["boss", "clerk"]; rbac.holds(user, role)} with input as asked
		with data.proviso.index as fixture.index
}

_builtin(user, action, target, more) := outcome if {
	asked := fixture.ask(user, action, target, more)
	outcome := {"permit" | builtin.permit} | {"forbid" | builtin.forbid} with input as asked
		with data.proviso.index as fixture.index
}

test_roles_follow_inheritance_and_namespaces if {
	_roles("ann", {}) == {"boss", "clerk"}
	_roles("ann", {"namespace": "paris"}) == {"boss", "clerk"}
	_roles("ben", {}) == set()
	_roles("ben", {"namespace": "paris"}) == {"clerk"}
	_roles("nobody", {}) == set()
}

test_active_roles_narrow_only_the_asking_user if {
	_roles("ann", {"roles": ["clerk"]}) == {"clerk"}
	_roles("ann", {"roles": ["boss"]}) == {"boss", "clerk"}
	_roles("ben", {"roles": ["boss"], "namespace": "paris"}) == {"clerk"}
}

test_asserted_groups_count_only_for_the_asking_user if {
	_builtin("cy", "read", "docs/a", {"groups": ["staff", "unknown"]}) == {"permit"}
	_roles("cy", {"groups": ["staff"]}) == set()
}

test_implicit_groups if {
	index := object.union(fixture.index, {"implicit": [{"group": "staff", "user": "^svc-.*$", "prefix": "svc-"}]})
	held := [user | some user in ["svc-a", "cy"]; rbac.holds(user, "clerk")] with input as {"namespace": ""}
		with data.proviso.index as index
	held == ["svc-a"]
}

test_grants if {
	_builtin("ann", "approve", "loans", {}) == {"permit"}
	_builtin("ann", "read", "docs/a", {}) == {"permit"}
	_builtin("ann", "write", "docs/a", {}) == set()
	_builtin("ann", "use", "keys", {}) == set()
	_builtin("ann", "use", "keys", {"namespace": "paris"}) == {"permit"}
	_builtin("ann", "approve", "loans", {"roles": ["clerk"]}) == set()
}

test_direct_grants_lapse_with_active_roles if {
	_builtin("cy", "read", "mail", {}) == {"permit"}
	_builtin("cy", "read", "mail", {"groups": ["staff"], "roles": ["clerk"]}) == set()
}

test_a_url_needs_a_role_held_everywhere if {
	_builtin("ann", "read", "/healthz", {"namespace": "paris"}) == {"permit"}
	_builtin("ben", "read", "/healthz", {"namespace": "paris"}) == set()
}

test_bans_see_every_held_role if {
	_builtin("ann", "read", "docs/pay", {"roles": ["clerk"]}) == {"permit", "forbid"}
	_builtin("ben", "read", "docs/ben", {}) == {"forbid"}
}

test_possesses_follows_juniors if {
	found := [[role, action] |
		some role in ["boss", "clerk", 7]
		some action, target in {"approve": "loans", "read": "docs/a"}
		rbac.possesses(role, action, target)
	] with input as {"namespace": ""} with data.proviso.index as fixture.index
	found == [["boss", "approve"], ["boss", "read"], ["clerk", "read"]]
}

test_users_and_departments if {
	rbac.is_user("cy") with data.proviso.index as fixture.index
	not rbac.is_user("nobody") with data.proviso.index as fixture.index
	users := {"ann": {"attributes": {"department": "it"}}}
	rbac.is_in("ann", "it") with data.facts.users as users
	not rbac.is_in("ann", "hr") with data.facts.users as users
}
