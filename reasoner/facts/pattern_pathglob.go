package facts

import (
	"fmt"
	"regexp"
	"slices"
	"strings"
	"unicode/utf8"
)

// Casbin's globMatch is the doublestar library: * and ? stay within a path
// segment, ** as a whole segment spans many, and there are [classes] and {a,b}.

const (
	malformed = `(` // an expression that does not compile
	// braceMark stands where a brace opened, since doublestar starts a segment there.
	braceMark   = "\x00"
	maxGlobs    = 256
	maxGlobSize = 4096
)

var (
	globClass = regexp.MustCompile(`(?s)^\[(?:\\.|[^\\\]])+\]`)
	classItem = regexp.MustCompile(`(?s)\\?(.)(?:-\\?(.))?`)
	// What these match hangs on the order in which doublestar backtracks, so they are refused.
	unsteadyGlob = regexp.MustCompile(`(?s)\*\*\*|\*\x00+\*|\*\*\x00|[^/\x00]\x00+\*\*|\*.*\*\*/\x00*$|\*\x00+$`)
	// emptyGlobs are the only endings that doublestar lets match nothing.
	emptyGlobs = []string{"", "*", "**", "/**", "**/", "/**/"}
)

func pathGlobExpr(text string) string {
	if len(text) > maxGlobSize || strings.Contains(text, braceMark) {
		return malformed
	}
	var exprs []string
	for queue, count := []string{text}, 1; len(queue) > 0; queue = queue[1:] {
		choices, ok := expandBrace(queue[0])
		count += len(choices)
		if !ok || count > maxGlobs {
			return malformed
		}
		queue = append(queue, choices...)
		if choices != nil {
			continue
		}
		expr, ok := plainGlobExpr(queue[0])
		if !ok {
			return malformed
		}
		exprs = append(exprs, expr)
	}
	return `(?s)^(?:` + strings.Join(exprs, "|") + `)$`
}

// expandBrace returns one glob for each choice of the first brace, or nil if there is none.
func expandBrace(glob string) (choices []string, ok bool) {
	depth := 0
	open := 0
	start := 0
	for i := 0; i < len(glob); i++ {
		switch c := glob[i]; {
		case c == '\\':
			i++
		case c == '[' && depth == 0:
			i += max(len(globClass.FindString(glob[i:]))-1, 0)
		case c == '{':
			depth++
			if depth == 1 {
				open = i
				start = i + 1
			}
		case depth == 1 && (c == ',' || c == '}'):
			choices = append(choices, glob[:open]+braceMark+glob[start:i])
			start = i + 1
			if c == '}' {
				for j := range choices {
					choices[j] += glob[start:]
				}
				return choices, true
			}
		case depth > 1 && c == '}':
			depth--
		}
	}
	return nil, depth == 0
}

// globPart is the expression for one character or, if it repeats, for a run that is not empty.
type globPart struct {
	expr    string
	repeats bool
	rest    string // the glob from this part on
}

// plainGlobExpr builds from the right, because whether a wildcard may match
// nothing at the end of a name depends on what follows it.
func plainGlobExpr(glob string) (string, bool) {
	parts, ok := globParts(glob)
	if !ok || unsteadyGlob.MatchString(glob) {
		return "", false
	}
	const never = `[^\s\S]`
	some := never
	all := "" // the matches of the rest that are not empty, and all of them
	for _, part := range slices.Backward(parts) {
		switch {
		case part.expr == "":
		case !part.repeats || some == never:
			some = part.expr + all
		case some == all:
			some = `(?:` + part.expr + `)?` + some
		default:
			some = `(?:` + part.expr + all + `|` + some + `)`
		}
		all = some
		if slices.Contains(emptyGlobs, strings.TrimLeft(part.rest, braceMark)) {
			all = `(?:` + some + `)?`
		}
	}
	return all, true
}

func globParts(glob string) (parts []globPart, ok bool) {
	segmentStart := true
	wild := false
	for glob != "" {
		part := globPart{rest: glob}
		size := 1
		switch {
		case glob[:1] == braceMark:
		case segmentStart && glob == "**":
			part.expr = `.+`
			part.repeats = true
			size = 2
		case segmentStart && strings.HasPrefix(glob, "**/"):
			part.expr = `.*/`
			part.repeats = true
			size = 3
		case glob[0] == '*':
			part.expr = `[^/]+`
			part.repeats = true
			if strings.HasPrefix(glob, "**") {
				size = 2
			}
		case glob[0] == '?':
			part.expr = `[^/]`
		case glob[0] == '[':
			// A class that takes in "/" between two wildcards is as unsteady.
			part.expr, size = classExpr(glob)
			slash, err := regexp.MatchString(part.expr, "/")
			if err != nil || slash && wild && strings.Contains(glob[size:], "*") {
				return nil, false
			}
		case glob == `\` || glob[0] == '}':
			return nil, false
		default:
			literal := strings.TrimPrefix(glob, `\`)
			_, width := utf8.DecodeRuneInString(literal)
			part.expr = regexp.QuoteMeta(literal[:width])
			size = len(glob) - len(literal) + width
		}
		segmentStart = part.expr == "" || strings.HasSuffix(part.expr, "/")
		parts = append(parts, part)
		glob = glob[size:]
		wild = wild || part.repeats
	}
	return parts, true
}

func classExpr(glob string) (expr string, size int) {
	class := globClass.FindString(glob)
	if class == "" {
		return malformed, len(glob)
	}
	items := class[1 : len(class)-1]
	expr = "["
	if items[0] == '!' || items[0] == '^' {
		expr = "[^"
		items = items[1:]
	}
	for _, item := range classItem.FindAllStringSubmatch(items, -1) {
		expr += fmt.Sprintf(`\x{%x}`, []rune(item[1])[0])
		if item[2] != "" {
			expr += fmt.Sprintf(`-\x{%x}`, []rune(item[2])[0])
		}
	}
	return expr + "]", len(class)
}
