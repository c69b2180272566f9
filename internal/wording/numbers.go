package wording

import (
	"strconv"
	"strings"
)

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
	last := n % 10
	teen := n/10%10 == 1
	if last >= 1 && last <= 3 && !teen {
		return Number(n) + [...]string{"st", "nd", "rd"}[last-1]
	}
	return Number(n) + "th"
}

// Figure writes a severity or damage with three decimals, or more where those would all be zero.
func Figure(x float64) string {
	if x > 0 && x < 0.001 {
		return strconv.FormatFloat(x, 'g', 2, 64)
	}
	return strconv.FormatFloat(x, 'f', 3, 64)
}
