package policy

import (
	"maps"
	"slices"
	"strings"

	"github.com/open-policy-agent/opa/v1/ast"
	"go.yaml.in/yaml/v3"

	"github.com/proviso/proviso/reasoner/internal/logic"
)

// This file reads the keys context and defaults of a METADATA block.

var contextTypes = map[string]logic.Type{"string": logic.Text, "number": logic.Number, "boolean": logic.Boolean}

// context reads declarations, which may be nested or dotted. The prefix is the path to the node.
func (m *metadata) context(node *yaml.Node, prefix string) {
	m.each(node, "context", func(key, value *yaml.Node) {
		name := prefix + m.name(key, "a context key")
		path := strings.Split(name, ".")
		varType, known := contextTypes[value.Value]
		overlapping := slices.IndexFunc(m.policy.Context, func(k Key) bool {
			return strings.HasPrefix(name+".", k.Name+".") || strings.HasPrefix(k.Name, name+".")
		})
		switch {
		case value.Kind == yaml.MappingNode:
			m.context(value, name+".")
		case !known:
			hint := hintOrList(value.Value, slices.Sorted(maps.Keys(contextTypes)))
			m.fail(value, "unknown type %q of context key %s%s", value.Value, name, hint)
		case slices.Contains(path, ""):
			m.fail(key, "context key %q has an empty part; write it as a.b", name)
		case overlapping >= 0:
			m.fail(key, "context keys %s and %s overlap; keep one", m.policy.Context[overlapping].Name, name)
		default:
			variable := logic.Var{Name: "context." + name, Type: varType}
			m.policy.Context = append(m.policy.Context, Key{Name: name, Path: path, Type: value.Value, Var: variable})
		}
	})
}

func (m *metadata) defaults(node *yaml.Node, prefix string) {
	m.each(node, "defaults", func(key, value *yaml.Node) {
		name := prefix + key.Value
		if value.Kind == yaml.MappingNode {
			m.defaults(value, name+".")
			return
		}
		i := slices.IndexFunc(m.policy.Context, func(k Key) bool { return k.Name == name })
		if i < 0 {
			m.fail(key, "%s has a default and no type; declare it under context", name)
			return
		}
		k := &m.policy.Context[i]
		k.Default = scalar(value)
		if k.Default == nil || !k.Accepts(k.Default) {
			m.fail(value, "the default of %s must be a %s", name, k.Type)
		}
	})
}

func scalar(node *yaml.Node) ast.Value {
	switch node.Tag {
	case "!!str", "!!timestamp":
		return ast.String(node.Value)
	case "!!bool":
		return ast.Boolean(strings.EqualFold(node.Value, "true"))
	case "!!int", "!!float":
		// YAML has numbers that JSON lacks, such as 0x1F and 007.
		value, err := ast.ValueFromReader(strings.NewReader(node.Value))
		if err == nil && value.String() == node.Value {
			return value
		}
	}
	return nil
}
