package table

import (
	"errors"
	"slices"
	"strings"

	"github.com/proviso/proviso/internal/text"
	"github.com/proviso/proviso/reasoner/facts"
)

const (
	headerSearch = 30      // how many filled rows may stand above the header
	maxErrors    = 100     // a wrong column fails every row; this many make the point
	maxPresized  = 4 << 20 // rows to make room for before seeing them
)

// row is one record of a table, with its cells trimmed.
type row struct {
	line  int  // 0 after the last row
	hash  bool // it starts with # outside quotes
	cells []string
}

func (r row) empty() bool {
	return !slices.ContainsFunc(r.cells, func(cell string) bool { return cell != "" })
}

// readSheet returns the facts of a sheet, which is given as its rows from the first.
func readSheet(place facts.Source, rows [][]string) ([]facts.Fact, []facts.Notice, error) {
	line := 0
	r := findHeader(place, func() (row, error) {
		if line == len(rows) {
			return row{}, nil
		}
		cells := rows[line]
		for i, cell := range cells {
			cells[i] = text.Name(trim(cell))
		}
		line++
		return row{line: line, cells: cells}, nil
	})
	if r == nil {
		return nil, nil, ErrUnrecognised
	}
	return r.readRows()
}

// open returns a reader that has passed the header, or nil if there is none.
func open(file, text string) *reader {
	start := scanner{rest: text}
	delimiters := ",;\t|"
	first, rest, _ := strings.Cut(text, "\n")
	if named, ok := strings.CutPrefix(strings.ToLower(strings.TrimPrefix(first, `"`)), "sep="); ok && named != "" &&
		named[0] != '"' {
		start = scanner{rest: rest, passed: 1}
		delimiters = named[:1]
	}
	var best *reader
	for _, delimiter := range []byte(delimiters) {
		s := start
		s.delimiter = delimiter
		r := findHeader(facts.Source{File: file}, s.next)
		if r != nil && (best == nil || r.betterThan(best)) {
			best = r
			r.delimiter = delimiter
		}
	}
	return best
}

// reader turns the rows under a header into facts.
type reader struct {
	*header
	place     facts.Source // of the header
	delimiter byte
	above     []row
	next      func() (row, error)

	facts   []facts.Fact
	notices []facts.Notice
	faults  []error
}

// betterThan prefers the earlier header and, on one line, the valid one.
func (r *reader) betterThan(other *reader) bool {
	if r.place.Line != other.place.Line {
		return r.place.Line < other.place.Line
	}
	return r.valid() && !other.valid()
}

// findHeader reads up to the first row that is a header or, if there is none,
// returns a reader for the first that nearly is, or else nil.
func findHeader(place facts.Source, next func() (row, error)) *reader {
	var above []row
	var near *reader
	for filled := 0; filled <= headerSearch; {
		r, err := next()
		if r.line == 0 {
			break
		}
		if r.empty() && err == nil {
			continue
		}
		h := readHeader(r.cells)
		if r.hash && len(r.cells) > 0 && strings.HasPrefix(r.cells[0], "# ") && !h.valid() {
			continue
		}
		place.Line = r.line
		found := &reader{header: h, place: place, above: above, next: next}
		if h.valid() && err == nil {
			return found
		}
		if near == nil && h.problem != "" {
			near = found
		}
		r.cells = h.titles
		above = append(above, r)
		filled++
	}
	return near
}

func (r *reader) source(line int) facts.Source {
	at := r.place
	at.Line = line
	return at
}

func (r *reader) failf(line int, format string, args ...any) {
	r.faults = append(r.faults, facts.Errorf(r.source(line), format, args...))
}

func (r *reader) notify(line int, message string) {
	r.notices = append(r.notices, facts.Notice{Source: r.source(line), Message: message})
}

func (r *reader) readRows() ([]facts.Fact, []facts.Notice, error) {
	if !r.valid() {
		r.failf(r.place.Line, "%s", r.problem)
		return nil, nil, r.faults[0]
	}
	for _, message := range r.header.notices {
		r.notify(r.place.Line, message)
	}
	r.checkAbove()
	for afterGap := false; ; {
		row, err := r.next()
		switch {
		case row.line == 0 && len(r.faults) > 0:
			return nil, nil, errors.Join(r.faults...)
		case row.line == 0:
			return r.facts, r.notices, nil
		case len(r.faults) >= maxErrors:
			r.failf(row.line, "too many errors; the rows from here on were not checked")
			return nil, nil, errors.Join(r.faults...)
		case err != nil:
			r.failf(row.line, "%v", err)
		case row.empty():
			afterGap = true
		default:
			if err := r.readRow(row, afterGap); err != nil {
				r.failf(row.line, "%v", err)
			}
			afterGap = false
		}
	}
}

// checkAbove makes sure that what stands above the header is a title and not
// data, as it would be after sorting the header in among the rows.
func (r *reader) checkAbove() {
	setApart := len(r.above) > 0 && r.above[len(r.above)-1].line < r.place.Line-1
	for _, row := range r.above {
		switch {
		case !r.filled(row) || row.hash || strings.HasSuffix(row.cells[0], ":"):
		case setApart:
			r.notify(row.line, "this row stands above the header and is taken for a title")
		default:
			r.failf(row.line,
				"this row stands above the header (line %d) and could be data; "+
					"move it below, or leave an empty row between a title and the header", r.place.Line)
		}
	}
}
