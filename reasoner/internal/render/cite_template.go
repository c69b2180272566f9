package render

import (
	"strings"

	"github.com/proviso/proviso/reasoner/facts"
)

// citeTemplate cites an object that Helm has made from a template. A rule or subject that the template
// does not spell is cited in the values, if it is there.
func (s *sources) citeTemplate(text, template string) func(int) facts.Source {
	return s.lazily(template, func(c citations) {
		written := strings.Split(s.text(template), "\n")
		matches := matchLines(strings.Split(text, "\n"), written)
		previous := -1
		for i, match := range matches {
			if match >= 0 {
				previous = match
			} else {
				match = nextInsertion(written, previous)
			}
			c[i+1] = facts.Source{File: template, Line: match + 1}
		}
		for _, object := range parse(text) {
			for _, key := range accessLists {
				for _, item := range field(object, key).Content {
					if item.Line > len(matches) || matches[item.Line-1] >= 0 {
						continue
					}
					if e, ok := s.findEdit(item, item, key, ""); ok {
						c.citeEdit(item, e)
					}
				}
			}
		}
	})
}

// nextInsertion returns the first line after another that inserts text, or else that other line.
func nextInsertion(template []string, after int) int {
	for i := after + 1; i < len(template); i++ {
		for _, word := range []string{"toYaml", "include", "tpl", "template"} {
			if strings.Contains(template[i], "{{") && strings.Contains(template[i], word) {
				return i
			}
		}
	}
	return after
}

// matchLines returns, for each rendered line, the index of its line in the template, or -1.
// It finds the common subsequence of the greatest weight.
func matchLines(rendered, template []string) []int {
	const mostPairs = 4_000_000
	matches := make([]int, len(rendered))
	for i := range matches {
		matches[i] = -1
	}
	if len(rendered)*len(template) > mostPairs {
		return matches
	}
	patterns := make([]linePattern, len(template))
	for j, line := range template {
		patterns[j] = newLinePattern(line)
	}
	// best[i][j] is the greatest weight for the lines from i and from j on.
	best := make([][]int32, len(rendered)+1)
	best[len(rendered)] = make([]int32, len(template)+1)
	for i := len(rendered) - 1; i >= 0; i-- {
		best[i] = make([]int32, len(template)+1)
		line := strings.TrimSpace(rendered[i])
		for j := len(template) - 1; j >= 0; j-- {
			best[i][j] = max(best[i+1][j], best[i][j+1], best[i+1][j+1]+patterns[j].weight(line))
		}
	}
	// Starting as late as possible, and then going on as early, keeps the matches within one document.
	for i, j := 0, 0; i < len(rendered) && j < len(template); {
		weight := patterns[j].weight(strings.TrimSpace(rendered[i]))
		started := i > 0 && best[i][j] < best[0][0]
		switch {
		case weight > 0 && best[i][j] == best[i+1][j+1]+weight && (started || best[i][j] > best[i][j+1]):
			matches[i] = j
			i++
			j++
		case best[i][j] == best[i][j+1] && (!started || best[i][j] > best[i+1][j]):
			j++
		default:
			i++
		}
	}
	return matches
}

// linePattern is the text of a template's line before its first action and after its last.
type linePattern struct {
	prefix, suffix string
	hasAction      bool
}

func newLinePattern(line string) linePattern {
	prefix, rest, hasAction := strings.Cut(strings.TrimSpace(line), "{{")
	p := linePattern{prefix: strings.TrimSpace(prefix), hasAction: hasAction}
	if end := strings.LastIndex(rest, "}}"); end >= 0 {
		p.suffix = rest[end+len("}}"):]
	}
	return p
}

func (p linePattern) weight(line string) int32 {
	switch {
	case p.prefix == "":
		return 0
	case line == p.prefix:
		return 2
	case !p.hasAction || !strings.HasPrefix(line, p.prefix) || !strings.HasSuffix(line, p.suffix):
		return 0
	case p.suffix != "":
		return 2
	}
	return 1
}
