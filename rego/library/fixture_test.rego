package proviso.fixture

_pattern(expression, prefix, global) := {
	"action": "^read$", "object": expression, "prefix": prefix,
	"namespace": "", "global": global,
}

# Ann is a boss, and so a clerk. Ben is a clerk in Paris only. Cy holds no role.
index := {
	"users": {"ann": {"": ["boss", "clerk"]}, "ben": {"": [], "paris": ["clerk"]}, "cy": {"": []}},
	"groups": {"staff": {"": ["clerk"]}},
	"roles": {"boss": {"": ["boss", "clerk"]}, "clerk": {"": ["clerk"]}},
	"implicit": [],
	"role_grants": {
		"boss": {"literal": {"loans": {"approve": [""]}}},
		"clerk": {
			"literal": {"keys": {"use": ["paris"]}},
			"patterns": [_pattern("^docs/.*$", "docs/", false), _pattern("^/healthz$", "/healthz", true)],
		},
	},
	"role_prohibitions": {"boss": {"literal": {"docs/pay": {"read": [""]}}}},
	"user_grants": {"cy": {"literal": {"mail": {"read": [""]}}}},
	"user_prohibitions": {"ben": {"literal": {"docs/ben": {"read": [""]}}}},
	"possessed": {"literal": {"loans": {"approve": [""]}}, "patterns": [_pattern("^docs/.*$", "docs/", false)]},
}

_policy := {"exclusive": false, "asks": false, "defaults": {}}

# The policies govern the vault. Tests say what their rules come to.
plan := {
	"rbac": true, "has_prohibitions": true, "require_active_roles": false, "on_deny": ["sorry"],
	"unstable": `\x{301}`, "stable": {},
	"levels": {}, "admitted": {},
	"literal": {"vault": [{"id": "A", "action": "^open$"}, {"id": "X", "action": "^open$"}]},
	"patterns": [{"id": "D", "action": "^open$", "object": "^va.*$", "prefix": "va"}],
	"policies": {
		"A": object.union(_policy, {
			"needs": {"permit": [], "forbid": ["a.n"]}, "defaults": {"a": {}}, "on_permit": ["log", "tell"],
			"context": [{
				"name": "a.n", "type": "number", "path": ["a", "n"],
				"spellings": [["a.n"], ["a", "n"]], "parents": [["a"]],
			}],
		}),
		"D": object.union(_policy, {"needs": {"delegable": []}, "asks": true}),
		"X": object.union(_policy, {"needs": {"permit": []}, "exclusive": true, "on_permit": ["tell", "lock"]}),
	},
}

ask(user, action, target, more) := object.union(
	{"user": user, "action": action, "object": target, "namespace": ""},
	more,
)
