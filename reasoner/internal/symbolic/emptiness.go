package symbolic

import (
	"slices"

	"github.com/open-policy-agent/opa/v1/ast"

	"github.com/proviso/proviso/reasoner/internal/logic"
	"github.com/proviso/proviso/reasoner/internal/policy"
)

// This file translates `count(violations) == 0`, for which it does not matter what the members are.

// emptiness translates a test of whether a set or a comprehension has members, or returns nil.
func (t *translator) emptiness(part ast.Body) *logic.Formula {
	counts := false
	ast.WalkRefs(part, func(ref ast.Ref) bool {
		counts = counts || ref.Equal(ast.Count.Ref())
		return counts
	})
	if !counts {
		return nil
	}
	if part = inlineResults(part); len(part) != 1 || part[0].Negated {
		return nil
	}
	call, result := splitCall(part[0], builtinArity)
	if call == nil {
		return nil
	}
	rel, count, limit := logic.Equal, ast.NewTerm(call), result
	if result == nil {
		if rel = relations[call[0].String()]; rel == 0 {
			return nil
		}
		if count, limit = call[1], call[2]; ast.IsConstant(count.Value) {
			rel, count, limit = rel.Flip(), limit, count
		}
	}
	of, _ := count.Value.(ast.Call)
	one := ast.Number("1")
	// Every count from one up must compare alike.
	if len(of) != 2 || of[0].String() != ast.Count.Name || !ast.IsScalar(limit.Value) || limit.Value.Compare(one) > 0 ||
		rel.Holds(one, limit.Value) != rel.Holds(ast.Number("2"), limit.Value) {
		return nil
	}
	some := t.inhabited(of[1])
	if some == nil {
		return nil
	}
	return logic.If(some, logic.Const(rel.Holds(one, limit.Value)), logic.Const(rel.Holds(ast.Number("0"), limit.Value)))
}

// inhabited returns the condition under which a collection has a member, or nil.
func (t *translator) inhabited(collection *ast.Term) *logic.Formula {
	switch c := collection.Value.(type) {
	case *ast.SetComprehension:
		return t.nested(c.Body)
	case *ast.ArrayComprehension:
		return t.nested(c.Body)
	}
	var parts []*logic.Formula
	for _, rule := range t.support[collection.String()] {
		if rule.Head.RuleKind() != ast.MultiValue || !rule.Head.Ref().IsGround() {
			return nil
		}
		body, _ := t.apart(rule)
		parts = append(parts, t.body(body))
	}
	if parts == nil {
		return nil
	}
	return logic.Gather(parts...)
}

// withoutUnused drops what only computes a value that nothing uses and that is always defined, such as a message.
func withoutUnused(body ast.Body) ast.Body {
	for i, expr := range slices.Backward(body) {
		target := definedBy(expr)
		if target == "" {
			continue
		}
		if rest := slices.Delete(slices.Clone(body), i, i+1); !policy.Locals(rest).Contains(target) {
			return withoutUnused(rest)
		}
	}
	return body
}

// definedBy returns the variable to which an expression gives a value whatever the request is, or "".
func definedBy(expr *ast.Expr) ast.Var {
	call, result := splitCall(expr, builtinArity)
	if call == nil || expr.Negated {
		return ""
	}
	if expr.IsEquality() && ast.IsComprehension(call[2].Value) {
		v, _ := local(call[1])
		return v
	}
	if name := call[0].String(); result == nil || !slices.Contains(messageMakers, name) {
		return ""
	}
	onlyInput := true
	ast.WalkRefs(ast.Args(call[1:]), func(ref ast.Ref) bool {
		onlyInput = onlyInput && ref.HasPrefix(ast.InputRootRef)
		return false
	})
	if v, ok := local(result); ok && onlyInput {
		return v
	}
	return ""
}

var messageMakers = []string{ast.Sprintf.Name, ast.Concat.Name, ast.InternalTemplateString.Name}
