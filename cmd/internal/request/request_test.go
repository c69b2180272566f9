package request

import (
	"context"
	"encoding/json"
	"errors"
	"io"
	"strings"
	"testing"

	"github.com/google/go-cmp/cmp"
	"golang.org/x/text/encoding"
	"golang.org/x/text/encoding/charmap"
	"golang.org/x/text/encoding/unicode"

	"github.com/proviso/proviso/reasoner"
)

func TestStreamReadsEveryForm(t *testing.T) {
	const line = `{"user": "zoë", "action": "a", "object": "o", "roles": null, "context": {"n": 9007199254740993}}`
	want := reasoner.Request{
		User:    "zoë",
		Action:  "a",
		Object:  "o",
		Context: map[string]any{"n": json.Number("9007199254740993")},
	}
	for _, form := range []encoding.Encoding{
		unicode.UTF8, unicode.UTF8BOM, charmap.Windows1252,
		unicode.UTF16(unicode.LittleEndian, unicode.UseBOM), unicode.UTF16(unicode.BigEndian, unicode.IgnoreBOM),
	} {
		for _, end := range []string{"\n", "\r\n", "\r"} {
			raw, err := form.NewEncoder().String(line + end + end + line)
			if err != nil {
				t.Fatal(err)
			}
			stream := NewStream("f", strings.NewReader(raw), func() error { return nil })
			for _, number := range []int{1, 3} {
				if got, err := next(stream); err != nil || !cmp.Equal(want, got) || stream.Source().Line != number {
					t.Errorf("%v, %q: got %v, %v at %v, want line %d", form, end, got, err, stream.Source(), number)
				}
			}
			if _, err := next(stream); !errors.Is(err, io.EOF) || stream.Guessed() != (form == charmap.Windows1252) {
				t.Errorf("%v, %q: ends with %v, guessed: %v", form, end, err, stream.Guessed())
			}
		}
	}
}

func TestStreamGoesOnAfterABadLine(t *testing.T) {
	for line, want := range map[string]string{
		`{"user": "a", "user": "b"}`:        `"user" is given twice`,
		`{"context": {"n": 1, "n": 2}}`:     `"n" is given twice`,
		`{"User": "a"}`:                     `did you mean "user"?`,
		`{"user": 7}`:                       `"user" must be a string`,
		`{"roles": ["a", null]}`:            `"roles" must be a list of strings`,
		`{"user": "\ud800"}`:                "not valid Unicode",
		`{"user": "a"} {"user": "b"}`:       "one object",
		`{"user": `:                         "cut short",
		`lisa read records`:                 "not JSON",
		"<<<<<<< HEAD":                      "merge conflict",
		strings.Repeat("[", 1000):           "nested",
		strings.Repeat("x", maxLineBytes+9): "longer than",
	} {
		stream := NewStream("f", strings.NewReader("\n"+line+"\n"+`{"user": "next"}`), func() error { return nil })
		if _, err := next(stream); err == nil || !strings.HasPrefix(err.Error(), "f:2: ") ||
			!strings.Contains(err.Error(), want) {
			t.Errorf("%.40s: got %v, want %q at line 2", line, err, want)
		}
		if got, err := next(stream); err != nil || got.User != "next" {
			t.Errorf("after %.40s: got %v, %v", line, got, err)
		}
	}
}

func TestContextFollowsTheDeclaredTypes(t *testing.T) {
	types := map[string]string{
		"code":   "string",
		"amount": "number",
		"size":   "number",
		"urgent": "boolean",
		"note":   "string",
	}
	got, warnings, err := Context(
		[]string{"code=007", "amount=1.50", "size=0x10", "urgent=false", "note=a=b", "amont=1"},
		types,
	)
	want := map[string]any{
		"code":   "007",
		"amount": json.Number("1.50"),
		"size":   "0x10",
		"urgent": false,
		"note":   "a=b",
		"amont":  "1",
	}
	if diff := cmp.Diff(
		want,
		got,
	); diff != "" || err != nil || len(warnings) != 1 ||
		!strings.Contains(warnings[0], `did you mean "amount"?`) {
		t.Errorf("%s %q %v", diff, warnings, err)
	}
}

// next returns the request that a stream's next line is answered as.
func next(s *Stream) (asked reasoner.Request, err error) {
	keep := func(_ context.Context, r reasoner.Request) (reasoner.Decision, error) {
		asked = r
		return reasoner.Decision{}, nil
	}
	lines := 0
	afterOne := func() bool {
		lines++
		return lines > 1
	}
	var answers strings.Builder
	err = s.Answer(context.Background(), &answers, Deciders{Request: keep}, afterOne)
	if answers.Len() == 0 {
		return asked, io.EOF
	}
	return asked, err
}
