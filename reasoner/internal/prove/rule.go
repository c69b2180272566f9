package prove

import (
	"slices"

	"github.com/open-policy-agent/opa/v1/ast"
	"github.com/open-policy-agent/opa/v1/topdown"

	"github.com/proviso/proviso/reasoner/facts"
	"github.com/proviso/proviso/reasoner/internal/decide"
	"github.com/proviso/proviso/reasoner/internal/logic"
	"github.com/proviso/proviso/reasoner/internal/policy"
	"github.com/proviso/proviso/reasoner/internal/proof"
)

// ruleProver proves the result of one rule of a written policy. It is the [proof.Plugin] for that rule.
type ruleProver struct {
	*prover
	rule      *policy.Rule
	input     *ast.Term
	missing   []logic.Var // the context that the rule reads and was not given
	permitted *bool       // the value of data.proviso.permitted, if it has one
	cache     topdown.VirtualCache
}

func (p *prover) explainer(rule *policy.Rule) *proof.Explainer {
	in := &p.decision.Input
	r := &ruleProver{prover: p, rule: rule, input: in.Term(rule), missing: in.Missing(rule)}
	r.cache = p.LibraryCache(rule, in)
	if p.decision.Own != nil {
		r.permitted = new(p.decision.Own.Reason == decide.Granted)
	}
	program := proof.Program{Compiler: p.Set.Compiler(), Input: r.input, Query: r.query, Plugin: r}
	return proof.New(p.ctx, program, p.budget)
}

func (r *ruleProver) query(body ast.Body) *topdown.Query {
	run := r.Start(r.ctx, r.permitted)
	return r.Query(run, r.Set.Compiler(), body, r.input).WithVirtualCache(r.cache)
}

// rule returns a node for each derivation of a rule, or for each of its bodies that fails.
func (p *prover) rule(result decide.RuleResult) []*proof.Node {
	var does string
	if result.Rule.Effect == policy.Forbid {
		does = "forbids it"
		// Only the decision about the recipient of a delegation has no reason.
		if p.decision.Reason == "" {
			does += " to " + facts.Quote(p.decision.Input.User)
		}
	}
	var nodes []*proof.Node
	for _, d := range p.derivations(result) {
		node := policyNode(title(result.Rule.Policy, does), d.Holds, proof.Distinct(d.Premises))
		node.Source = d.Source
		if d.Open {
			node.Kind = proof.Missing
		}
		nodes = append(nodes, node)
	}
	return nodes
}

// derivations explains the bodies of a rule in a way that agrees with its result.
func (p *prover) derivations(result decide.RuleResult) []proof.Derivation {
	explainer := p.explainer(result.Rule)
	path := result.Rule.Ref
	var found []proof.Derivation
	if result.Holds != logic.False {
		found = explainer.Derivations(path, ast.InternedTerm(true))
	}
	if found != nil && result.Fails == logic.False {
		return found
	}
	if found != nil {
		// One body holds, and another may yet fail on context that is missing.
		isClosed := func(d proof.Derivation) bool { return !d.Open }
		return append(found, slices.DeleteFunc(explainer.Failures(path, nil), isClosed)...)
	}
	failures := explainer.Failures(path, ast.InternedTerm(true))
	if result.Fails == logic.False && (result.Holds == logic.True || result.Holds == logic.False) {
		// The result is the same whatever the missing context is, so no body is left open.
		for i := range failures {
			failures[i].Holds = result.Holds == logic.True && failures[i].Open
			failures[i].Open = false
		}
	}
	if p.budget.Spent() && len(failures) > 0 {
		failures[0].Premises = append(failures[0].Premises, proof.CutShort("steps"))
	}
	return failures
}

func (r *ruleProver) ownNeedsContext() bool {
	return r.decision.Own != nil && r.decision.Own.Reason == decide.NeedsContext
}

// HasUnknowns implements [proof.Plugin].
func (r *ruleProver) HasUnknowns() bool { return len(r.missing) > 0 || r.ownNeedsContext() }

// Unknowns implements [proof.Plugin]. They are the missing context keys, and the user's own decision
// if that depends on some.
func (r *ruleProver) Unknowns(ref ast.Ref, at facts.Source) []*proof.Node {
	if ref.Equal(policy.PermittedRef) && r.ownNeedsContext() {
		return []*proof.Node{r.about(r.decision.Own).root()}
	}
	if !ref.HasPrefix(ast.InputRootRef) {
		return nil
	}
	var nodes []*proof.Node
	for _, v := range r.missing {
		if policy.RefOf(v).HasPrefix(ref.ConstantPrefix()) {
			nodes = append(nodes, &proof.Node{Kind: proof.Missing, Claim: v.Name + " is not given", Source: at})
		}
	}
	return nodes
}
