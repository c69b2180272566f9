package edit

import (
	"cmp"
	"strings"
)

// listStyle is how the file writes the lists or mappings of one shape. New entries imitate it.
type listStyle struct {
	multiline  bool // one entry a line
	unindented bool // a YAML list is not indented under its key
	padded     bool // { a }, with blanks inside
	array      bool // a Rego list is no set
	quote      byte // the mark around its keys or items
}

// shape returns a path with * for each name, so that users/lisa/roles and users/tom/roles have one style.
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
	w := &writer{syntax: s, styles: map[string]listStyle{}}
	for _, root := range roots {
		root.walk(func(n *node) { w.learn(p, n) })
	}
	if s == regoSyntax {
		w.step = cmp.Or(w.step, "\t")
	}
	w.step = cmp.Or(w.step, "  ")
	return w
}

// learn notes the style of a node, for new values of the same shape.
func (w *writer) learn(p *page, n *node) {
	last := n.last()
	if last == nil || n.layout == inRuleHead || last.parent != n {
		return
	}
	style := styleOf(p, n)
	if style.multiline && n.owner != nil && p.startsLine(n.owner.start) {
		step, _ := strings.CutPrefix(p.indent(last.start), p.indent(n.owner.start))
		w.step = cmp.Or(w.step, step)
		style.unindented = step == ""
	}
	if w.syntax == jsonSyntax && n.owner == nil {
		w.compact = last.key != nil && last.value.start == last.key.end+1
	}
	path := n.path()
	w.styles[shape(path)] = style
	if n.kind == list && len(path) >= fieldDepth {
		w.styles[anyList] = style
	}
}

// styleOf returns the style in which a node is written. The node must have entries.
func styleOf(p *page, n *node) listStyle {
	last := n.last()
	style := listStyle{multiline: n.layout == block || p.startsLine(last.start), array: !n.set}
	style.padded = n.layout == bracketed && p.has(n.start+1, " ")
	if name := cmp.Or(last.key, last.value); name.kind == scalar && name.end > name.start {
		// Only quotes that the name does not need show that the author prefers them.
		if mark := p.text[name.start]; mark == '\'' || mark == '"' && plainInYAML(name.text) {
			style.quote = mark
		}
	}
	return style
}

// styleFor returns the style in which to write a new node: that of its like in the file, or a default.
func (w *writer) styleFor(n *node, path []string) listStyle {
	style, known := w.styles[shape(path)]
	switch {
	case known:
	case n.kind == list && len(path) >= fieldDepth:
		style = w.styles[anyList]
	default:
		isRule := len(path) > sectionDepth && (path[0] == "constraints" || path[0] == "expect")
		style.multiline = !isRule && w.syntax != regoSyntax
	}
	// In a value, unlike in a list of names, order and repeats count.
	style.array = style.array || !n.set
	return style
}
