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
	matchTest   = regexp.MustCompile(`^(\S+) matches (the expression )?(".*")$`)
	holdsTest   = regexp.MustCompile(`^holds\((\S+), (\w+)\)$`)
	requestPart = regexp.MustCompile(`"[^"]*"|\b(user|action|object|namespace|delegate_to|context)\b`)
	unreadable  = regexp.MustCompile(`\b_\d|\bfails$|\bholds$|would do|recipient|lib\.|facts\.|\b(defined|object)\(`)
)

// satisfies evaluates a condition on a request. It is maybe where the text is not a test on the request alone.
func (o *oracle) satisfies(r reasoner.Request, condition string) truth {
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
	if left, right, ok := strings.Cut(condition, " not in "); ok {
		return yes - o.satisfies(r, left+" in "+right)
	}
	switch m, h := matchTest.FindStringSubmatch(condition), holdsTest.FindStringSubmatch(condition); {
	case condition == "":
		return yes
	case condition == "given(context.amount)":
		return truthOf(r.Context["amount"] != nil)
	case unreadable.MatchString(condition),
		strings.Contains(condition, "`"),
		strings.Contains(condition, "context.amount") && r.Context["amount"] == nil:
		return maybe
	case m != nil && m[2] != "":
		condition = "regex.match(" + m[3] + ", " + m[1] + ")"
	case m != nil && m[3] == `"docs/*"`:
		// Policies match this with a delimiter and facts without, which only a deeper name tells apart.
		if strings.Count(r.Object, "/") > 1 {
			return maybe
		}
		fallthrough
	case m != nil:
		condition = "glob.match(" + m[3] + ", null, " + m[1] + ")"
	case h != nil:
		condition = "data.proviso.rbac.holds(" + h[1] + ", " + strconv.Quote(h[2]) + ")"
	case strings.HasPrefix(condition, "is_user("):
		condition = "data.proviso.rbac." + condition
	}
	query := requestPart.ReplaceAllStringFunc(condition, func(part string) string {
		if part[0] == '"' {
			return part
		}
		return "input." + part
	})
	if _, err := ast.ParseBody(query); err != nil {
		o.t.Fatalf("cannot read the condition %s: %v", condition, err)
	}
	input := inputOf(r, true)
	input["context"] = r.Context
	a := o.ask(query, input)
	if a.failed {
		return maybe
	}
	return truthOf(a.value == true)
}

func covers(p reasoner.Permission, r reasoner.Request) bool {
	return globMatches(p.Action, r.Action) && globMatches(p.Object, r.Object) &&
		(p.Namespace == "" || p.Namespace == r.Namespace)
}

// states reports whether a line of a listing or diff speaks for a request.
func (o *oracle) states(
	p reasoner.Permission,
	except []reasoner.Permission,
	condition string,
	r reasoner.Request,
) truth {
	for _, e := range except {
		if covers(e, r) {
			return no
		}
	}
	if !covers(p, r) {
		return no
	}
	return o.satisfies(r, condition)
}
