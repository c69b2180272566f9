package casbin

import (
	"regexp"
	"slices"
	"strings"

	"github.com/proviso/proviso/reasoner/facts"
)

var (
	anything = facts.Pattern{Text: "*"}

	innerColon = regexp.MustCompile(`[^/?]:[^/]`)
	innerStar  = regexp.MustCompile(`[\w-]\*`)
	bareDot    = regexp.MustCompile(`(?:^|[^\\])\.[^*+]`)
	anchored   = regexp.MustCompile(`^(?:\(\?\w+\))?\(*(?:\^|\\A|\.\*).*(?:\$|\\z|\.[*+])\)*$`)
)

// patterns returns what a row's column matches: one pattern for each test.
func (r *reader) patterns(f field, row []string, at facts.Source) []facts.Pattern {
	value := r.cell(row[f.column], at)
	var patterns []facts.Pattern
	// The order counts: Casbin fails on a malformed pattern before it reaches a later wildcard.
	for _, t := range f.tests {
		p := facts.Pattern{Text: value, Syntax: t.syntax}
		switch {
		case t.wildcard != "" && t.wildcard == value:
			return []facts.Pattern{anything}
		case t.wildcard != "":
			continue
		case value == "" && t.syntax != facts.RegexMatch:
			r.fail(at, "an empty p.%s is not supported; fill it in or remove the row", r.columns[f.column])
			return nil
		case p.Literal() && !strings.Contains(value, "*"):
			p.Syntax = facts.Glob
		case !r.compiles(p, at):
			return nil
		case matchesAll(p):
			return []facts.Pattern{anything}
		}
		if !slices.Contains(patterns, p) {
			patterns = append(patterns, p)
		}
	}
	if patterns[0].Syntax == facts.Exact && len(patterns) == 1 {
		r.warn(rulePattern, at,
			"%q matches only itself, as the model compares p.%s exactly; name each value or match with keyMatch",
			value, r.columns[f.column])
	}
	return patterns
}

func matchesAll(p facts.Pattern) bool {
	switch p.Syntax {
	case facts.KeyMatch:
		return strings.HasPrefix(p.Text, "*")
	case facts.KeyMatch2, facts.KeyMatch5:
		return p.Text == "*"
	case facts.GlobMatch:
		return p.Text == "**"
	case facts.RegexMatch:
		return p.Text == "" || p.Text == ".*"
	}
	return false
}

func (r *reader) compiles(p facts.Pattern, at facts.Source) bool {
	err, known := r.compiled[p]
	if !known {
		_, err = regexp.Compile(p.Expr())
		r.compiled[p] = err
		if err == nil {
			r.surprises(p, at)
		}
	}
	switch {
	case err == nil:
	case p.Syntax == facts.GlobMatch:
		r.fail(at,
			"the glob %q is malformed or not supported; "+
				"balance its brackets, and avoid ***, ** beside a brace, "+
				"hundreds of {choices} and a [class] that matches / between two *", p.Text)
	default:
		r.fail(at, "Casbin cannot match with %q, which it reads as a regular expression (%v); correct it", p.Text, err)
	}
	return err == nil
}

// surprises warns where a pattern matches more than it seems to.
func (r *reader) surprises(p facts.Pattern, at facts.Source) {
	prefix, rest, _ := strings.Cut(p.Text, "*")
	route := p.Syntax == facts.KeyMatch2 || p.Syntax == facts.KeyMatch5
	switch {
	case p.Syntax == facts.KeyMatch && strings.Trim(rest, "*") != "":
		r.warn(rulePattern, at,
			"keyMatch ignores what follows the first *, so %q matches whatever starts with %q; "+
				"use keyMatch2 or globMatch", p.Text, prefix)
	case p.Syntax == facts.RegexMatch && !isAnchored(p.Text):
		r.warn(rulePattern, at,
			"regexMatch is not anchored, so %q also matches inside a longer name; write ^(%s)$", p.Text, p.Text)
	case p.Syntax == facts.KeyMatch2 && innerColon.MatchString(p.Text):
		r.warn(rulePattern, at,
			"keyMatch2 reads a colon as the start of a parameter, "+
				"so in %q any text matches from there to the next /; use keyMatch5 or ==", p.Text)
	case route && innerStar.MatchString(p.Text):
		r.warn(rulePattern, at,
			"only /* is a wildcard, so the * in %q repeats the character before it; write .* instead", p.Text)
	case route && bareDot.MatchString(p.Text):
		r.warn(rulePattern, at, `a dot in %q matches any character; write \. for a dot`, p.Text)
	}
}

// isAnchored reports whether every alternative says how a name starts and ends.
func isAnchored(expr string) bool {
	depth := 0
	start := 0
	for i := 0; i < len(expr); i++ {
		switch c := expr[i]; {
		case c == '\\':
			i++
		case c == '(' || c == '[':
			depth++
		case c == ')' || c == ']':
			depth--
		case c == '|' && depth == 0:
			if !anchored.MatchString(expr[start:i]) {
				return false
			}
			start = i + 1
		}
	}
	return expr == ".*" || expr == ".+" || anchored.MatchString(expr[start:])
}
