package proof

import (
	"github.com/open-policy-agent/opa/v1/ast"

	"github.com/proviso/proviso/reasoner/facts"
	"github.com/proviso/proviso/reasoner/internal/policy"
)

// This file sets aside what depends on parts of the input or the data that are not known.

// knownPart returns a body without the expressions that depend on unknowns, and a node for each unknown.
func (e *Explainer) knownPart(body ast.Body) (known ast.Body, unknowns []*Node) {
	if e.program.Plugin == nil || !e.program.Plugin.HasUnknowns() {
		return body, nil
	}
	knownVars := ast.NewVarSet()
	unknownVars := ast.NewVarSet()
	for _, expr := range body {
		vars := policy.Locals(expr)
		read := e.unknownsIn(expr, policy.Place(expr.Location), map[*ast.Rule]bool{})
		if read == nil && len(vars.Intersect(unknownVars)) == 0 {
			known = append(known, expr)
			knownVars.Update(vars)
			continue
		}
		unknowns = append(unknowns, read...)
		unknownVars.Update(vars.Diff(knownVars))
	}
	return known, unknowns
}

// unknownsIn returns a node for each unknown that a piece of Rego reads, through any helper.
func (e *Explainer) unknownsIn(piece any, at facts.Source, seen map[*ast.Rule]bool) []*Node {
	var nodes []*Node
	ast.WalkRefs(piece, func(ref ast.Ref) bool {
		nodes = append(nodes, e.program.Plugin.Unknowns(ref, at)...)
		if !ref.HasPrefix(ast.DefaultRootRef) || e.pluginExplains(ref) {
			return false
		}
		for _, rule := range e.program.Compiler.GetRulesDynamicWithOpts(ref, ast.RulesOptions{}) {
			if !seen[rule] {
				seen[rule] = true
				nodes = append(nodes, e.unknownsIn(rule, at, seen)...)
			}
		}
		return false
	})
	return nodes
}
