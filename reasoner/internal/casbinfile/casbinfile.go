// Package casbinfile tells Casbin's files from others, and splits a policy into
// rows as Casbin does or as a spreadsheet has saved them.
package casbinfile

import (
	"encoding/csv"
	"errors"
	"iter"
	"regexp"
	"slices"
	"strings"
	"unicode"
)

var (
	modelSection = regexp.MustCompile(`(?m)^[ \t]*\[(?:request_definition|policy_definition|policy_effect|matchers)\][ \t]*$`)
	firstRule    = regexp.MustCompile(`(?m)^[ \t]*"?[pg]\d*"?(?:[ \t]*(,)[^,\n]*,| *(;)[^;\n]*;| *(\t)[^\t\n]*\t| *(\|)[^|\n]*\|)`)
	nearRule     = regexp.MustCompile(`(?im)^(?:"?\d*"?[,;\t])?"?[pg]"? *[,;\t].*[,;\t]`)
	typeTitle    = regexp.MustCompile(`(?i)^(?:(?:p|policy|rule|row)[ _]?)?type$`)
)

// searched is how much of a file, less its comments, may stand above its first rule.
const searched = 4096

// IsModel reports whether text is a Casbin model, supported or not.
func IsModel(text string) bool { return modelSection.MatchString(text) }

// IsPolicy reports whether the first row of a text is a p or g row, or one follows
// a header that starts with the type.
func IsPolicy(text string) bool {
	above, delimiter := start(text)
	if delimiter == 0 {
		return false
	}
	var last []string
	for row := range split(above, delimiter) {
		last = row.Cells
	}
	return last == nil || IsHeader(last)
}

// MayBePolicy reports whether a p or g row stands near the start, perhaps under a title,
// in capitals or after an id.
func MayBePolicy(text string) bool {
	_, delimiter := start(text)
	return delimiter != 0 || nearRule.MatchString(text[:min(len(text), searched)])
}

// IsHeader reports whether cells are the titles of a policy's columns.
func IsHeader(cells []string) bool { return typeTitle.MatchString(strings.TrimSpace(cells[0])) }

// start returns what stands above the first rule, and that rule's delimiter or 0.
func start(text string) (above string, delimiter rune) {
	offset := 0
	seen := 0
	for line := range strings.Lines(text) {
		if !strings.HasPrefix(strings.TrimSpace(line), "#") {
			if m := firstRule.FindStringSubmatch(line); m != nil {
				return text[:offset], rune(strings.Join(m[1:], "")[0])
			}
			seen += len(strings.TrimSpace(line))
			if seen > searched {
				break
			}
		}
		offset += len(line)
	}
	return "", 0
}

// Row is a line of a policy that is neither empty nor a comment.
type Row struct {
	Line  int
	Cells []string // at least one
	Err   error
	// Foreign is set from the first sign that Casbin itself could not split the file this way.
	Foreign bool
}

// Rows yields the rows of a policy.
func Rows(text string) iter.Seq[Row] {
	_, delimiter := start(text)
	if delimiter == 0 {
		delimiter = ','
	}
	return split(text, delimiter)
}

func split(text string, delimiter rune) iter.Seq[Row] {
	return func(yield func(Row) bool) {
		row := Row{Foreign: delimiter != ','}
		for line := range strings.Lines(text) {
			row.Line++
			line = strings.TrimSpace(line)
			if line == "" || line[0] == '#' {
				continue
			}
			row.Cells, row.Err = cells(line, delimiter)
			// A spreadsheet fills empty rows, quotes comments and may name its delimiter.
			first := row.Cells[0]
			blank := !slices.ContainsFunc(row.Cells, func(cell string) bool { return cell != "" })
			if row.Err == nil && (blank || strings.HasPrefix(first, "#") || row.Line == 1 && strings.HasPrefix(first, "sep=")) {
				row.Foreign = true
			} else if !yield(row) {
				return
			}
		}
	}
}

// cells drops the spaces before a field and keeps those after it, as Casbin does.
func cells(line string, delimiter rune) (row []string, err error) {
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
