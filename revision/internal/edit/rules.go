package edit

import (
	"cmp"
	"regexp"
	"slices"
	"strings"

	"github.com/open-policy-agent/opa/v1/ast"
)

// rule is a Rego rule of the file, with its path.
type rule struct {
	*entry
	path []string
}

// rules returns the file's rules in the order written.
func (d *doc) rules() []rule {
	var all []rule
	if d.syntax != regoSyntax {
		return nil
	}
	d.roots[0].walk(func(n *node) {
		if n.layout != inRuleHead && n.owner.parent.layout == inRuleHead {
			all = append(all, rule{n.owner, n.path()})
		}
	})
	slices.SortFunc(all, func(a, b rule) int { return cmp.Compare(a.start, b.start) })
	return all
}

// flushRules cuts the rules below a node that are marked for deletion, and writes one for each new value.
func (d *doc) flushRules(n *node, rules []rule) {
	for _, e := range n.entries {
		if e.deleted {
			d.cutRule(e)
		}
	}
	if n.pending != nil {
		d.writeRules(n.pending, n.path(), rules)
	}
}

func (d *doc) cutRule(e *entry) {
	if !d.startsLine(e.start) || !d.endsLine(e.end) {
		d.cut(e.start, e.end)
		return
	}
	d.cutAroundComments(e.start, e.end)
	// The blank lines around it would be left side by side.
	if above := d.lineStart(d.lineStart(e.start) - 1); d.blankLine(above) && d.blankLine(d.nextLine(e.end)) {
		d.cutLines(above, above)
	}
}

func (d *doc) writeRules(n *node, path []string, rules []rule) {
	for _, e := range n.entries {
		at := position{path: path, flow: true}.below(e)
		switch {
		case e.key == nil:
			d.writeRule(path, " contains "+d.value(e.value, at), rules)
		case e.value.end == 0 && len(e.value.entries) > 0: // a step that add made, not a fact's value
			d.writeRules(e.value, at.path, rules)
		default:
			d.writeRule(at.path, " := "+d.value(e.value, at), rules)
		}
	}
}

var identifier = regexp.MustCompile(`^[A-Za-z_][A-Za-z0-9_]*$`)

func isIdentifier(key string) bool {
	return identifier.MatchString(key) && !ast.IsKeyword(key) && key != "_"
}

func (d *doc) writeRule(path []string, rest string, rules []rule) {
	head := path[len(d.pkg)]
	for _, key := range path[len(d.pkg)+1:] {
		if isIdentifier(key) {
			head += "." + key
		} else {
			head += "[" + d.quoted(key) + "]"
		}
	}
	at := len(strings.TrimRight(d.text, "\r\n"))
	gap := "\n\n"
	if i := neighbour(rules, path); i >= 0 {
		at = d.lineEnd(rules[i].end)
		if d.adjacent(rules, i-1) || d.adjacent(rules, i) {
			gap = "\n"
		}
	}
	d.insert(at, gap+head+rest)
}

// adjacent reports whether the rule after rules[i] is on the very next line.
func (d *doc) adjacent(rules []rule, i int) bool {
	return i >= 0 && i+1 < len(rules) && d.nextLine(rules[i].end) == d.lineStart(rules[i+1].start)
}

// neighbour returns the rule that a new one should follow, or -1: the last that
// shares most of its path or, for a new subject, the last about the same field.
func neighbour(rules []rule, path []string) int {
	best := -1
	bestScore := 1
	for i, r := range rules {
		score := 2 * sharedKeys(r.path, path)
		if score == 2*sectionDepth && min(len(path), len(r.path)) >= fieldDepth && r.path[2] == path[2] {
			score++
		}
		if score >= bestScore {
			best = i
			bestScore = score
		}
	}
	// Do not come between the rules of another subject.
	for bestScore < 2*subjectDepth && best >= 0 && best+1 < len(rules) {
		if sharedKeys(rules[best].path, rules[best+1].path) < subjectDepth {
			break
		}
		best++
	}
	return best
}

func sharedKeys(a, b []string) int {
	n := 0
	for n < min(len(a), len(b)) && a[n] == b[n] {
		n++
	}
	return n
}
