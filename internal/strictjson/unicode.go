package strictjson

import (
	"strconv"
	"strings"
	"unicode/utf16"
	"unicode/utf8"
)

const escapeLength = len(`\u0000`)

// validUnicode reports whether a well-formed string, as it was written, is UTF-8
// and has each escaped surrogate in a pair.
func validUnicode(quoted string) bool {
	if !utf8.ValidString(quoted) {
		return false
	}
	for rest := quoted; ; {
		i := strings.IndexByte(rest, '\\')
		if i < 0 {
			return true
		}
		rest = rest[i:]
		first := escapedRune(rest)
		if !utf16.IsSurrogate(first) {
			rest = rest[len(`\n`):]
			continue
		}
		second := escapedRune(rest[escapeLength:])
		if utf16.DecodeRune(first, second) == utf8.RuneError {
			return false
		}
		rest = rest[2*escapeLength:]
	}
}

// escapedRune returns the value of the \u escape that text starts with, or zero.
func escapedRune(text string) rune {
	if !strings.HasPrefix(text, `\u`) {
		return 0
	}
	code, _ := strconv.ParseUint(text[len(`\u`):escapeLength], 16, 16)
	return rune(code)
}
