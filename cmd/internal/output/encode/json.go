// Package encode writes values for other programs to read: as JSON, as CSV and as words of a shell.
//
// Names come from untrusted files, so each encoding also keeps them from acting on the
// terminal or the spreadsheet that shows them.
package encode

import (
	"encoding/json"
	"fmt"
	"io"
	"strings"
	"unicode/utf16"

	"github.com/proviso/proviso/internal/wording"
)

// JSON writes a value, indented, with a final newline.
func JSON(w io.Writer, value any) error { return writeJSON(w, value, "  ") }

// JSONLine writes a value on one line.
func JSONLine(w io.Writer, value any) error { return writeJSON(w, value, "") }

func writeJSON(w io.Writer, value any, indent string) error {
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
		if r < 0x7f || !wording.Unsafe(r) {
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

// SafeJSON escapes, as JSON does, what would not show in text whose strings are quoted already.
func SafeJSON(quoted string) string {
	if wording.Safe(quoted) == quoted {
		return quoted
	}
	var b strings.Builder
	_, _ = escaper{&b}.Write([]byte(quoted)) // A builder does not fail.
	return b.String()
}
