package text

import (
	"bytes"
	"fmt"
	"strings"
	"unicode"
	"unicode/utf8"

	"golang.org/x/text/encoding"
	"golang.org/x/text/encoding/charmap"
	utf16 "golang.org/x/text/encoding/unicode"
	"golang.org/x/text/encoding/unicode/utf32"
)

// Form is the way a file was saved.
type Form struct {
	LineEnd string // that of the first line, for lines that an editor adds

	mark     string            // the byte-order mark, as bytes
	encoding encoding.Encoding // nil for UTF-8
}

var (
	utf16LE = utf16.UTF16(utf16.LittleEndian, utf16.IgnoreBOM)
	utf16BE = utf16.UTF16(utf16.BigEndian, utf16.IgnoreBOM)

	// UTF-32 comes first, as its mark starts like that of UTF-16.
	marked = []Form{
		{mark: "\xff\xfe\x00\x00", encoding: utf32.UTF32(utf32.LittleEndian, utf32.IgnoreBOM)},
		{mark: "\x00\x00\xfe\xff", encoding: utf32.UTF32(utf32.BigEndian, utf32.IgnoreBOM)},
		{mark: "\xff\xfe", encoding: utf16LE},
		{mark: "\xfe\xff", encoding: utf16BE},
		{mark: "\xef\xbb\xbf\xef\xbb\xbf"},
		{mark: "\xef\xbb\xbf"},
	}
)

// Open returns a file's text for editing: as UTF-8 without the byte-order mark,
// but with its line ends and accents as they are. [Form.Encode] turns that text
// back into the same bytes. Line n of it is line n of what [Decode] returns.
func Open(raw []byte) (string, Form, error) {
	form := detect(raw)
	body := raw[len(form.mark):]
	if form.encoding == nil && bytes.IndexByte(body, 0) < 0 && !utf8.Valid(body) {
		if form.mark != "" || !looksWestern(body) {
			return "", form, errorf(lineOf(body, firstInvalid(body)),
				"the text is not valid UTF-8, and its encoding is ambiguous; save the file as UTF-8")
		}
		form.encoding = charmap.Windows1252
	}
	if form.encoding != nil {
		var err error
		body, err = form.encoding.NewDecoder().Bytes(body)
		if i := bytes.Index(body, []byte("\ufffd")); err != nil || i >= 0 {
			return "", form, errorf(lineOf(body, max(i, 0)),
				"the text is not valid %v; save the file as UTF-8", form.encoding)
		}
	}
	if i := bytes.IndexByte(body, 0); i >= 0 {
		return "", form, errorf(lineOf(body, i),
			"this is binary data (a NUL byte), not text; save the file as UTF-8 text")
	}
	text := string(body)
	form.LineEnd = "\n"
	if i := strings.IndexAny(text, "\r\n"); i >= 0 && text[i] == '\r' {
		form.LineEnd = "\r"
		if strings.HasPrefix(text[i:], "\r\n") {
			form.LineEnd = "\r\n"
		}
	}
	return text, form, nil
}

// Encode returns the bytes that save text in this form. Line ends stay as they are in text.
func (f Form) Encode(text string) ([]byte, error) {
	if f.encoding != nil {
		var err error
		if text, err = f.encoding.NewEncoder().String(text); err != nil {
			return nil, fmt.Errorf("the new text cannot be written in %v; save the file as UTF-8 first", f.encoding)
		}
	}
	return []byte(f.mark + text), nil
}

func detect(raw []byte) Form {
	for _, form := range marked {
		if bytes.HasPrefix(raw, []byte(form.mark)) {
			return form
		}
	}
	// Without a mark, UTF-16 shows in the zero half of each ASCII character.
	head := raw[:min(len(raw), 512)]
	var zeros [2]int
	for i, b := range head {
		if b == 0 {
			zeros[i%2]++
		}
	}
	switch {
	case len(raw)%2 == 0 && zeros[1] > len(head)/4 && zeros[0]*8 < zeros[1]:
		return Form{encoding: utf16LE}
	case len(raw)%2 == 0 && zeros[0] > len(head)/4 && zeros[1]*8 < zeros[0]:
		return Form{encoding: utf16BE}
	}
	return Form{}
}

// looksWestern reports whether bytes that are not UTF-8 read plausibly as Windows-1252.
// Other code pages give themselves away by long runs of high bytes, by rare signs
// or by signs inside words, and a mix with UTF-8 by a valid sequence.
func looksWestern(body []byte) bool {
	const (
		inWords     = "’´–—·\u00a0\u00ad"
		besideWords = "€£¥¢§©®™°±×²³¼½¾«»‘“”„•…¡¿"
	)
	letter := func(i int) bool {
		// 0x83 is the letter ƒ, but far more often the first byte of a kana in Shift JIS.
		if i < 0 || i >= len(body) || body[i] == 0x83 {
			return false
		}
		return unicode.IsLetter(charmap.Windows1252.DecodeByte(body[i]))
	}
	run := 0
	for i, b := range body {
		if b < utf8.RuneSelf {
			run = 0
			continue
		}
		r := charmap.Windows1252.DecodeByte(b)
		insideWord := letter(i-1) && letter(i+1)
		plausible := letter(i) || strings.ContainsRune(inWords, r) ||
			!insideWord && strings.ContainsRune(besideWords, r)
		_, size := utf8.DecodeRune(body[i:])
		run++
		if run > 3 || size > 1 || !plausible {
			return false
		}
	}
	return true
}

// Guessed reports whether [Decode] has to assume Windows-1252 for these bytes.
func Guessed(raw []byte) bool { return detect(raw).encoding == nil && !utf8.Valid(raw) }

func firstInvalid(body []byte) int {
	i := 0
	for i < len(body) {
		r, size := utf8.DecodeRune(body[i:])
		if r == utf8.RuneError && size == 1 {
			break
		}
		i += size
	}
	return i
}
