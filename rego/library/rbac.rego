# METADATA
# title: The role library
# description: |
#   What policies ask about roles. Every answer follows groups, inheritance,
#   patterns, the request's namespace and its active roles.
package proviso.rbac

import data.proviso.index
import data.proviso.session

# False and not undefined, so that `holds(user, role) == false` means what it outcome.
default holds(_, _) := false

default possesses(_, _, _) := false

default granted(_, _, _) := false

default is_user(_) := false

default is_in(_, _) := false

# The common request is one lookup.
holds(user, role) if {
	session.plain
	role in index.users[user][""]
}

holds(user, role) if {
	not session.plain
	role in roles_of(user)
}

roles_of(user) := {role | some role in index.users[user][""]} if {
	session.plain
} else := session.active if {
	session.names_roles(user)
} else := session.held(user, input.namespace)

possesses(role, action, object) if {
	is_string(role)
	some junior in session.within(index.roles[role], input.namespace)
	session.covers(index.role_grants[junior], action, object)
}

granted(user, action, object) if {
	some role in roles_of(user)
	index.role_grants[role].literal[object][action][_] in {"", input.namespace}
	is_string(action)
	is_string(object)
}

granted(user, action, object) if {
	not index.all_literal
	some role in roles_of(user)
	some pattern in session.patterns(index.role_grants[role], action, object)
	session.counts(pattern, user, role)
}

granted(user, action, object) if {
	table := index.user_grants[user]
	not session.names_roles(user)
	session.covers(table, action, object)
}

is_user(user) if index.users[user]

is_in(user, department) if data.facts.users[user].attributes.department == department
