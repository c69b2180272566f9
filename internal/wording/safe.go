package wording

import (
	"strings"
	"unicode"
	"unicode/utf8"
)

// Safe spells out, as Go escapes, whatever in s could move the cursor, break the
// line, reverse the text or not be seen.
func Safe(s string) string { return escape(s, Unsafe, goEscape) }

// Unsafe reports whether [Safe] escapes a character.
func Unsafe(r rune) bool {
	if !unicode.IsPrint(r) || r == utf8.RuneError {
		return true
	}
	return r > unicode.MaxASCII && unicode.Is(unicode.Other_Default_Ignorable_Code_Point, r)
}

// logCommands are what the runners of GitHub and Azure obey anywhere in a line of a job's log.
var logCommands = strings.NewReplacer("##[", `#\x23[`, "##vso[", `#\x23vso[`)

// SafeInLog is [Safe] for text that may end up in the log of a CI job.
func SafeInLog(s string) string { return logCommands.Replace(Safe(s)) }
