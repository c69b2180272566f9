package table

import (
	"slices"

	"github.com/proviso/proviso/reasoner/facts"
)

// Layout is what an editor must know to add rows to a table and take them out.
type Layout struct {
	HeaderLine int  // counted from 1
	Delimiter  byte // between cells

	header *header
	sample row // the first row that states a fact, for the words it uses
}

// LayoutOf returns the layout of a text that [Read] accepts, or else nil.
func LayoutOf(text string) *Layout {
	r := open("", text)
	if r == nil || !r.valid() {
		return nil
	}
	l := &Layout{HeaderLine: r.place.Line, Delimiter: r.delimiter, header: r.header}
	for row, _ := r.next(); row.line != 0; row, _ = r.next() {
		if !row.empty() && r.readRow(row, false) == nil && len(r.facts) > 0 {
			l.sample.cells = slices.Clone(row.cells)
			break
		}
	}
	return l
}

// Lines returns how many lines the row at the start of text takes.
func (l *Layout) Lines(text string) int {
	s := scanner{rest: text, delimiter: l.Delimiter}
	_, _ = s.next()
	return s.passed
}

// Cells returns the row that states a fact, or nil if no row of this table can.
func (l *Layout) Cells(f facts.Fact) []string {
	h := l.header
	cells := make([]string, len(l.header.titles))
	names := []string{f.Subject, f.Name, f.Object}
	if h.columns[0] == user && f.Kind.About() == facts.Groups {
		names[0] = facts.GroupPrefix + f.Subject
	}
	if h.columns[1] == permission {
		names[1] = f.Object
	}
	for i, c := range h.columns {
		cells[h.at[c]] = names[i]
	}
	if i := h.at[namespace]; i >= 0 {
		cells[i] = f.Namespace
	}
	if i := h.at[effect]; i >= 0 {
		cells[i] = map[bool]string{false: "allow", true: "deny"}[f.Kind == h.denial]
	}
	for _, g := range h.guards {
		if g.column == unknown {
			continue
		}
		cells[g.index] = l.sample.cell(g.index)
		if g.column == enabled && cells[g.index] == "" {
			cells[g.index] = "true"
		}
	}
	r := reader{header: h}
	padded := slices.ContainsFunc(cells, func(cell string) bool { return cell != trim(cell) })
	if padded || r.readRow(row{cells: cells}, true) != nil || len(r.facts) != 1 || r.facts[0].Key() != f.Key() {
		return nil
	}
	return cells
}
