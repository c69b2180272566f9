package proof

import (
	"slices"
	"strings"

	"github.com/open-policy-agent/opa/v1/ast"

	"github.com/proviso/proviso/reasoner/internal/policy"
)

// written returns a piece of Rego as its author wrote it, on one line.
func written(at *ast.Location) string {
	if at == nil {
		return ""
	}
	lines := strings.Split(string(at.Text), "\n")
	for i, line := range lines {
		lines[i] = strings.TrimSpace(line)
	}
	return strings.NewReplacer("{; ", "{ ", "; }", " }", ",; ", ", ").Replace(strings.Join(slices.DeleteFunc(lines, func(line string) bool {
		return line == "" || strings.HasPrefix(line, "#")
	}), "; "))
}

// testNode says a test as written and, for a call of a built-in, with the values that it had.
func (e *explainer) testNode(expr *ast.Expr, s scope, holds bool, premises []*Node) *Node {
	claim := written(expr.Location)
	if values := e.withValues(expr, s); values != "" && values != claim && (!holds || !expr.IsEquality()) {
		claim += ": " + values
	}
	return &Node{Kind: Test, Claim: claim, Holds: holds, Source: policy.Place(expr.Location), Premises: distinct(premises)}
}

func (e *explainer) withValues(expr *ast.Expr, s scope) string {
	if !expr.IsCall() || ast.BuiltinMap[expr.Operator().String()] == nil {
		return ""
	}
	builtin := ast.BuiltinMap[expr.Operator().String()]
	var texts []string
	for _, operand := range expr.Operands()[:builtin.Decl.Arity()] {
		if ref, ok := operand.Value.(ast.Ref); ok && slices.ContainsFunc(ref[1:], func(key *ast.Term) bool { return !plug(key, s.values).IsGround() }) {
			return ""
		}
		value := e.valueOf(operand, s)
		if value == nil {
			return ""
		}
		texts = append(texts, abridged(value))
	}
	if builtin == ast.Equality {
		builtin = ast.Equal
	}
	if builtin.Infix != "" && len(texts) == 2 {
		return texts[0] + " " + builtin.Infix + " " + texts[1]
	}
	return builtin.Name + "(" + strings.Join(texts, ", ") + ")"
}
