package edit

import (
	"cmp"
	"strings"
)

// habit is how the file writes the lists or mappings of one shape.
type habit struct {
	spread bool // one entry a line
	flush  bool // a YAML list is not indented under its key
	padded bool // { a }, with blanks inside
	array  bool // a Rego list is no set
	quote  byte // the mark around its keys or items
}

// shape is a path without its names, so that one user's roles are like another's.
func shape(path []string) string {
	var parts []string
	for i, key := range path {
		if depth := i + 1; depth != sectionDepth && depth != fieldDepth {
			key = "*"
		}
		parts = append(parts, key)
	}
	return strings.Join(parts, "/")
}

const anyList = "any list"

func newWriter(p *page, s syntax, roots []*node) *writer {
	w := &writer{syntax: s, habits: map[string]habit{}}
	for _, root := range roots {
		root.walk(func(n *node) { w.learn(p, n) })
	}
	w.step = cmp.Or(w.step, map[bool]string{true: "\t", false: "  "}[s == regoSyntax])
	return w
}

func (w *writer) learn(p *page, n *node) {
	last := n.last()
	if last == nil || n.layout == ruled || last.parent != n {
		return
	}
	h := habitOf(p, n)
	if h.spread && n.owner != nil && p.startsLine(n.owner.start) {
		step, _ := strings.CutPrefix(p.indent(last.start), p.indent(n.owner.start))
		w.step = cmp.Or(w.step, step)
		h.flush = step == ""
	}
	if w.syntax == jsonSyntax && n.owner == nil {
		w.compact = last.key != nil && last.value.start == last.key.end+1
	}
	path := n.path()
	w.habits[shape(path)] = h
	if n.kind == list && len(path) >= fieldDepth {
		w.habits[anyList] = h
	}
}

// habitOf takes a node with entries.
func habitOf(p *page, n *node) habit {
	last := n.last()
	h := habit{spread: n.layout == block || p.startsLine(last.start), array: !n.set}
	h.padded = n.layout == bracketed && p.has(n.start+1, " ")
	if name := cmp.Or(last.key, last.value); name.kind == scalar && name.end > name.start {
		// Quotes that the name needs say nothing of the author's taste.
		if mark := p.text[name.start]; mark == '\'' || mark == '"' && plainInYAML(name.text) {
			h.quote = mark
		}
	}
	return h
}

func (w *writer) habit(n *node, path []string) habit {
	h, known := w.habits[shape(path)]
	switch {
	case known:
	case n.kind == list && len(path) >= fieldDepth:
		h = w.habits[anyList]
	default:
		isRule := len(path) > sectionDepth && (path[0] == "constraints" || path[0] == "expect")
		h.spread = !isRule && w.syntax != regoSyntax
	}
	// In a value, unlike in a list of names, order and repeats count.
	h.array = h.array || !n.set
	return h
}
