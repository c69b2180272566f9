# METADATA
# title: The request, as a bundle reads it
# description: |
#   Not for policies. It checks the input, finds the policies that govern it and gives
#   each its context. "proviso bundle" writes what it needs to data.proviso.plan:
#
#     policies[ID]   {exclusive, on_permit, on_deny, asks, needs: {RULE: [KEY]}, defaults,
#                    context: [{name, type, path, spellings, parents}]}
#     literal        {OBJECT: [{id, action}]}, the scopes whose object is a name
#     patterns       [{id, action, object, prefix}], the other scopes
#     unstable       a regular expression for text that may not be in Unicode NFC
#     stable         {NAME: true}, names that match it and are known to be
package proviso.request

import data.proviso.plan

# The request without its context. As in "proviso can", null and empty stand for a key left out.
names := object.union({"namespace": ""}, {key: value |
	some key, value in input
	key != "context"
	not value in {null, "", []}
})

well_formed if {
	is_object(input)
	names.user
	names.action
	names.object
	every key, value in input {
		_allowed(key, value)
	}
}

_allowed(key, value) if {
	key in {"user", "action", "object", "namespace", "delegate_to"}
	_text(value)
}

_allowed(key, value) if {
	key in {"groups", "roles"}

	# No active role could mean none or all, so it is refused.
	[key, value] != ["roles", []]
	is_array(value)
	every name in value {
		_text(name)
	}
}

_allowed("context", value) if is_object(value)

_allowed(key, null) if key in {"namespace", "delegate_to", "groups", "roles", "context"}

# Rego cannot compose accents, so another spelling of a name could slip past what forbids it.
_text(value) if {
	is_string(value)
	regex.match(plan.unstable, value) == false
} else if {
	is_string(value)
	plan.stable[value]
}

policies := sort(_by_name | _by_pattern)

_by_name := {scope.id |
	some scope in plan.literal[input.object]
	regex.match(scope.action, input.action)
}

_by_pattern := {scope.id |
	some scope in plan.patterns
	startswith(input.object, scope.prefix)
	regex.match(scope.object, input.object)
	regex.match(scope.action, input.action)
}

default _context := {}

_context := input.context if is_object(input.context)

# No JSON value is a set, so one can stand for absence.
_found(paths) := [value |
	some path in paths
	value := object.get(_context, path, set())
	value != set()
]

mistyped := [{"id": id, "key": key} |
	some id in policies
	some key in plan.policies[id].context
	not _fits(key)
]

_fits(key) if {
	values := _found(key.spellings)
	count(values) < 2
	every value in values {
		_typed(key.type, value)
	}
	every parent in _found(key.parents) {
		is_object(parent)
	}
}

_typed("string", value) if _text(value)

_typed("boolean", value) if is_boolean(value)

# Arithmetic on 1e999999999 does not end.
_typed("number", value) if {
	is_number(value)
	regex.match(`.{401}|[eE][+-]?0*[1-9][0-9]{3}`, json.marshal(value)) == false
}

# Left undefined, a missing value would quietly turn off a forbid that reads it.
lacks(id, rule) if {
	some key in plan.policies[id].context
	key.name in plan.policies[id].needs[rule]
	_found(key.spellings) == []
}

# A policy sees the keys that it declares, nested, over its own defaults.
context(id) := json.patch(plan.policies[id].defaults, [{"op": "add", "path": key.path, "value": value} |
	some key in plan.policies[id].context
	some value in _found(key.spellings)
])
