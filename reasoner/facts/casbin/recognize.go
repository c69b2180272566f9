package casbin

import (
	"regexp"
	"strings"
)

var (
	modelSection = regexp.MustCompile(
		`(?m)^[ \t]*\[(?:request_definition|policy_definition|policy_effect|matchers)\][ \t]*$`)
	firstRule = regexp.MustCompile(
		`(?m)^[ \t]*"?[pg]\d*"?(?:[ \t]*(,)[^,\n]*,| *(;)[^;\n]*;| *(\t)[^\t\n]*\t| *(\|)[^|\n]*\|)`)
	nearRule  = regexp.MustCompile(`(?im)^(?:"?\d*"?[,;\t])?"?[pg]"? *[,;\t].*[,;\t]`)
	typeTitle = regexp.MustCompile(`(?i)^(?:(?:p|policy|rule|row)[ _]?)?type$`)
)

// maxPreamble is how much of a file, less its comments, may stand above its first rule.
const maxPreamble = 4096

// IsModel reports whether text is a Casbin model, supported or not.
func IsModel(text string) bool { return modelSection.MatchString(text) }

// IsPolicy reports whether the first row of a text is a p or g row, or one follows
// a header that starts with the type.
func IsPolicy(text string) bool {
	above, delimiter := findFirstRule(text)
	if delimiter == 0 {
		return false
	}
	var last []string
	for row := range splitRows(above, delimiter) {
		last = row.Cells
	}
	return last == nil || isHeader(last)
}

// MayBePolicy reports whether a p or g row stands near the start, perhaps under a title,
// in capitals or after an id.
func MayBePolicy(text string) bool {
	_, delimiter := findFirstRule(text)
	return delimiter != 0 || nearRule.MatchString(text[:min(len(text), maxPreamble)])
}

// isHeader reports whether cells are the titles of a policy's columns.
func isHeader(cells []string) bool { return typeTitle.MatchString(strings.TrimSpace(cells[0])) }

// findFirstRule returns what stands above the first rule, and that rule's delimiter or 0.
func findFirstRule(text string) (above string, delimiter rune) {
	offset := 0
	seen := 0
	for line := range strings.Lines(text) {
		if !strings.HasPrefix(strings.TrimSpace(line), "#") {
			if m := firstRule.FindStringSubmatch(line); m != nil {
				return text[:offset], rune(strings.Join(m[1:], "")[0])
			}
			seen += len(strings.TrimSpace(line))
			if seen > maxPreamble {
				break
			}
		}
		offset += len(line)
	}
	return "", 0
}
