// Package render turns results into what people and programs read.
//
// Names come from strangers' files, so every one passes through [Safe] on its way to a
// terminal. Text renderers return no error: they write to a buffer whose owner
// learns of a failed write when flushing it.
package render

import (
	"fmt"
	"strconv"
	"strings"
	"unicode"
	"unicode/utf8"
)

// Safe spells out, as Go escapes, whatever in s could move the cursor, break the
// line, reverse the text or not be seen.
func Safe(s string) string {
	if !strings.ContainsFunc(s, isUnsafe) {
		return s
	}
	var b strings.Builder
	for _, r := range s {
		if isUnsafe(r) {
			b.WriteString(strings.Trim(strconv.QuoteRuneToASCII(r), "'"))
		} else {
			b.WriteRune(r)
		}
	}
	return b.String()
}

func isUnsafe(r rune) bool {
	return !unicode.IsPrint(r) || r >= utf8.RuneSelf && (r == utf8.RuneError || unicode.Is(unicode.Other_Default_Ignorable_Code_Point, r))
}

// Number writes n with a comma between thousands.
func Number(n int) string {
	s := strconv.Itoa(n)
	for i := len(s) - 3; i > 0 && s[i-1] != '-'; i -= 3 {
		s = s[:i] + "," + s[i:]
	}
	return s
}

// Plural counts a noun with a regular plural: "1 role", "1,200 policies".
func Plural(n int, noun string) string {
	stem, endsInY := strings.CutSuffix(noun, "y")
	switch {
	case n == 1:
	case endsInY && strings.TrimRight(stem, "aeou") == stem:
		noun = stem + "ies"
	case strings.HasSuffix(noun, "s") || strings.HasSuffix(noun, "ch"):
		noun += "es"
	default:
		noun += "s"
	}
	return Number(n) + " " + noun
}

// Ordinal writes a rank: "1st", "12th", "22nd".
func Ordinal(n int) string {
	if last := n % 10; last >= 1 && last <= 3 && n/10%10 != 1 {
		return Number(n) + [...]string{"st", "nd", "rd"}[last-1]
	}
	return Number(n) + "th"
}

// Fold lists at most limit names, made safe, and counts the rest: "a, b and 3 more".
// It never hides just one.
func Fold(names []string, limit int) string {
	if len(names)-1 <= limit {
		return Safe(strings.Join(names, ", "))
	}
	return fmt.Sprintf("%s and %s more", Safe(strings.Join(names[:limit], ", ")), Number(len(names)-limit))
}

// Figure writes a severity or damage with three decimals, or more where those would all be zero.
func Figure(x float64) string {
	if x > 0 && x < 0.001 {
		return strconv.FormatFloat(x, 'g', 2, 64)
	}
	return strconv.FormatFloat(x, 'f', 3, 64)
}
