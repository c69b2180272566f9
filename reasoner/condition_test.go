package reasoner_test

import (
	"regexp"
	"strconv"
	"strings"

	"github.com/open-policy-agent/opa/v1/ast"

	"github.com/proviso/proviso/reasoner"
)

// This file reads a printed condition back, so that its text is what gets tested.

// truth is no, maybe or yes, in that order.
type truth int

const (
	no truth = iota
	maybe
	yes
)

func truthOf(b bool) truth {
	if b {
		return yes
	}
	return no
}

// splitOutside cuts at each separator that is outside brackets and quotes.
func splitOutside(text, separator string) []string {
	var parts []string
	depth := 0
	quote := byte(0)
	start := 0
	for i := range len(text) {
		switch c := text[i]; {
		case quote == 0 && (c == '"' || c == '`'):
			quote = c
		case c == quote:
			quote = 0
		case quote != 0:
		case c == '(' || c == '{' || c == '[':
			depth++
		case c == ')' || c == '}' || c == ']':
			depth--
		case depth == 0 && strings.HasPrefix(text[i:], separator):
			parts = append(parts, text[start:i])
			start = i + len(separator)
		}
	}
	return append(parts, text[start:])
}

var (
	matchTest = regexp.MustCompile(`^(\S+) matches (the expression )?(".*")$`)
	holdsTest = regexp.MustCompile(`^holds\((\S+), (\w+)\)$`)
	givenTest = regexp.MustCompile(`^given\(context\.(\w+)\)$`)
	// The first two choices keep text and the names of built-ins as they are.
	requestPart = regexp.MustCompile(`"[^"]*"|\bobject\.\w+\(|\b(user|action|object|namespace|delegate_to|context)\b`)
	unreadable  = regexp.MustCompile("`" + `|\b_\d|\bdata\.|\binput\.`)
)

// satisfies evaluates a condition on a request. It is maybe where the text is not a test on the request alone.
func (o *oracle) satisfies(r wholeRequest, condition string) truth {
	if condition == "" {
		return yes
	}
	if parts := splitOutside(condition, " or "); len(parts) > 1 {
		return max(o.satisfies(r, parts[0]), o.satisfies(r, strings.Join(parts[1:], " or ")))
	}
	if parts := splitOutside(condition, " and "); len(parts) > 1 {
		return min(o.satisfies(r, parts[0]), o.satisfies(r, strings.Join(parts[1:], " and ")))
	}
	if rest, ok := strings.CutPrefix(condition, "not "); ok {
		return yes - o.satisfies(r, rest)
	}
	if strings.HasPrefix(condition, "(") && len(splitOutside(condition, " ")) == 1 {
		return o.satisfies(r, condition[1:len(condition)-1])
	}
	if parts := splitOutside(condition, " not in "); len(parts) == 2 {
		return yes - o.satisfies(r, parts[0]+" in "+parts[1])
	}
	return o.satisfiesTest(r, condition)
}

func (o *oracle) satisfiesTest(r wholeRequest, test string) truth {
	input := inputOf(r, false)
	matches := matchTest.FindStringSubmatch(test)
	holds := holdsTest.FindStringSubmatch(test)
	given := givenTest.FindStringSubmatch(test)
	switch {
	case given != nil:
		return truthOf(r.Context[given[1]] != nil)
	case strings.Contains(test, "context.amount") && r.Context["amount"] == nil && r.rest["amount"] == nil:
		return maybe
	case matches != nil && matches[2] != "":
		test = "regex.match(" + matches[3] + ", " + matches[1] + ")"
	case matches != nil && foreignPatterns[strings.Trim(matches[3], `"`)] != "":
		test = "regex.match(" + strconv.Quote(foreignPatterns[strings.Trim(matches[3], `"`)]) + ", " + matches[1] + ")"
	case matches != nil:
		// Policies match with a delimiter and facts without, and both are printed alike.
		delimited := o.satisfiesTest(r, "glob.match("+matches[3]+`, ["/"], `+matches[1]+")")
		if delimited != o.satisfiesTest(r, "glob.match("+matches[3]+", null, "+matches[1]+")") {
			return maybe
		}
		return delimited
	case holds != nil:
		test = "rbac.holds(" + holds[1] + ", " + strconv.Quote(holds[2]) + ")"
	case strings.HasPrefix(test, "is_user("):
		test = "rbac." + test
	}
	query := compileTest(test)
	if query == nil {
		return maybe
	}
	held, err := o.ask(query, r.Request, input)
	if err != nil {
		return maybe
	}
	return truthOf(held)
}

var (
	testCompiler  = newCompiler()
	compiledTests = map[string]ast.Body{}
)

// compileTest returns a printed test as a query, or nil if it is not Rego about the request.
func compileTest(test string) ast.Body {
	query, known := compiledTests[test]
	if known || unreadable.MatchString(test) {
		return query
	}
	text := requestPart.ReplaceAllStringFunc(test, func(part string) string {
		if part[0] == '"' || strings.HasSuffix(part, "(") {
			return part
		}
		return "input." + part
	})
	parsed, err := ast.ParseBodyWithOpts(text, ast.ParserOptions{Capabilities: capabilities})
	if err == nil && len(parsed) == 1 {
		query, _ = testCompiler.QueryCompiler().Compile(parsed)
	}
	compiledTests[test] = query
	return query
}

func covers(p reasoner.Permission, r reasoner.Request) bool {
	return patternMatches(p.Action, r.Action) && patternMatches(p.Object, r.Object) &&
		(p.Namespace == "" || p.Namespace == r.Namespace)
}

// states reports whether a line of a listing or diff speaks for a request.
func (o *oracle) states(p reasoner.Permission, except []reasoner.Permission, condition string, r wholeRequest) truth {
	if !covers(p, r.Request) {
		return no
	}
	most := yes
	for _, e := range except {
		if covers(e, r.Request) {
			most = min(most, yes-certainty(e, r))
		}
	}
	return min(most, certainty(p, r), o.satisfies(r, condition))
}

// certainty is maybe where a permission covers a request only if "pods" is the pattern, since the name prints alike.
func certainty(p reasoner.Permission, r wholeRequest) truth {
	if strings.HasPrefix(p.Object, "pods") && p.Object != r.Object {
		return maybe
	}
	return yes
}
