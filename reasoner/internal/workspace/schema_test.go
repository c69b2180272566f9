package workspace_test

import (
	"testing"

	"github.com/santhosh-tekuri/jsonschema/v6"
	"go.yaml.in/yaml/v3"

	"github.com/proviso/proviso/reasoner/internal/workspace"
)

// agree checks that the schema and the loader both give each document its verdict.
func agree(t *testing.T, schemaName, file string, verdicts map[string]bool) {
	t.Helper()
	schema, err := jsonschema.NewCompiler().Compile("../../../schema/" + schemaName)
	if err != nil {
		t.Fatal(err)
	}
	for source, valid := range verdicts {
		var value any
		if err := yaml.Unmarshal([]byte(source), &value); err != nil {
			t.Fatal(err)
		}
		if err := schema.Validate(value); (err == nil) != valid {
			t.Errorf("schema on %s: %v", source, err)
		}
		_, err := workspace.Read(files{file: source, "people.csv": rows}.fs(), workspace.Options{})
		if (err == nil) != valid {
			t.Errorf("loader on %s: %v", source, err)
		}
	}
}

func TestFactsSchema(t *testing.T) {
	agree(t, "facts.schema.json", "facts.yaml", map[string]bool{
		`$schema: facts.schema.json
x-anchors: [1]
users:
  a:
  b: {roles: [r, 7], roles_in: {n: [r]}, attributes: {x: [1]}, permissions: {o: [a]}, forbidden: {o: [a]},
      permissions_in: {n: {o: [a]}}, forbidden_in: {n: {o: [a]}}}
groups: {g: {members: [a], roles: [r], roles_in: {n: [r]}}}
roles:
  r: {inherits: [s], inherits_in: {n: [s]}, sensitivity: 3, permissions: {o: [a]}, forbidden: {o: [a]},
      permissions_in: {n: {o: [a]}}, forbidden_in: {n: {o: [a]}}}
  s: {ratings: {leak: [1, 0, 0, 0, 0], misread: [1, 0, 0, 0, 0], miswrite: [1, 0, 0, 0, 0]}}
  t:
objects: {o: {actions: [a], attributes: {x: y}, damage: {a: 2}}}
constraints:
  - {id: c, exclusive_roles: [r, s], at_most: 1, when: active}
  - {id: d, exclusive_permissions: {o: [a, b]}}
expect:
  - {user: a, action: a, object: o, decision: deny, reason: forbidden, namespace: n, context: {x: 1},
     roles: [r], groups: [g]}
  - {action: a, object: o, only: []}`: true,
		"users: {a: {role: [r]}}":                             false,
		"users: {a: {roles: r}}":                              false,
		"users: {group:a: {}}":                                false,
		"users: {a: {permissions: {o: }}}":                    false,
		"roles: {r: {sensitivity: 6}}":                        false,
		"roles: {r: {ratings: {leak: [1, 0, 0, 0, 0]}}}":      false,
		"objects: {o: {damage: {a: 0}}}":                      false,
		"constraints: [{id: c}]":                              false,
		"constraints: [{exclusive_roles: [a, b]}]":            false,
		"expect: [{user: a, action: a, object: o}]":           false,
		"expect: [{user: a, action: a, object: o, only: []}]": false,
	})
}

func TestSettingsSchema(t *testing.T) {
	agree(t, "settings.schema.json", "proviso.yaml", map[string]bool{
		`{rbac: false, sources: [.], exclude: [x], default_namespace: n, require_active_roles: true,
  on_permit: [a], on_deny: [b],
		  mutex: {window: 2, sensitivity_threshold: 4, risk_threshold: 0.6, slope: 2, weights: [0.5, 0.3, 0.2]},
		  silence: [{rule: r, reason: why, user: "group:g", role: r, namespace: n}]}`: true,
		"": true,
		"mutex: {weights: {leak: 1, misread: 0, miswrite: 0}}": true,
		"targets: [{name: a, paths: [.], namespace: n}]":       true,
		"targets: [{name: a}]":                                 false,
		"targets: [{name: ., paths: [.]}]":                     false,
		"targets: [{name: a, path: .}]":                        false,
		"rbac: 1":                                              false,
		"source: [.]":                                          false,
		"mutex: {window: 1}":                                   false,
		"mutex: {window: 2.5}":                                 false,
		"mutex: {slope: 0}":                                    false,
		"mutex: {risk_threshold: 2}":                           false,
		"mutex: {weights: [1]}":                                false,
		"silence: [{rule: r}]":                                 false,
	})
}
