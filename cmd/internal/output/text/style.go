// Package text prints every result for a terminal, one file for each, and the tables among them as CSV.
//
// Names come from untrusted files, so each passes through [wording.Safe]. The printers
// return no error: they write to a buffer whose owner learns of a failed write when flushing it.
package text

import (
	"fmt"
	"io"
	"strings"
	"unicode"

	"golang.org/x/text/width"

	"github.com/proviso/proviso/internal/wording"
)

// Style says what the reader's screen can show. The zero Style is plain text.
type Style struct {
	Terminal bool // a person is reading, so bars may be drawn
	Colour   bool
}

func (s Style) paint(code, text string) string {
	if !s.Colour || text == "" {
		return text
	}
	return "\x1b[" + code + "m" + text + "\x1b[0m"
}

// Bold marks what is read first.
func (s Style) Bold(text string) string { return s.paint("1", text) }

// Dim marks what is read last, such as a source.
func (s Style) Dim(text string) string { return s.paint("2", text) }

// Red marks a denial or an error.
func (s Style) Red(text string) string { return s.paint("31", text) }

// Green marks a permit or a clean result.
func (s Style) Green(text string) string { return s.paint("32", text) }

// Yellow marks a warning or what is still open.
func (s Style) Yellow(text string) string { return s.paint("33", text) }

// Width returns how many columns of a terminal safe text takes, not counting its colours.
func Width(text string) int {
	columns := 0
	inEscape := false
	for _, r := range text {
		switch {
		case inEscape || r == '\x1b':
			inEscape = r != 'm'
		case r < 0x300:
			columns++
		case unicode.Is(unicode.Mn, r):
		case isWide(r):
			columns += 2
		default:
			columns++
		}
	}
	return columns
}

func isWide(r rune) bool {
	kind := width.LookupRune(r).Kind()
	return kind == width.EastAsianWide || kind == width.EastAsianFullwidth
}

// Pad fills text with spaces up to a width.
func Pad(text string, columns int) string {
	return text + strings.Repeat(" ", max(0, columns-Width(text)))
}

// Error writes a failure, one fault a line.
func Error(w io.Writer, err error) {
	for line := range strings.Lines(err.Error()) {
		line = wording.Safe(strings.TrimSuffix(line, "\n"))
		if strings.HasPrefix(line, "  # ") {
			fmt.Fprintln(w, line[2:]) // a comment to paste into a policy
		} else {
			fmt.Fprintln(w, "error:", line)
		}
	}
}
