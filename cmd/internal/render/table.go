package render

import (
	"encoding/csv"
	"fmt"
	"io"
	"slices"
	"strings"
)

// cellColumns is the widest cell that the next column is aligned after.
const cellColumns = 72

// Table writes rows of safe cells in aligned columns. It leaves out a column that is empty in every row.
func Table(w io.Writer, style Style, header []string, rows [][]string) {
	widths := make([]int, len(header))
	for _, row := range rows {
		for i, cell := range row {
			if width := Width(cell); width > cellColumns {
				widths[i] = max(widths[i], len(header[i]), 1)
			} else if width > 0 {
				widths[i] = max(widths[i], len(header[i]), width)
			}
		}
	}
	line := func(row []string) string {
		var b strings.Builder
		for i, cell := range row {
			if widths[i] > 0 {
				b.WriteString(Pad(cell, widths[i]) + "  ")
			}
		}
		return strings.TrimRight(b.String(), " ")
	}
	fmt.Fprintln(w, style.Bold(line(header)))
	for _, row := range rows {
		fmt.Fprintln(w, line(row))
	}
}

// csvWriter writes cells that a spreadsheet takes as text and a terminal does not obey.
type csvWriter struct{ out *csv.Writer }

func newCSV(w io.Writer, header ...string) csvWriter {
	c := csvWriter{csv.NewWriter(w)}
	c.row(header...)
	return c
}

func (c csvWriter) row(cells ...string) {
	for i, cell := range cells {
		cells[i] = inert(Safe(cell))
	}
	_ = c.out.Write(cells) // close returns the failure.
}

func (c csvWriter) close() error {
	c.out.Flush()
	return c.out.Error()
}

// inert puts an apostrophe before what would start a formula. Where lists are
// separated by semicolons, a spreadsheet starts a cell after each of those too.
func inert(cell string) string {
	if strings.Contains(cell, ";") {
		parts := strings.Split(cell, ";")
		for i, part := range parts {
			parts[i] = inert(part)
		}
		return strings.Join(parts, ";")
	}
	if start := strings.TrimLeft(cell, ` "`); start != "" && slices.Contains([]byte("=+-@"), start[0]) {
		return "'" + cell
	}
	return cell
}
