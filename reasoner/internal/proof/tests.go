package proof

import (
	"cmp"
	"slices"

	"github.com/open-policy-agent/opa/v1/ast"
	"github.com/open-policy-agent/opa/v1/topdown"

	"github.com/proviso/proviso/reasoner/internal/policy"
)

// This file explains the expressions that test something, and that hold or do not.

func (e *Explainer) test(expr *ast.Expr, s scope, holds bool) []*Node {
	if expr.Negated {
		return e.negation(expr, ast.Body{expr.Complement().NoWith()}, s, holds)
	}
	var premises []*Node
	switch terms := expr.Terms.(type) {
	case *ast.Term:
		return e.termTest(expr, terms, s, holds)
	case []*ast.Term:
		if expr.IsEquality() {
			return e.equalityTest(expr, s, holds)
		}
		return e.callTest(expr, terms[0], s, holds)
	case *ast.Not:
		return e.negation(expr, terms.Body, s, holds)
	case *ast.Every:
		premises = e.every(terms, s, holds)
	case *ast.LogicalAnd:
		premises = e.sides(s, holds, terms.Lhs, terms.Rhs)
	case *ast.LogicalOr:
		premises = e.sides(s, holds, terms.Lhs, terms.Rhs)
	default:
		return nil
	}
	return []*Node{e.testNode(expr, s, holds, premises)}
}

func nodeHolds(n *Node) bool { return n.Holds && n.Kind != Cut }

// termTest explains an expression that is one term.
func (e *Explainer) termTest(expr *ast.Expr, term *ast.Term, s scope, holds bool) []*Node {
	if holds && ast.IsConstant(term.Value) {
		return nil
	}
	premises := e.origin(term, s).Whole()
	// Where the term names a rule, the rule's own line says all that the test would.
	ref, _ := term.Value.(ast.Ref)
	namesRule := ref.HasPrefix(ast.DefaultRootRef) && !e.isStored(ref)
	if namesRule && (holds || !slices.ContainsFunc(premises, nodeHolds)) {
		return premises
	}
	return []*Node{e.testNode(expr, s, holds, premises)}
}

// isStored reports whether a reference into data leads where no package is.
func (e *Explainer) isStored(ref ast.Ref) bool {
	return len(ref) > 1 && e.program.Compiler.RuleTree.Find(ref[:2]) == nil
}

func (e *Explainer) equalityTest(expr *ast.Expr, s scope, holds bool) []*Node {
	left := expr.Operand(0)
	right := expr.Operand(1)
	assigns := s.introduces(left) || s.introduces(right)
	var premises []*Node
	if holds || assigns {
		premises = slices.Concat(e.origin(left, s).Whole(), e.origin(right, s).Whole())
	} else {
		premises = different(e.operand(left, s), e.operand(right, s))
	}
	if !holds && assigns && len(premises) > 0 && !premises[len(premises)-1].Holds {
		return premises // There was nothing to assign, and the last premise says so.
	}
	return []*Node{e.testNode(expr, s, holds, premises)}
}

// callTest explains a call. It may have one more operand than its function, which the result must match.
func (e *Explainer) callTest(expr *ast.Expr, operatorTerm *ast.Term, s scope, holds bool) []*Node {
	operator := expr.Operator()
	operands := expr.Operands()
	arity := min(len(operands), max(e.program.Compiler.GetArity(operator), 0))
	matchesResult := arity < len(operands)
	isFunction := operator.HasPrefix(ast.DefaultRootRef)

	var value *ast.Term
	switch {
	case matchesResult && holds:
		value = e.valueOf(operands[arity], s)
	case isFunction && (matchesResult || !e.pluginExplains(operator)):
		value = e.resultOf(operatorTerm, operands[:arity], s)
	case holds:
		value = ast.InternedTerm(true)
	}
	premises := e.ofCall(operator, operands[:arity], value, policy.Place(expr.Location), s).Whole()
	if isFunction && (value == nil || holds && !matchesResult) {
		return premises // The function's own line says all that the test would.
	}
	if matchesResult {
		premises = append(premises, e.origin(operands[arity], s).Whole()...)
	}
	return []*Node{e.testNode(expr, s, holds, premises)}
}

func (e *Explainer) negation(expr *ast.Expr, body ast.Body, s scope, holds bool) []*Node {
	premises, _ := e.outcome(body, s)
	premises = Distinct(premises)
	at := policy.Place(expr.Location)
	if len(premises) == 1 {
		only := premises[0]
		if holds && only.Kind == Absence && only.Fact != nil {
			return []*Node{{Kind: Absence, Claim: "not " + only.Claim, Holds: true, Source: at}}
		}
		// A test that is merely negated needs no second line.
		if only.Kind == Test && only.Source == at {
			premises = only.Premises
		}
	}
	return []*Node{{Kind: Test, Claim: written(expr.Location), Holds: holds, Source: at, Premises: premises}}
}

// sides explains those sides of an "and" or an "or" that come out as the whole does.
func (e *Explainer) sides(s scope, holds bool, bodies ...ast.Body) []*Node {
	var premises []*Node
	for _, body := range bodies {
		nodes, sideHolds := e.outcome(body, s)
		if sideHolds == holds {
			premises = append(premises, nodes...)
		}
	}
	return premises
}

// every explains each member where all pass, and else the first that does not.
func (e *Explainer) every(every *ast.Every, s scope, holds bool) []*Node {
	domain := e.operand(every.Domain, s)
	key := cmp.Or(every.Key, ast.VarTerm("__key__"))
	eachMember := ast.Equality.Expr(ast.RefTerm(every.Domain, key), every.Value)
	explain := func(solution topdown.QueryResult) (presence, body []*Node) {
		member := domain.at(substitute(key, solution))
		presence = member.presence()
		inner := s.with(solution)
		e.bind(key, Origin{Via: presence}, inner)
		e.bind(every.Value, member, inner)
		body, _ = e.outcome(every.Body, inner)
		return presence, body
	}
	if !holds {
		passes := ast.ArrayComprehensionTerm(ast.InternedTerm(true), every.Body)
		fails := ast.Equality.Expr(passes, ast.ArrayTerm())
		counterexample, found := e.solveOnce(ast.Body{eachMember, fails}, s.values)
		if !found {
			return domain.Whole() // It is undefined, or no collection.
		}
		presence, body := explain(counterexample)
		return slices.Concat(presence, body)
	}
	premises := slices.Clip(domain.allKeys())
	for i, solution := range e.solve(ast.Body{eachMember}, s.values, maxMembers+1) {
		if i == maxMembers {
			return append(premises, CutShort("members"))
		}
		_, body := explain(solution)
		premises = append(premises, body...)
	}
	return premises
}
