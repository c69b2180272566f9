package symbolic

import (
	"regexp"
	"slices"
	"strings"

	"github.com/open-policy-agent/opa/v1/ast"

	"github.com/proviso/proviso/reasoner/internal/policy"
)

var plumbing = strings.NewReplacer(`"`+standIn+`"`, "user", "input.", "", "data.proviso.rbac.", "", "proviso.", "", "data.", "")

// readable says a residue as its author might have: context.a + context.b <= 10.
func readable(body ast.Body) string {
	var parts, written []string
	for _, expr := range inlineResults(body) {
		parts = append(parts, sayExpr(expr))
	}
	text := plumbing.Replace(canonical(strings.Join(parts, " and ")))
	// Where only the compiler's own words would say it, the author's are quoted instead.
	for _, expr := range body {
		if expr.Location == nil || len(expr.Location.Text) == 0 {
			continue
		}
		source := strings.Join(strings.Fields(string(expr.Location.Text)), " ")
		if !slices.ContainsFunc(written, func(other string) bool { return strings.Contains(other, source) }) {
			written = append(slices.DeleteFunc(written, func(other string) bool { return strings.Contains(source, other) }), source)
		}
	}
	if written == nil || !compilerWords.MatchString(text) {
		return text
	}
	return "`" + strings.Join(written, "; ") + "`"
}

var compilerWords = regexp.MustCompile(`\b(_\d+\b|internal\.|object\(\[)`)

// inlineResults puts each call and comprehension back where the compiler took it from.
func inlineResults(body ast.Body) ast.Body {
	for i, expr := range body {
		call, result := splitCall(expr, builtinArity)
		value := ast.NewTerm(call)
		if expr.IsEquality() && ast.IsComprehension(call[2].Value) {
			value, result = call[2], call[1]
		}
		if result == nil || expr.Negated {
			continue
		}
		rest := slices.Concat(body[:i], body[i+1:])
		if v, ok := local(result); ok && policy.Locals(rest).Contains(v) {
			return inlineResults(substitute(rest, v, value))
		}
	}
	return body
}

func builtinArity(operator ast.Ref) int {
	if builtin := builtinNamed(operator.String()); builtin != nil {
		return builtin.Decl.Arity()
	}
	return -1
}

func builtinNamed(name string) *ast.Builtin {
	if builtin, ok := declarations[name]; ok {
		return builtin
	}
	return ast.BuiltinMap[name]
}

// splitCall returns the call in an expression and the term that takes its result, each nil if there is none.
func splitCall(expr *ast.Expr, arity func(ast.Ref) int) (ast.Call, *ast.Term) {
	terms, ok := expr.Terms.([]*ast.Term)
	if !ok {
		return nil, nil
	}
	if n := arity(expr.Operator()); n >= 0 && len(terms) == n+2 {
		return terms[:n+1], terms[n+1]
	}
	return terms, nil
}

func sayExpr(expr *ast.Expr) string {
	if expr.Negated {
		return "not (" + sayExpr(expr.Complement()) + ")"
	}
	switch call, result := splitCall(expr, builtinArity); {
	case call == nil:
		return expr.String()
	case result != nil:
		return sayTerm(ast.NewTerm(call), true) + " == " + sayTerm(result, true)
	default:
		return sayTerm(ast.NewTerm(call), false)
	}
}

func sayTerm(term *ast.Term, nested bool) string {
	call, ok := term.Value.(ast.Call)
	if !ok {
		return term.String()
	}
	builtin := ast.BuiltinMap[call[0].String()]
	infix := builtin != nil && builtin.Infix != "" && len(call) == 3
	args := make([]string, len(call)-1)
	for i, arg := range call[1:] {
		// Only arithmetic inside arithmetic needs brackets.
		args[i] = sayTerm(arg, infix && relations[builtin.Name] == 0)
	}
	if !infix {
		return call[0].String() + "(" + strings.Join(args, ", ") + ")"
	}
	if builtin == ast.Equality {
		builtin = ast.Equal
	}
	text := args[0] + " " + builtin.Infix + " " + args[1]
	if nested {
		return "(" + text + ")"
	}
	return text
}
