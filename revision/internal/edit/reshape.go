package edit

import "strings"

// positionOf describes the place of a node that is in the file.
func (d *doc) positionOf(n *node) position {
	at := position{path: n.path(), indent: d.indent(n.start)}
	if e := n.owner; e != nil {
		at.indent = d.indent(e.start)
		if e.parent.layout == block {
			at.indent = d.column(e.start)
		}
		at.flow = e.parent.layout != block
		at.inline = e.parent.layout == bracketed && !d.startsLine(e.start)
	}
	return at
}

// overwrite puts a new value in the place of an old one.
func (d *doc) overwrite(old, fresh *node) {
	at := d.positionOf(old)
	if old.tag[1] > 0 {
		d.cutValue(old.tag[0], old.tag[1])
	}
	writtenScalar := old.kind == scalar && old.end > old.start
	if writtenScalar && d.syntax == yamlSyntax && strings.ContainsAny(d.text[old.start:old.start+1], `"'`) {
		at.quote = d.text[old.start]
	}
	switch e := old.owner; {
	case old.layout == block && !old.shared && e.key == nil:
		d.replace(e.start, e.end, d.entry(&entry{value: fresh}, position{path: e.parent.path(), indent: at.indent}))
	case old.layout == block && !old.shared:
		d.cutBlock(old.start, old.end)
		d.put(old.slot, old.slot, d.value(fresh, at))
	default:
		d.put(old.start, old.end, d.value(fresh, at))
	}
}

// put replaces a value, leaving a comment on the line of its key.
func (d *doc) put(start, end int, value string) {
	switch {
	case strings.HasPrefix(value, "\n"):
		if start < end {
			d.cutValue(start, end)
		}
		d.insert(d.lineEnd(end), value)
	case start == end:
		d.insert(start, " "+value)
	default:
		d.replace(start, end, value)
	}
}

// cutBlock cuts the lines of a YAML block. After an explicit key ("? key"), the block may start on
// the line of the colon, and the colon must stay.
func (d *doc) cutBlock(start, end int) {
	if !d.startsLine(start) {
		d.cut(start, d.lineEnd(start))
		start = d.nextLine(start)
	}
	d.cutAroundComments(start, end)
}

func (d *doc) cutValue(start, end int) {
	if d.startsLine(start) {
		d.cut(start, end)
	} else {
		d.cut(d.backBlanks(start), end)
	}
}

// appendEntries writes a node's pending entries after its own.
func (d *doc) appendEntries(n *node) {
	last := n.last()
	if last == nil {
		d.fillEmpty(n)
		return
	}
	style := styleOf(d.page, n)
	at := position{
		path:   n.path(),
		indent: d.indent(last.start),
		inline: !style.multiline,
		flow:   n.layout == bracketed,
		quote:  style.quote,
	}
	if n.layout == block {
		at.indent = d.column(last.start)
	}
	newLine := "\n" + at.indent
	comma := d.commaAfter(last)
	switch {
	case n.layout == block:
		d.insert(d.lineEnd(last.end), newLine+d.join(n.pending.entries, at, newLine))
	case !style.multiline:
		d.insert(last.end, d.gap(",")+d.join(n.pending.entries, at, d.gap(",")))
	case comma >= 0 && d.endsLine(comma+1):
		d.insert(d.lineEnd(comma), newLine+d.join(n.pending.entries, at, ","+newLine)+",")
	case comma < 0 && d.endsLine(last.end):
		d.insert(last.end, ",")
		d.insert(d.lineEnd(last.end), newLine+d.join(n.pending.entries, at, ","+newLine))
	default:
		d.insert(last.end, ","+newLine+d.join(n.pending.entries, at, ","+newLine))
	}
}

// fillEmpty writes the first entries of a node that is empty or null.
func (d *doc) fillEmpty(n *node) {
	fresh := n.pending
	switch {
	case n.kind == fresh.kind && strings.Contains(d.text[n.start:n.end], "#"):
		d.insert(n.start+1, d.join(fresh.entries, position{path: n.path(), inline: true, flow: true}, ", "))
		return
	case n.kind == list:
		fresh.set = n.set
	case n.owner == nil && d.syntax == yamlSyntax:
		d.replace(n.start, n.end, d.join(fresh.entries, position{}, "\n"))
		return
	}
	d.overwrite(n, fresh)
}

// removeEntries cuts the entries of a node that are marked for deletion.
func (d *doc) removeEntries(n *node) {
	emptied := n.emptied()
	if emptied && n.layout == bracketed && (n.set || !d.holdsComment(n)) {
		d.replace(n.start, n.end, d.empty(n.kind, n.set))
		return
	}
	var kept *entry
	for _, e := range n.entries {
		switch {
		case e.merged:
		case !e.deleted:
			kept = e
		case n.layout == block:
			d.cutBlock(e.start, e.end)
		default:
			d.cutBracketed(e)
		}
	}
	switch last := n.last(); {
	case n.layout == block && emptied:
		d.insert(n.slot, " "+d.empty(n.kind, false))
	case n.layout == bracketed && kept != nil && last.deleted && d.commaAfter(last) < 0:
		comma := d.commaAfter(kept)
		if comma >= 0 && d.endsLine(comma+1) {
			d.cut(comma, comma+1)
		} else if comma >= 0 {
			d.cut(comma, d.skipBlanks(comma+1))
		}
	}
}

func (d *doc) holdsComment(n *node) bool {
	for at := d.nextLine(n.start); at < n.end; at = d.nextLine(at) {
		if d.has(d.skipBlanks(at), "#") {
			return true
		}
	}
	return d.has(d.skipBlanks(n.start+1), "#")
}

// commaAfter returns the offset of the comma that follows an entry, or -1.
func (d *doc) commaAfter(e *entry) int {
	if at := d.skipTrivia(e.end); d.has(at, ",") {
		return at
	}
	return -1
}

// cutBracketed cuts an entry with its comma, and its lines if it has them to itself.
func (d *doc) cutBracketed(e *entry) {
	end := e.end
	if comma := d.commaAfter(e); comma == d.skipBlanks(end) {
		end = comma + 1
	} else if comma >= 0 {
		d.cut(comma, comma+1)
	}
	switch {
	case d.startsLine(e.start) && d.endsLine(end):
		d.cutAroundComments(e.start, end)
	case d.endsLine(end):
		d.cut(d.backBlanks(e.start), end)
	case end == e.end:
		d.cut(e.start, end)
	default:
		d.cut(e.start, d.skipBlanks(end))
	}
}
