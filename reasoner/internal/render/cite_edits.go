package render

import (
	"cmp"
	"strings"

	"go.yaml.in/yaml/v3"

	"github.com/proviso/proviso/reasoner/facts"
)

// citeEdits cites the rules, subjects and role that the original lacks at the patch or value that brings them.
func (s *sources) citeEdits(c citations, object, original *yaml.Node) {
	name := field(original, "metadata", "name").Value
	cite := func(n, before *yaml.Node, pointer string) {
		if e, ok := s.findEdit(n, before, pointer, name); ok {
			c.citeEdit(n, e)
		}
	}
	for _, key := range accessLists {
		before := field(original, key).Content
		unchanged := map[string]bool{}
		for _, item := range before {
			unchanged[fingerprint(item)] = true
		}
		for _, item := range field(object, key).Content {
			if !unchanged[fingerprint(item)] {
				cite(item, closest(item, before), key)
			}
		}
	}
	role := field(object, "roleRef")
	if role.Kind != 0 && fingerprint(role) != fingerprint(field(original, "roleRef")) {
		cite(role, field(original, "roleRef"), "roleRef")
	}
}

func (c citations) citeEdit(n *yaml.Node, e edit) {
	walk(n, func(part *yaml.Node) { c[part.Line] = e.place(e.node.Line) })
	c.align(n, e.node, e.place)
}

// findEdit looks for a value as a whole, and then for a JSON patch that sets a part of it below a key.
func (s *sources) findEdit(n, before *yaml.Node, key, objectName string) (edit, bool) {
	if s.edits == nil {
		s.indexEdits()
	}
	candidates := s.edits[fingerprint(n)]
	var known []string
	if before != nil {
		known = leaves(before)
	}
	for _, leaf := range leaves(n) {
		if len(candidates) == 0 && !has(known, leaf) {
			_, value, _ := strings.Cut(leaf, "=")
			candidates = s.edits[key+" "+value]
		}
	}
	for _, e := range candidates {
		patched := cmp.Or(field(e.context, "target", "name").Value, field(e.context, "metadata", "name").Value)
		if patched == objectName {
			return e, true
		}
	}
	if len(candidates) == 0 {
		return edit{}, false
	}
	return candidates[0], true
}

func (s *sources) indexEdits() {
	s.edits = map[string][]edit{}
	for _, name := range s.editFiles {
		for _, document := range s.parsed(name) {
			s.index(document, document, inFile(name))
		}
	}
}

func (s *sources) index(n, context *yaml.Node, place placer) {
	add := func(key string, n *yaml.Node) { s.edits[key] = append(s.edits[key], edit{n, place, context}) }
	if field(n, "target").Kind != 0 || field(n, "metadata", "name").Value != "" && field(context, "target").Kind == 0 {
		context = n
	}
	switch {
	case n.Kind == yaml.MappingNode:
		add(fingerprint(n), n)
		key, _, _ := strings.Cut(strings.TrimPrefix(field(n, "path").Value, "/"), "/")
		walk(field(n, "value"), func(part *yaml.Node) {
			if part.Kind == yaml.ScalarNode {
				add(key+" "+part.Value, part)
			}
		})
	case n.Kind == yaml.ScalarNode && strings.Contains(n.Value, ": "):
		// A patch inside a string keeps its lines only if the string is a literal block.
		inner := func(line int) facts.Source {
			if n.Style != yaml.LiteralStyle {
				line = 0
			}
			return place(n.Line + line)
		}
		for _, document := range parse(n.Value) {
			if document.Kind != yaml.ScalarNode {
				s.index(document, context, inner)
			}
		}
	}
	for _, key := range accessLists {
		for _, item := range field(n, key).Content {
			if item.Kind == yaml.ScalarNode {
				add(fingerprint(item), item)
			}
		}
	}
	for _, child := range n.Content {
		s.index(child, context, place)
	}
}
