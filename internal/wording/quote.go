package wording

import (
	"fmt"
	"strconv"
	"strings"
	"unicode"
	"unicode/utf16"
)

// GroupPrefix sets the name of a group apart from that of a user.
const GroupPrefix = "group:"

// Quote spells a name as it stands in a fact: bare where that is unambiguous,
// else in quotes, with control and invisible characters escaped.
func Quote(name string) string {
	if name != "" && !strings.HasPrefix(name, GroupPrefix) && !strings.ContainsFunc(name, needsQuotes) {
		return name
	}
	return escape(strconv.Quote(name), hidden, goEscape)
}

func needsQuotes(r rune) bool {
	return !unicode.IsLetter(r) && !unicode.IsDigit(r) && !strings.ContainsRune("_-.:/*@", r) || hidden(r)
}

// EscapeJSON escapes the characters in JSON text that would not show.
func EscapeJSON(value string) string {
	return escape(value, hidden, func(r rune) string {
		high, low := utf16.EncodeRune(r)
		if high != unicode.ReplacementChar {
			return fmt.Sprintf(`\u%04x\u%04x`, high, low)
		}
		return fmt.Sprintf(`\u%04x`, r)
	})
}

// hidden reports whether a terminal would act on the character or show nothing for it.
func hidden(r rune) bool {
	if !strconv.IsPrint(r) {
		return true
	}
	return r > unicode.MaxASCII && unicode.In(r, unicode.Other_Default_Ignorable_Code_Point, unicode.Variation_Selector)
}

func goEscape(r rune) string { return strings.Trim(strconv.QuoteRuneToASCII(r), "'") }

func escape(s string, needsEscape func(rune) bool, spell func(rune) string) string {
	if !strings.ContainsFunc(s, needsEscape) {
		return s
	}
	var out strings.Builder
	for _, r := range s {
		if needsEscape(r) {
			out.WriteString(spell(r))
		} else {
			out.WriteRune(r)
		}
	}
	return out.String()
}
