package encode

import (
	"encoding/csv"
	"io"
	"slices"
	"strings"

	"github.com/proviso/proviso/internal/wording"
)

// CSV writes cells that a spreadsheet takes as text and a terminal does not obey.
type CSV struct{ out *csv.Writer }

// NewCSV starts a table with its header.
func NewCSV(w io.Writer, header ...string) CSV {
	c := CSV{csv.NewWriter(w)}
	c.Row(header...)
	return c
}

// Row writes one record. It may change the cells.
func (c CSV) Row(cells ...string) {
	for i, cell := range cells {
		cells[i] = escapeFormula(wording.Safe(cell))
	}
	_ = c.out.Write(cells) // Close returns the failure.
}

// Close flushes the table, and returns the first failure to write it.
func (c CSV) Close() error {
	c.out.Flush()
	return c.out.Error()
}

// escapeFormula puts an apostrophe before what would start a formula. Where lists are
// separated by semicolons, a spreadsheet starts a cell after each of those too.
func escapeFormula(cell string) string {
	if strings.Contains(cell, ";") {
		parts := strings.Split(cell, ";")
		for i, part := range parts {
			parts[i] = escapeFormula(part)
		}
		return strings.Join(parts, ";")
	}
	if start := strings.TrimLeft(cell, ` "`); start != "" && slices.Contains([]byte("=+-@"), start[0]) {
		return "'" + cell
	}
	return cell
}
