package casbin

import (
	"encoding/csv"
	"errors"
	"iter"
	"slices"
	"strings"
	"unicode"
)

// policyRow is a line of a policy that is neither empty nor a comment.
type policyRow struct {
	Line  int
	Cells []string // at least one
	Err   error
	// Foreign is set from the first sign that Casbin itself could not split the file this way.
	Foreign bool
}

// policyRows yields the rows of a policy.
func policyRows(text string) iter.Seq[policyRow] {
	_, delimiter := findFirstRule(text)
	if delimiter == 0 {
		delimiter = ','
	}
	return splitRows(text, delimiter)
}

func splitRows(text string, delimiter rune) iter.Seq[policyRow] {
	return func(yield func(policyRow) bool) {
		row := policyRow{Foreign: delimiter != ','}
		for line := range strings.Lines(text) {
			row.Line++
			line = strings.TrimSpace(line)
			if line == "" || line[0] == '#' {
				continue
			}
			row.Cells, row.Err = splitCells(line, delimiter)
			// A spreadsheet fills empty rows, quotes comments and may name its delimiter.
			first := row.Cells[0]
			blank := !slices.ContainsFunc(row.Cells, func(cell string) bool { return cell != "" })
			namesDelimiter := row.Line == 1 && strings.HasPrefix(first, "sep=")
			if row.Err == nil && (blank || strings.HasPrefix(first, "#") || namesDelimiter) {
				row.Foreign = true
			} else if !yield(row) {
				return
			}
		}
	}
}

// splitCells drops the spaces before a field and keeps those after it, as Casbin does.
func splitCells(line string, delimiter rune) (row []string, err error) {
	if strings.Contains(line, `"`) {
		reader := csv.NewReader(strings.NewReader(line))
		reader.Comma = delimiter
		reader.TrimLeadingSpace = delimiter != '\t'
		row, err = reader.Read()
		if err == nil {
			return row, nil
		}
		if fault, ok := errors.AsType[*csv.ParseError](err); ok {
			err = fault.Err
		}
	}
	row = strings.Split(line, string(delimiter))
	for i, cell := range row {
		row[i] = strings.TrimLeftFunc(cell, unicode.IsSpace)
	}
	return row, err
}
