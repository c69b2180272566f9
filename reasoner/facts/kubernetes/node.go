package kubernetes

import (
	"slices"
	"strings"

	"go.yaml.in/yaml/v3"

	"github.com/proviso/proviso/internal/text"
	"github.com/proviso/proviso/internal/wording"
	"github.com/proviso/proviso/reasoner/facts"
)

// These walk the YAML parser's own nodes, as kubectl does not read YAML as facts are
// read: it allows any tag, a repeated key, and a merge that overrides.

type entry struct {
	key, value *yaml.Node
	merged     bool
}

// mapping is a YAML mapping with its merge keys resolved. Its own entries come first.
type mapping struct {
	entries []entry
}

// get returns nil for a key that is absent or null, which Kubernetes treats alike.
func (m mapping) get(key string) *yaml.Node {
	for _, e := range m.entries {
		if e.key.Value == key {
			return e.value
		}
	}
	return nil
}

func (m mapping) has(key string) bool { return m.get(key) != nil }

// peek returns a string without complaint, for objects that may be none of our business.
func (m mapping) peek(key string) string {
	if n := m.get(key); n != nil {
		return n.Value
	}
	return ""
}

// below returns the mapping at a path of keys, which is empty if there is none.
func (m mapping) below(path ...string) mapping {
	for _, key := range path {
		m = mappingOf(m.get(key))
	}
	return m
}

// word is a string with its place.
type word struct {
	text string
	at   facts.Source
}

func (r *reader) at(n *yaml.Node) facts.Source { return r.manifest.source(n.Line) }

// visit follows an alias. It returns nil for null.
func visit(n *yaml.Node) *yaml.Node {
	if n == nil {
		return nil
	}
	if n.Kind == yaml.AliasNode {
		n = n.Alias
	}
	if n.Tag == "!!null" {
		return nil
	}
	return n
}

// mappingOf is empty for a node of another kind.
func mappingOf(n *yaml.Node) mapping { return mapping{entries(n, false)} }

func entries(n *yaml.Node, inMerge bool) []entry {
	n = visit(n)
	if n == nil || n.Kind != yaml.MappingNode {
		return nil
	}
	var own, merged []entry
	for pair := range slices.Chunk(n.Content, 2) {
		key := visit(pair[0])
		value := visit(pair[1])
		switch {
		case key == nil:
		case key.Tag != "!!merge":
			own = append(own, entry{key, value, inMerge})
		case value != nil && value.Kind == yaml.SequenceNode:
			for _, source := range value.Content {
				merged = append(merged, entries(source, true)...)
			}
		default:
			merged = append(merged, entries(value, true)...)
			// kubectl lets a merge override the keys before it, and YAML does not.
			for i, e := range merged {
				if slices.ContainsFunc(own, func(o entry) bool { return o.key.Value == e.key.Value }) {
					merged[i].merged = false
				}
			}
		}
	}
	return append(own, merged...)
}

// fields returns a mapping in which no key has two values.
func (r *reader) fields(n *yaml.Node, what string) mapping {
	if n != nil && n.Kind != yaml.MappingNode {
		r.fail(r.at(n), "%s must be a mapping of keys to values", what)
	}
	m := mappingOf(n)
	r.unique(m, func(string) bool { return true })
	return m
}

func (r *reader) unique(m mapping, matters func(key string) bool) {
	seen := make(map[string]entry, len(m.entries))
	for _, e := range m.entries {
		first, repeated := seen[e.key.Value]
		if !repeated {
			seen[e.key.Value] = e
		} else if !e.merged && matters(e.key.Value) && !sameScalar(first.value, e.value) {
			r.fail(r.at(e.key),
				"key %q is also given at line %d; keep one of them, or put --- between two objects",
				e.key.Value, first.key.Line)
		}
	}
}

func sameScalar(a, b *yaml.Node) bool {
	return a == b || a != nil && b != nil && a.Kind == yaml.ScalarNode && b.Kind == yaml.ScalarNode &&
		a.Value == b.Value
}

// strict refuses every unknown key, for places where a lost key changes what is granted.
func (r *reader) strict(n *yaml.Node, what string, known ...string) mapping {
	m := r.fields(n, what)
	for _, e := range m.entries {
		if key := e.key.Value; !slices.Contains(known, key) {
			hint := wording.Hint(key, known)
			if hint == "" {
				hint = "; the keys are " + strings.Join(known, ", ")
			}
			r.fail(r.at(e.key), "unknown key %q in %s%s", key, what, hint)
		}
	}
	return m
}

// lenient refuses a misspelled key and warns of any other that is unknown.
func (r *reader) lenient(n *yaml.Node, what string, known ...string) mapping {
	m := r.fields(n, what)
	for _, e := range m.entries {
		key := e.key.Value
		if slices.Contains(known, key) {
			continue
		}
		if hint := wording.Hint(key, known); hint != "" {
			r.fail(r.at(e.key), "unknown key %q in %s%s", key, what, hint)
		} else {
			r.warn(ruleManifest, r.at(e.key),
				"Kubernetes has no key %q in %s, so it has no effect; remove it or check its indentation", key, what)
		}
	}
	return m
}

// list returns the items under a key; a null item is an empty scalar, as it is for Kubernetes.
func (r *reader) list(m mapping, key string) []*yaml.Node {
	n := m.get(key)
	if n == nil {
		return nil
	}
	if n.Kind != yaml.SequenceNode {
		r.fail(r.at(n), "%s must be a list; write %s: [...]", key, key)
		return nil
	}
	var items []*yaml.Node
	for _, item := range n.Content {
		if value := visit(item); value != nil {
			items = append(items, value)
		} else {
			items = append(items, &yaml.Node{Kind: yaml.ScalarNode, Line: item.Line})
		}
	}
	return items
}

func (r *reader) scalar(n *yaml.Node, what string) string {
	switch {
	case n == nil:
		return ""
	case n.Kind != yaml.ScalarNode:
		r.fail(r.at(n), "%s must be a string", what)
	case strings.Contains(n.Value, "{{"):
		r.fail(r.at(n), "%s holds an unrendered Helm template; %s", what, renderChart)
	case n.Tag == "!!binary":
		r.fail(r.at(n), "%s is given as !!binary; write it as plain text", what)
	}
	return text.Name(n.Value)
}

func (r *reader) text(m mapping, key string) string {
	n := m.get(key)
	if n != nil {
		r.checkString(n)
	}
	return r.scalar(n, key)
}

func (r *reader) words(m mapping, key string) []word {
	var words []word
	for _, item := range r.list(m, key) {
		r.checkString(item)
		words = append(words, word{r.scalar(item, "an entry of "+key), r.at(item)})
	}
	return words
}

func (r *reader) labels(m mapping, key string) map[string]string {
	labels := map[string]string{}
	for _, e := range slices.Backward(r.fields(m.get(key), key).entries) {
		labels[r.scalar(e.key, "a label")] = r.scalar(e.value, "a label")
	}
	return labels
}
