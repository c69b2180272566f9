package policy

import (
	"errors"
	"maps"
	"slices"
	"strings"

	"github.com/open-policy-agent/opa/v1/ast"
	"go.yaml.in/yaml/v3"

	"github.com/proviso/proviso/internal/wording"
	"github.com/proviso/proviso/reasoner/facts"
	"github.com/proviso/proviso/reasoner/internal/logic"
	"github.com/proviso/proviso/reasoner/internal/workspace"
)

var customKeys = []string{"id", "governs", "exclusive", "context", "defaults", "on_permit", "on_deny"}

var contextTypes = map[string]logic.Type{"string": logic.Text, "number": logic.Number, "boolean": logic.Boolean}

// metadata reads a METADATA block. It parses the YAML again because OPA's reading
// keeps no lines, and turns a name such as 007 into a number.
type metadata struct {
	policy *Policy
	start  facts.Source // the line before the block's first
	faults []error
}

func (m *metadata) fail(at *yaml.Node, format string, args ...any) {
	m.faults = append(m.faults, facts.Errorf(facts.Source{File: m.start.File, Line: m.start.Line + at.Line}, format, args...))
}

func readMetadata(p *Policy, module workspace.Module, block *ast.Annotations) error {
	m := metadata{policy: p, start: Place(block.Location)}
	var lines []string
	for _, line := range strings.Split(module.Text, "\n")[m.start.Line:] {
		line, ok := strings.CutPrefix(strings.TrimLeft(line, " \t"), "#")
		if !ok {
			break
		}
		lines = append(lines, line)
	}
	var document yaml.Node
	if err := yaml.Unmarshal([]byte(strings.Join(lines, "\n")), &document); err != nil || len(document.Content) == 0 {
		return facts.Errorf(m.start, "cannot read the METADATA block as YAML: %v", err)
	}
	p.Title = block.Title
	m.each(document.Content[0], "METADATA", func(key, value *yaml.Node) {
		switch {
		case key.Value == "custom":
			m.custom(value)
		case slices.Contains(customKeys, key.Value):
			m.fail(key, "%q has no effect here; indent it under custom:", key.Value)
		case wording.Hint(key.Value, []string{"custom"}) != "":
			m.fail(key, "unknown key %q in METADATA; did you mean \"custom\"?", key.Value)
		}
	})
	return errors.Join(m.faults...)
}

func (m *metadata) each(node *yaml.Node, what string, do func(key, value *yaml.Node)) {
	if node.Kind != yaml.MappingNode {
		m.fail(node, "%s must be a map, such as {key: value}", what)
		return
	}
	seen := map[string]bool{}
	for pair := range slices.Chunk(node.Content, 2) {
		if seen[pair[0].Value] {
			m.fail(pair[0], "%q stands twice in %s; keep one", pair[0].Value, what)
		}
		seen[pair[0].Value] = true
		do(pair[0], pair[1])
	}
}

func (m *metadata) name(node *yaml.Node, what string) string {
	if node.Kind != yaml.ScalarNode || node.Value == "" {
		m.fail(node, "%s must be a name", what)
	}
	return node.Value
}

func (m *metadata) names(node *yaml.Node, what string) []string {
	if node.Kind != yaml.SequenceNode {
		m.fail(node, "%s must be a list, such as [a, b]", what)
		return nil
	}
	var names []string
	for _, item := range node.Content {
		names = append(names, m.name(item, "each entry of "+what))
	}
	return names
}

func (m *metadata) custom(node *yaml.Node) {
	p := m.policy
	var defaults *yaml.Node
	m.each(node, "custom", func(key, value *yaml.Node) {
		switch key.Value {
		case "id":
			p.ID = m.name(value, "id")
		case "governs":
			m.governs(value)
		case "exclusive":
			if value.Tag != "!!bool" || value.Decode(&p.Exclusive) != nil {
				m.fail(value, "exclusive must be true or false")
			}
		case "context":
			m.context(value, "")
		case "defaults":
			defaults = value
		case "on_permit":
			p.OnPermit = m.names(value, key.Value)
		case "on_deny":
			p.OnDeny = m.names(value, key.Value)
		default:
			m.fail(key, "unknown key %q in custom%s", key.Value, hintOrList(key.Value, customKeys))
		}
	})
	slices.SortFunc(p.Context, func(a, b Key) int { return strings.Compare(a.Name, b.Name) })
	if defaults != nil {
		m.defaults(defaults, "")
	}
}

func hintOrList(name string, known []string) string {
	if hint := wording.Hint(name, known); hint != "" {
		return hint
	}
	return "; use one of " + strings.Join(known, ", ")
}

func (m *metadata) governs(node *yaml.Node) {
	m.each(node, "governs", func(key, value *yaml.Node) {
		object := m.name(key, "an object")
		actions := m.names(value, "the actions on "+object)
		if len(actions) == 0 && value.Kind == yaml.SequenceNode {
			m.fail(value, `no action on %s is governed; name some, or ["*"] for all`, object)
		}
		for _, action := range actions {
			m.policy.Governs = append(m.policy.Governs, facts.Permission{Action: facts.Pattern{Text: action}, Object: facts.Pattern{Text: object}})
		}
	})
	if node.Kind == yaml.MappingNode && len(node.Content) == 0 {
		m.fail(node, `governs is empty; write {object: [actions]}, or {"*": ["*"]} for everything`)
	}
}

func (m *metadata) context(node *yaml.Node, prefix string) {
	m.each(node, "context", func(key, value *yaml.Node) {
		name := prefix + m.name(key, "a context key")
		kind, known := contextTypes[value.Value]
		clash := slices.IndexFunc(m.policy.Context, func(k Key) bool {
			return strings.HasPrefix(name+".", k.Name+".") || strings.HasPrefix(k.Name, name+".")
		})
		switch path := strings.Split(name, "."); {
		case value.Kind == yaml.MappingNode:
			m.context(value, name+".")
		case !known:
			m.fail(value, "unknown type %q of context key %s%s", value.Value, name, hintOrList(value.Value, slices.Sorted(maps.Keys(contextTypes))))
		case slices.Contains(path, ""):
			m.fail(key, "context key %q has an empty part; write it as a.b", name)
		case clash >= 0:
			m.fail(key, "context keys %s and %s overlap; keep one", m.policy.Context[clash].Name, name)
		default:
			m.policy.Context = append(m.policy.Context, Key{Name: name, Path: path, Type: value.Value, Var: logic.Var{Name: "context." + name, Type: kind}})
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
		if value, err := ast.ValueFromReader(strings.NewReader(node.Value)); err == nil && value.String() == node.Value {
			return value
		}
	}
	return nil
}
