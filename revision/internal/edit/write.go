package edit

import (
	"slices"
	"strings"
)

type syntax uint8

const (
	yamlSyntax syntax = iota
	jsonSyntax
	regoSyntax
)

// writer spells new values in the manner of the file that they go into.
type writer struct {
	syntax  syntax
	compact bool   // no blank follows a comma or a colon
	step    string // one level of indentation
	styles  map[string]listStyle
}

// position is the place that a value is written at.
type position struct {
	path   []string
	indent string // of the line that its entry starts on
	inline bool   // it is inside brackets on one line
	flow   bool   // it is inside brackets
	quote  byte
}

func (s position) below(e *entry) position {
	key := ""
	if e.key != nil {
		key = e.key.text
	}
	s.path = append(slices.Clip(s.path), key)
	return s
}

func (w *writer) inline(n *node) string { return w.value(n, position{inline: true, flow: true}) }

// value spells a node. A YAML block starts with a line break.
func (w *writer) value(n *node, at position) string {
	if n.kind != list && n.kind != mapping {
		return w.scalar(n, at.quote)
	}
	style := w.styleFor(n, at.path)
	open, closing := w.brackets(n, style)
	if len(n.entries) == 0 {
		return w.empty(n.kind, !style.array)
	}
	inner := position{
		path:   at.path,
		indent: at.indent,
		inline: at.inline || !style.multiline,
		flow:   true,
		quote:  style.quote,
	}
	switch {
	case inner.inline && style.padded:
		return open + " " + w.join(n.entries, inner, w.gap(",")) + " " + closing
	case inner.inline:
		return open + w.join(n.entries, inner, w.gap(",")) + closing
	case w.syntax == yamlSyntax && !at.flow:
		inner.flow = false
		if n.kind == mapping || !style.unindented {
			inner.indent += w.step
		}
		return "\n" + inner.indent + w.join(n.entries, inner, "\n"+inner.indent)
	case w.syntax == regoSyntax:
		closing = ",\n" + at.indent + closing
	default:
		closing = "\n" + at.indent + closing
	}
	inner.indent += w.step
	return open + "\n" + inner.indent + w.join(n.entries, inner, ",\n"+inner.indent) + closing
}

func (w *writer) brackets(n *node, style listStyle) (open, closing string) {
	if n.kind == mapping || w.syntax == regoSyntax && !style.array {
		return "{", "}"
	}
	return "[", "]"
}

func (w *writer) empty(of kind, set bool) string {
	switch {
	case of == mapping:
		return "{}"
	case set && w.syntax == regoSyntax:
		return "set()"
	}
	return "[]"
}

func (w *writer) gap(mark string) string {
	if w.compact {
		return mark
	}
	return mark + " "
}

func (w *writer) join(entries []*entry, at position, separator string) string {
	parts := make([]string, len(entries))
	for i, e := range entries {
		parts[i] = w.entry(e, at)
	}
	return strings.Join(parts, separator)
}

// entry spells an entry of the list or mapping at the spot.
func (w *writer) entry(e *entry, at position) string {
	below := at.below(e)
	switch {
	case e.key != nil:
		below.quote = 0
		value := w.value(e.value, below)
		if strings.HasPrefix(value, "\n") {
			return w.scalar(e.key, at.quote) + ":" + value
		}
		return w.scalar(e.key, at.quote) + w.gap(":") + value
	case at.flow:
		return w.value(e.value, below)
	}
	// The first line of a block goes beside the dash, padded to line up with the others.
	value := w.value(e.value, below)
	if rest, ok := strings.CutPrefix(value, "\n"+at.indent+"  "); ok {
		return "- " + rest
	}
	if strings.HasPrefix(value, "\n") {
		return "- " + w.inline(e.value)
	}
	return "- " + value
}
