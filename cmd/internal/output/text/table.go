package text

import (
	"fmt"
	"io"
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
