package text_test

import (
	"bytes"
	"errors"
	"fmt"
	"strings"
	"testing"

	"github.com/proviso/proviso/internal/text"
)

func TestEveryFormDecodesAlikeAndIsSavedBack(t *testing.T) {
	for name, raw := range map[string]string{
		"UTF-8":             "a,é\nb\n",
		"mark":              "\xef\xbb\xbfa,é\nb\n",
		"decomposed":        "a,e\u0301\nb\n",
		"CRLF":              "a,é\r\nb\r\n",
		"doubled CR":        "a,é\r\r\nb\r\r\n",
		"CR":                "a,é\rb\r",
		"Windows-1252":      "a,\xe9\r\nb\n",
		"UTF-16LE":          "\xff\xfea\x00,\x00\xe9\x00\n\x00b\x00\n\x00",
		"UTF-16BE":          "\xfe\xff\x00a\x00,\x00\xe9\x00\n\x00b\x00\n",
		"UTF-16LE, no mark": "a\x00,\x00\xe9\x00\n\x00b\x00\n\x00",
	} {
		if got, err := text.Decode([]byte(raw)); got != "a,é\nb\n" || err != nil {
			t.Errorf("%s: Decode = %q, %v", name, got, err)
		}
		if got := text.Guessed([]byte(raw)); got != (name == "Windows-1252") {
			t.Errorf("%s: Guessed = %v", name, got)
		}
		verbatim, form, _ := text.Open([]byte(raw))
		if saved, err := form.Encode(verbatim); !bytes.Equal(saved, []byte(raw)) {
			t.Errorf("%s: saved as %q, %v", name, saved, err)
		}
	}
}

func TestRefusals(t *testing.T) {
	for raw, want := range map[string]string{
		"a\n<<<<<<< HEAD\nb\n=======\nc\n>>>>>>> main\n":      "2: merge conflict",
		"a\nc\n>>>>>>> main\n":                                "3: merge conflict",
		"version https://git-lfs.github.com/spec/v1\noid x\n": "1: this is a Git LFS pointer",
		"one line\nb\x00c":                                    "2: this is binary",
		"a\n# note\rrule\n":                                   "2: a carriage return",
		"\xff\xfea\x00b":                                      "not valid UTF-16",
		"a\n\xc0\xed\xed\xe0\n":                               "2: the text is not valid UTF-8", // Cyrillic
		"a\n\x83V\x83X\n":                                     "2: the text is not valid UTF-8", // Shift JIS
		"é\ncaf\xe9\n":                                        "2: the text is not valid UTF-8", // two encodings
	} {
		_, err := text.Decode([]byte(raw))
		fault, ok := errors.AsType[*text.Error](err)
		if !ok || !strings.Contains(fmt.Sprintf("%d: %v", fault.Line(), fault), want) {
			t.Errorf("Decode(%q): got %v, want %q", raw, err, want)
		}
	}
}

func TestFormKeepsItsLineEndAndItsAlphabet(t *testing.T) {
	_, form, err := text.Open([]byte("caf\xe9\r\n"))
	if err != nil || form.LineEnd != "\r\n" {
		t.Fatalf("line end %q, %v", form.LineEnd, err)
	}
	if saved, err := form.Encode("東京"); err == nil {
		t.Errorf("Windows-1252 took Japanese as %q", saved)
	}
}
