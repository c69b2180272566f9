package theory

import (
	"regexp"
	"strings"
)

var (
	globRange = regexp.MustCompile(`^\[(!?)([^\\\]!-])-([^\\\]-])\]`)
	globList  = regexp.MustCompile(`^\[(!?)([^\\\]!-]+)\]`)
)

// GlobExpr returns the regular expression of a valid pattern of glob.match, in which * and ? stop
// at the delimiters. It reports false for a class of characters that is written in an unusual way.
func GlobExpr(pattern, delimiters string) (string, bool) {
	anyOne := "."
	if delimiters != "" {
		anyOne = "[^" + characterClass(delimiters) + "]"
	}
	var expr strings.Builder
	depth := 0
	for rest := []rune(pattern); len(rest) > 0; {
		piece := regexp.QuoteMeta(string(rest[0]))
		width := 1
		switch r := rest[0]; {
		case r == '*' && len(rest) > 1 && rest[1] == '*':
			piece = ".*"
			width = 2
		case r == '*':
			piece = anyOne + "*"
		case r == '?':
			piece = anyOne
		case r == '\\' && len(rest) > 1:
			piece = regexp.QuoteMeta(string(rest[1]))
			width = 2
		case r == '[':
			piece, width = globClass(string(rest))
		case r == '{':
			piece = "(?:"
			depth++
		case r == ',' && depth > 0:
			piece = "|"
		case r == '}' && depth > 0:
			piece = ")"
			depth--
		case r == '\\':
			width = 0
		}
		if width == 0 {
			return "", false
		}
		expr.WriteString(piece)
		rest = rest[width:]
	}
	return `(?s)^` + expr.String() + `$`, depth == 0
}

// globClass translates the class at the start of a pattern, and returns how many characters it has, or 0.
func globClass(pattern string) (expr string, width int) {
	match := globRange.FindStringSubmatch(pattern)
	if match != nil {
		expr = characterClass(match[2]) + "-" + characterClass(match[3])
	} else {
		match = globList.FindStringSubmatch(pattern)
		if match == nil {
			return "", 0
		}
		expr = characterClass(match[2])
	}
	if match[1] == "!" {
		expr = "^" + expr
	}
	return "[" + expr + "]", len([]rune(match[0]))
}
