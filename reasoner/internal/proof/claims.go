package proof

import (
	"regexp"
	"slices"
	"strings"

	"github.com/open-policy-agent/opa/v1/ast"

	"github.com/proviso/proviso/reasoner/internal/policy"
)

// This file words claims.

var tidyJoins = strings.NewReplacer("{; ", "{ ", "; }", " }", ",; ", ", ")

// elseBranch finds the condition of an else that has no braces. OPA gives such an expression the
// place of its whole branch and of those after it.
var elseBranch = regexp.MustCompile(`(?s)^else\b.*?\sif\s+(.*?)(?:\s+else\s+(?::=|=|if\s).*)?$`)

// written returns a piece of Rego as its author wrote it, on one line.
func written(at *ast.Location) string {
	if at == nil {
		return ""
	}
	code := at.Text
	branch := elseBranch.FindSubmatch(code)
	if branch != nil {
		code = branch[1]
	}
	var lines []string
	for line := range strings.SplitSeq(string(code), "\n") {
		line = strings.TrimSpace(line)
		if line != "" && !strings.HasPrefix(line, "#") {
			lines = append(lines, line)
		}
	}
	return tidyJoins.Replace(strings.Join(lines, "; "))
}

// testNode says a test as written and, for a call of a built-in, with the values that it had.
func (e *Explainer) testNode(expr *ast.Expr, s scope, holds bool, premises []*Node) *Node {
	claim := written(expr.Location)
	// An equality that holds would only show the same value twice.
	if !holds || !expr.IsEquality() {
		values := e.withValues(expr, s)
		if values != "" && values != claim {
			claim += ": " + values
		}
	}
	at := policy.Place(expr.Location)
	return &Node{Kind: Test, Claim: claim, Holds: holds, Source: at, Premises: Distinct(premises)}
}

// withValues returns a call of a built-in with the values of its operands, or "" if one has no single value.
func (e *Explainer) withValues(expr *ast.Expr, s scope) string {
	if !expr.IsCall() {
		return ""
	}
	builtin := ast.BuiltinMap[expr.Operator().String()]
	if builtin == nil {
		return ""
	}
	var texts []string
	for _, operand := range expr.Operands()[:builtin.Decl.Arity()] {
		if iterates(operand, s) {
			return ""
		}
		value := e.valueOf(operand, s)
		// A pattern that did not match still has its variables, under the names that the compiler gave them.
		if value == nil || !value.IsGround() {
			return ""
		}
		texts = append(texts, Abridged(value))
	}
	if builtin == ast.Equality {
		builtin = ast.Equal
	}
	if builtin.Infix != "" && len(texts) == 2 {
		return texts[0] + " " + builtin.Infix + " " + texts[1]
	}
	return builtin.Name + "(" + strings.Join(texts, ", ") + ")"
}

// iterates reports whether a term is a reference with a key that has no value yet.
func iterates(term *ast.Term, s scope) bool {
	ref, isRef := term.Value.(ast.Ref)
	isOpen := func(key *ast.Term) bool { return !substitute(key, s.values).IsGround() }
	return isRef && slices.ContainsFunc(ref[1:], isOpen)
}

func ruleName(rule *ast.Rule) string { return rule.Head.Ref().GroundPrefix().String() }

// Abridged says a value, without all of a long one.
func Abridged(value *ast.Term) string {
	const longest = 80
	if value == nil {
		return "undefined"
	}
	runes := []rune(value.String())
	if len(runes) > longest {
		return string(runes[:longest]) + "…"
	}
	return string(runes)
}

func callText(rule *ast.Rule, args []*ast.Term) string {
	if len(args) == 0 {
		return ruleName(rule)
	}
	texts := make([]string, len(args))
	for i, arg := range args {
		texts[i] = Abridged(arg)
	}
	return ruleName(rule) + "(" + strings.Join(texts, ", ") + ")"
}
