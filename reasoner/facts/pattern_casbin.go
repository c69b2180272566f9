package facts

import (
	"regexp"
	"regexp/syntax"
	"strings"
	"unicode"
)

var (
	colonParameter = regexp.MustCompile(`:[^/]+`)
	braceParameter = regexp.MustCompile(`\{[^/]+\}`)
)

// routeExpr quotes nothing, because Casbin does not: a dot matches any character,
// and a lone * repeats the anchor and so matches every name.
func routeExpr(text string, parameter *regexp.Regexp) string {
	return `^` + parameter.ReplaceAllLiteralString(strings.ReplaceAll(text, "/*", "/.*"), `[^/]+`) + `$`
}

// ignoringQuery returns an expression that applies expr to what precedes a name's first "?".
func ignoringQuery(expr string) string {
	tree, err := syntax.Parse(expr, syntax.Perl)
	if err != nil {
		return expr
	}
	anchored := tree.Op == syntax.OpConcat && tree.Sub[0].Op == syntax.OpBeginText
	stopAtQuery(tree)
	if anchored {
		return tree.String()
	}
	return `^[^?]*(?:` + tree.String() + `)`
}

func stopAtQuery(node *syntax.Regexp) {
	for _, sub := range node.Sub {
		stopAtQuery(sub)
	}
	become := func(expr string) {
		if tree, err := syntax.Parse(expr, syntax.Perl); err == nil {
			*node = *tree
		}
	}
	switch node.Op {
	case syntax.OpEndText:
		become(`(?s:\?.*)?$`)
	case syntax.OpEndLine:
		become(`(?m:$)|(?s:\?.*)$`)
	case syntax.OpAnyChar:
		become(`[^?]`)
	case syntax.OpAnyCharNotNL:
		become(`[^?\n]`)
	case syntax.OpCharClass:
		node.Rune = rangesWithout(node.Rune, '?')
	case syntax.OpLiteral:
		if strings.Contains(string(node.Rune), "?") {
			*node = syntax.Regexp{Op: syntax.OpNoMatch}
		}
	}
}

// rangesWithout takes one character out of a class, given as pairs of first and last.
func rangesWithout(ranges []rune, r rune) []rune {
	var kept []rune
	for i := 0; i < len(ranges); i += 2 {
		for _, side := range [][2]rune{{0, r - 1}, {r + 1, unicode.MaxRune}} {
			if first, last := max(ranges[i], side[0]), min(ranges[i+1], side[1]); first <= last {
				kept = append(kept, first, last)
			}
		}
	}
	return kept
}
