package casbin

import (
	"regexp"
	"slices"
	"strings"

	"github.com/proviso/proviso/reasoner/facts"
)

// A supported matcher is a conjunction with one clause for each field of the
// request. A clause is a disjunction of tests on one column of the policy.

// field is how one field of the request is matched.
type field struct {
	column     int
	tests      []test // any may hold; nil if the matcher ignores the field
	linked     bool   // a test is a call of g
	linkDomain string // its third argument
}

// test compares the request with a column by a syntax or, with a wildcard, holds
// for every request if the column has that text.
type test struct {
	syntax   facts.Syntax
	wildcard string
}

const maxMatcher = 10_000

var (
	functions = map[string]facts.Syntax{
		"keyMatch": facts.KeyMatch, "keyMatch2": facts.KeyMatch2, "keyMatch5": facts.KeyMatch5,
		"globMatch": facts.GlobMatch, "regexMatch": facts.RegexMatch,
	}
	call     = regexp.MustCompile(`^(\w+)\s*\(\s*r\.(\w+)\s*,\s*p\.(\w+)\s*(?:,\s*([rp]\.\w+)\s*)?\)$`)
	equality = regexp.MustCompile(`^r\.(\w+)\s*==\s*p\.(\w+)$|^p\.(\w+)\s*==\s*r\.(\w+)$`)
	wildcard = regexp.MustCompile(`^p\.(\w+)\s*==\s*["']([^"'\\\[\]]+)["']$|^["']([^"'\\\[\]]+)["']\s*==\s*p\.(\w+)$`)
)

// matcher returns the fields by their names in the request.
func (r *reader) matcher(m definition, request []string) map[string]field {
	if len(m.value) > maxMatcher {
		r.fail(m.at, "a matcher of more than %d characters is not supported", maxMatcher)
		return nil
	}
	fields := map[string]field{}
	for _, clause := range operands(m.value, "&&") {
		name, f, ok := r.clause(clause, m.at)
		switch _, repeated := fields[name]; {
		case !ok:
		case name == "":
			r.fail(m.at,
				"%s is not supported on its own; join it with || to a comparison of that column with the request",
				clause)
		case !slices.Contains(request, name):
			r.fail(m.at, "the matcher reads r.%s, which the request definition lacks", name)
		case repeated:
			r.fail(m.at,
				"%s is not supported, as r.%s is already compared; keep one comparison, or join them with ||",
				clause, name)
		default:
			fields[name] = f
		}
	}
	return fields
}

func (r *reader) clause(clause string, at facts.Source) (name string, f field, ok bool) {
	alternatives := operands(clause, "||")
	if len(alternatives) > 1 &&
		slices.ContainsFunc(alternatives, func(s string) bool { return len(operands(s, "&&")) > 1 }) {
		r.fail(at,
			"|| %s is not supported; || may only join tests of one column, in parentheses",
			alternatives[len(alternatives)-1])
		return "", f, false
	}
	for i, text := range alternatives {
		a, known := parseAtom(text)
		column := slices.Index(r.columns, a.column)
		switch {
		case !known:
			r.fail(at,
				`%s is not supported in a matcher; `+
					`only g, ==, keyMatch, keyMatch2, keyMatch5, globMatch and regexMatch of r.x and p.x, `+
					`and || p.x == "*" are`, text)
		case column < 0:
			r.fail(at, "the matcher reads p.%s, which the policy definition lacks", a.column)
		case a.linkWidth != 0 && a.linkWidth != r.linkWidth:
			r.fail(at, "%s does not fit the role definition, which has %d fields", text, r.linkWidth)
		case i > 0 && column != f.column || name != "" && a.request != "" && a.request != name ||
			f.linked && a.linkWidth != 0:
			r.fail(at, "|| %s is not supported; || may only join tests of one column", text)
		default:
			f.column = column
			f.tests = append(f.tests, a.test)
			if a.request != "" {
				name = a.request
			}
			if a.linkWidth != 0 {
				f.linked = true
				f.linkDomain = a.linkDomain
			}
			continue
		}
		return "", f, false
	}
	return name, f, true
}

type atom struct {
	test
	request, column string
	linkWidth       int // the arguments, if it is a call of g
	linkDomain      string
}

func parseAtom(text string) (atom, bool) {
	if m := equality.FindStringSubmatch(text); m != nil {
		return atom{test: test{syntax: facts.Exact}, request: m[1] + m[4], column: m[2] + m[3]}, true
	}
	if m := wildcard.FindStringSubmatch(text); m != nil {
		return atom{test: test{wildcard: m[2] + m[3]}, column: m[1] + m[4]}, true
	}
	m := call.FindStringSubmatch(text)
	if m == nil {
		return atom{}, false
	}
	a := atom{request: m[2], column: m[3], linkDomain: m[4]}
	if m[1] == "g" {
		a.syntax = facts.Exact
		a.linkWidth = 2
		if a.linkDomain != "" {
			a.linkWidth = 3
		}
		return a, true
	}
	syntax, known := functions[m[1]]
	a.syntax = syntax
	return a, known && a.linkDomain == ""
}

// operands splits an expression at an operator, through any parentheses that do
// not matter. An expression whose outermost operator is another stays whole.
func operands(expr, operator string) []string {
	expr = strings.TrimSpace(expr)
	cuts := map[string][]int{}
	depth := 0
	closings := 0
	var quote byte
	for i := 0; i < len(expr); i++ {
		switch c := expr[i]; {
		case quote != 0:
			if c == quote {
				quote = 0
			}
		case c == '"' || c == '\'':
			quote = c
		case c == '(':
			depth++
		case c == ')':
			depth--
			if depth == 0 {
				closings++
			}
		case depth == 0 && (strings.HasPrefix(expr[i:], "&&") || strings.HasPrefix(expr[i:], "||")):
			cuts[expr[i:i+2]] = append(cuts[expr[i:i+2]], i)
			i++
		}
	}
	if len(cuts) == 0 && depth == 0 && closings == 1 && expr[0] == '(' && expr[len(expr)-1] == ')' {
		return operands(expr[1:len(expr)-1], operator)
	}
	if cuts[operator] == nil || operator == "&&" && cuts["||"] != nil {
		return []string{expr}
	}
	var parts []string
	start := 0
	for _, end := range append(cuts[operator], len(expr)) {
		parts = append(parts, operands(expr[start:end], operator)...)
		start = end + 2
	}
	return parts
}
