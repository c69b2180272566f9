package edit

import (
	"slices"
	"strings"

	"github.com/proviso/proviso/internal/text"
	"github.com/proviso/proviso/reasoner/facts"
	"github.com/proviso/proviso/reasoner/facts/table"
)

// sheet edits a CSV or TSV file, a whole row at a time.
type sheet struct {
	*page
	layout *table.Layout
	starts []int // the offset of each line; the first is line 1
	rows   []facts.Fact
	about  map[topic][]*facts.Fact
}

type topic struct {
	kind    facts.Kind
	subject string
}

func newSheet(p *page) (*sheet, error) {
	clean := text.Name(strings.ReplaceAll(p.text, "\r\n", "\n"))
	rows, _, err := table.Read(p.file, clean)
	if err != nil {
		return nil, err
	}
	s := &sheet{page: p, layout: table.LayoutOf(clean), starts: []int{0}, rows: rows, about: map[topic][]*facts.Fact{}}
	for at := 0; at < len(p.text); at = p.nextLine(at) {
		s.starts = append(s.starts, at)
	}
	for i, f := range rows {
		s.about[topic{f.Kind, f.Subject}] = append(s.about[topic{f.Kind, f.Subject}], &rows[i])
	}
	return s, nil
}

// span returns where the row on a line starts and ends. A quoted cell may hold line breaks.
func (s *sheet) span(line int) (start, end int) {
	start = s.starts[line]
	return start, s.lineEnd(s.starts[line+s.layout.Lines(s.text[start:])-1])
}

func (s *sheet) remove(f facts.Fact) error {
	for _, row := range s.about[topic{f.Kind, f.Subject}] {
		if row.Key() == f.Key() {
			s.cutLines(s.span(row.Source.Line))
		}
	}
	return nil
}

// change does nothing, as no fact of a table has a value.
func (s *sheet) change(_, _ facts.Fact) (bool, error) { return false, nil }

func (s *sheet) fit(f facts.Fact) fit {
	// Quotes do not keep a spreadsheet from running these, so they go to another file.
	formula := func(name string) bool {
		return strings.IndexAny(name, "=+-@") == 0 || strings.ContainsFunc(name, invisible)
	}
	if s.layout.Cells(f) == nil || slices.ContainsFunc([]string{f.Subject, f.Name, f.Object, f.Namespace}, formula) {
		return fit{}
	}
	return fit{possible: true, kind: true, beside: len(s.about[topic{f.Kind, f.Subject}]) > 0, depth: sectionDepth}
}

func (s *sheet) add(f facts.Fact) error {
	line := s.layout.HeaderLine
	if own := s.about[topic{f.Kind, f.Subject}]; len(own) > 0 {
		line = own[len(own)-1].Source.Line
	} else if len(s.rows) > 0 {
		line = s.rows[len(s.rows)-1].Source.Line
	}
	start, end := s.span(line)
	s.insert(end, "\n"+s.spell(s.layout.Cells(f), s.text[start:end]))
	return nil
}

// spell writes a row with the quotes and padding of the one above it.
func (s *sheet) spell(cells []string, above string) string {
	delimiter := string(s.layout.Delimiter)
	quoteAll := strings.HasPrefix(above, `"`) && strings.HasSuffix(above, `"`)
	for i, cell := range cells {
		if quoteAll || strings.ContainsAny(cell, `"`+delimiter) || strings.HasPrefix(cell, "#") {
			cells[i] = `"` + strings.ReplaceAll(cell, `"`, `""`) + `"`
		}
	}
	if padded := delimiter + " "; strings.Count(above, padded) == strings.Count(above, delimiter) {
		delimiter = padded
	}
	return strings.Join(cells, delimiter)
}

func (s *sheet) flush() *page { return s.page }
