package render

import (
	"encoding/json"
	"fmt"
	"io"
	"strings"
	"unicode"
	"unicode/utf16"

	"golang.org/x/text/width"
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

// JSON writes a value, indented, with a final newline.
func JSON(w io.Writer, value any) error { return encode(w, value, "  ") }

// JSONLine writes a value on one line.
func JSONLine(w io.Writer, value any) error { return encode(w, value, "") }

func encode(w io.Writer, value any, indent string) error {
	encoder := json.NewEncoder(escaper{w})
	encoder.SetEscapeHTML(false)
	encoder.SetIndent("", indent)
	return encoder.Encode(value)
}

// escaper escapes the control characters above ASCII's, which encoding/json lets
// through and some terminals obey. An encoder gives it whole values.
type escaper struct{ w io.Writer }

func (e escaper) Write(p []byte) (int, error) {
	start := 0
	for i, r := range string(p) {
		if r < 0x7f || !isUnsafe(r) {
			continue
		}
		e.w.Write(p[start:i]) //nolint:errcheck // the last write fails too
		for _, unit := range utf16.AppendRune(nil, r) {
			fmt.Fprintf(e.w, `\u%04x`, unit)
		}
		start = i + len(string(r))
	}
	_, err := e.w.Write(p[start:])
	return len(p), err
}

// Error writes a failure, one fault a line.
func Error(w io.Writer, err error) {
	for line := range strings.Lines(err.Error()) {
		line = Safe(strings.TrimSuffix(line, "\n"))
		if strings.HasPrefix(line, "  # ") {
			fmt.Fprintln(w, line[2:]) // a comment to paste into a policy
		} else {
			fmt.Fprintln(w, "error:", line)
		}
	}
}
