package edit

import (
	"cmp"
	"fmt"
	"regexp"
	"strings"
	"unicode"
	"unicode/utf16"
)

var (
	plainName = regexp.MustCompile(`^[\pL_/][\pL\pN_./@-]*$`)
	yamlWord  = regexp.MustCompile(`^(?i:y|n|yes|no|on|off|true|false|null|_.*)$`)
)

// plainInYAML errs towards quotes: no version of YAML takes such a name for anything else.
func plainInYAML(name string) bool { return plainName.MatchString(name) && !yamlWord.MatchString(name) }

func (w *writer) scalar(n *node, quote byte) string {
	switch {
	case n.typed:
		return cmp.Or(n.text, "null")
	case w.syntax != yamlSyntax:
	case quote == 0 && plainInYAML(n.text):
		return n.text
	case quote == '\'' && !strings.ContainsFunc(n.text, invisible):
		return "'" + strings.ReplaceAll(n.text, "'", "''") + "'"
	}
	return w.quoted(n.text)
}

func invisible(r rune) bool { return !unicode.IsPrint(r) || r == unicode.ReplacementChar }

// quoted is the only way by which an odd name gets into a file, so none can end
// its string and go on as code.
func (w *writer) quoted(name string) string {
	out := []byte{'"'}
	for _, r := range name {
		switch high, low := utf16.EncodeRune(r); {
		case r == '"' || r == '\\':
			out = append(out, '\\', byte(r))
		case !invisible(r):
			out = append(out, string(r)...)
		case r <= 0xffff:
			out = fmt.Appendf(out, `\u%04x`, r)
		case w.syntax == yamlSyntax:
			out = fmt.Appendf(out, `\U%08x`, r)
		default:
			out = fmt.Appendf(out, `\u%04x\u%04x`, high, low)
		}
	}
	return string(append(out, '"'))
}
