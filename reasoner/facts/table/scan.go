package table

import (
	"errors"
	"strings"
	"unicode"
	"unicode/utf8"
)

var (
	errOpenQuote  = errors.New(`a quote is never closed; close it, and write a quote inside a cell as ""`)
	errAfterQuote = errors.New(`text follows a closing quote; quote the whole cell, and write a quote inside it as ""`)
)

// scanner splits delimited text into rows. Unlike encoding/csv it returns parts
// of the text itself, so a row costs no allocation, and it allows padding
// around quoted cells.
type scanner struct {
	rest      string
	delimiter byte
	passed    int // lines before rest
	cells     []string
}

// next returns the next row, valid until the following call. Its line is 0 at the end.
func (s *scanner) next() (row, error) {
	if s.rest == "" {
		return row{}, nil
	}
	line, rest, _ := strings.Cut(s.rest, "\n")
	r := row{line: s.passed + 1, hash: strings.HasPrefix(trim(line), "#")}
	s.cells = s.cells[:0]
	if !r.hash && strings.IndexByte(line, '"') >= 0 {
		err := s.quotedRow()
		r.cells = s.cells
		return r, err
	}
	s.rest = rest
	s.passed++
	start := 0
	for i := range len(line) {
		if line[i] == s.delimiter {
			s.cells = append(s.cells, trim(line[start:i]))
			start = i + 1
		}
	}
	s.cells = append(s.cells, trim(line[start:]))
	r.cells = s.cells
	return r, nil
}

func (s *scanner) quotedRow() (fault error) {
	for {
		cell := ""
		quoted := false
		if start := strings.TrimLeftFunc(s.rest, s.padding); strings.HasPrefix(start, `"`) {
			cell, quoted = s.quotedCell(start[1:])
			if !quoted {
				s.rest = ""
				return errOpenQuote
			}
		}
		end := 0
		for end < len(s.rest) && s.rest[end] != s.delimiter && s.rest[end] != '\n' {
			end++
		}
		if plain := trim(s.rest[:end]); !quoted {
			cell = plain
		} else if plain != "" {
			fault = errAfterQuote
		}
		s.cells = append(s.cells, cell)
		last := end == len(s.rest) || s.rest[end] == '\n'
		s.rest = s.rest[min(end+1, len(s.rest)):]
		if last {
			s.passed++
			return fault
		}
	}
}

func (s *scanner) padding(r rune) bool {
	return r != rune(s.delimiter) && r != '\n' && blank(r)
}

// quotedCell consumes text up to and including its closing quote.
func (s *scanner) quotedCell(text string) (cell string, closed bool) {
	for end := 0; ; end += 2 {
		i := strings.IndexByte(text[end:], '"')
		if i < 0 {
			return "", false
		}
		end += i
		if !strings.HasPrefix(text[end+1:], `"`) {
			s.rest = text[end+1:]
			s.passed += strings.Count(text[:end], "\n")
			return trim(strings.ReplaceAll(text[:end], `""`, `"`)), true
		}
	}
}

// blank includes the byte-order mark, which joining two files leaves inside,
// and the end-of-file mark of DOS.
func blank(r rune) bool { return unicode.IsSpace(r) || r == '\ufeff' || r == '\x1a' }

func trim(cell string) string {
	if cell == "" || cell[0] > ' ' && cell[0] < utf8.RuneSelf && cell[len(cell)-1] > ' ' &&
		cell[len(cell)-1] < utf8.RuneSelf {
		return cell
	}
	return strings.TrimFunc(cell, blank)
}
