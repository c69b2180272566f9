package policy

import (
	"errors"
	"slices"
	"strings"

	"github.com/open-policy-agent/opa/v1/ast"
	"go.yaml.in/yaml/v3"

	"github.com/proviso/proviso/internal/wording"
	"github.com/proviso/proviso/reasoner/facts"
)

var customKeys = []string{"id", "governs", "exclusive", "context", "defaults", "on_permit", "on_deny"}

// metadata reads a METADATA block. It parses the YAML again because OPA's reading
// keeps no lines, and turns a name such as 007 into a number.
type metadata struct {
	policy *Policy
	start  facts.Source // of the line "# METADATA"
	faults []error
}

func (m *metadata) fail(at *yaml.Node, format string, args ...any) {
	source := facts.Source{File: m.start.File, Line: m.start.Line + at.Line}
	m.faults = append(m.faults, facts.Errorf(source, format, args...))
}

func readMetadata(p *Policy, module Module, block *ast.Annotations) error {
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
	err := yaml.Unmarshal([]byte(strings.Join(lines, "\n")), &document)
	if err != nil || len(document.Content) == 0 {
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

func (m *metadata) governs(node *yaml.Node) {
	m.each(node, "governs", func(key, value *yaml.Node) {
		object := m.name(key, "an object")
		actions := m.names(value, "the actions on "+object)
		if len(actions) == 0 && value.Kind == yaml.SequenceNode {
			m.fail(value, `no action on %s is governed; name some, or ["*"] for all`, object)
		}
		for _, action := range actions {
			permission := facts.Permission{Action: facts.Pattern{Text: action}, Object: facts.Pattern{Text: object}}
			m.policy.Governs = append(m.policy.Governs, permission)
		}
	})
	if node.Kind == yaml.MappingNode && len(node.Content) == 0 {
		m.fail(node, `governs is empty; write {object: [actions]}, or {"*": ["*"]} for everything`)
	}
}
