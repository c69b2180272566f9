# METADATA
# title: Lookups behind the role library
# description: |
#   Not for policies. Closures come precomputed in data.proviso.index, because
#   graph.reachable takes exponential time on diamonds:
#
#     users[NAME], groups[NAME], roles[NAME]              {NAMESPACE: roles}; "" is the rest
#     implicit                                            [{group, user, prefix}]
#     role_grants[NAME], role_prohibitions[NAME],
#     user_grants[NAME], user_prohibitions[NAME],
#     possessed                                           a table
#     all_literal                                         true if no role's grants have patterns
#
#   A table is {literal: {OBJECT: {ACTION: namespaces}}, patterns: [{action,
#   object, prefix, namespace, global}]}. Patterns are regular expressions, and
#   prefix is a cheap test that saves compiling most of them.
package proviso.session

import data.proviso.index

# The request has no namespace, groups or active roles, so a user's roles are one lookup.
plain if {
	input.namespace == ""
	not input.roles
	not input.groups
	index.implicit == []
}

# The user is the requester, and the request names active roles.
names_roles(user) if {
	input.roles
	user == input.user
}

# A role that is defined nowhere has no entry, and stands for itself.
active := {role |
	every_role := held(input.user, input.namespace)
	some senior in input.roles
	senior in every_role
	some role in _juniors(senior)
}

_juniors(role) := within(index.roles[role], input.namespace) if index.roles[role]

_juniors(role) := {role} if not index.roles[role]

held(user, namespace) := {role |
	some scopes in _sources(user)
	some role in within(scopes, namespace)
}

_sources(user) := [index.users[user]] if {
	not input.groups
	index.users[user]
} else := array.concat(
	[scopes | scopes := index.users[user]],
	[index.groups[group] | some group in _groups(user)],
)

_groups(user) := asserted | implicit if {
	asserted := {group |
		user == input.user
		some group in input.groups
	}
	implicit := {entry.group |
		is_string(user)
		user != ""
		some entry in index.implicit
		startswith(user, entry.prefix)
		regex.match(entry.user, user)
	}
}

within(scopes, namespace) := object.get(scopes, namespace, scopes[""])

covers(table, action, object) if table.literal[object][action][_] in {"", input.namespace}

covers(table, action, object) if {
	table.patterns
	patterns(table, action, object) != []
}

patterns(table, action, object) := [pattern |
	is_string(action)
	is_string(object)
	some pattern in table.patterns
	startswith(object, pattern.prefix)
	pattern.namespace in {"", input.namespace}
	regex.match(pattern.action, action)
	regex.match(pattern.object, object)
]

# A Kubernetes non-resource URL is granted only through a role that is held in every namespace.
counts(pattern, _, _) if not pattern.global

counts(_, user, role) if role in held(user, "")
