// Package prove proves a decision: it shows which policies and facts permit a request, or what each lacks.
//
// Package proof explains the Rego of the written policies. This package plugs into it the facts, the
// request, and the role library, each call of which becomes the chain of facts behind its answer.
package prove

import (
	"context"
	"strings"

	"github.com/proviso/proviso/internal/wording"
	"github.com/proviso/proviso/reasoner/facts"
	"github.com/proviso/proviso/reasoner/internal/decide"
	"github.com/proviso/proviso/reasoner/internal/logic"
	"github.com/proviso/proviso/reasoner/internal/policy"
	"github.com/proviso/proviso/reasoner/internal/proof"
)

// prover proves one decision.
type prover struct {
	*decide.Decider
	ctx      context.Context
	decision *decide.Decision
	budget   *proof.Budget
}

// Decision returns the proof of a permit, or what a denied request lacks. With all, it has every derivation.
func Decision(ctx context.Context, d *decide.Decider, decision *decide.Decision, all bool) *proof.Node {
	p := &prover{Decider: d, ctx: ctx, decision: decision, budget: &proof.Budget{All: all}}
	return p.root()
}

// about returns the prover of a decision that went into this one.
func (p *prover) about(decision *decide.Decision) *prover {
	other := *p
	other.decision = decision
	return &other
}

// requestClaim says a request as a sentence: lisa may modify records.
func requestClaim(in *policy.Input) string {
	what := wording.Permission(in.Action, in.Object)
	if in.Recipient != "" {
		what = "delegate " + what + " to " + facts.Quote(in.Recipient)
	}
	return facts.Quote(in.User) + " may " + what + wording.In(in.Namespace)
}

func (p *prover) root() *proof.Node {
	r := p.decision
	root := &proof.Node{
		Kind:    proof.Decision,
		Claim:   requestClaim(&r.Input),
		Holds:   r.Reason == decide.Granted,
		Request: &r.Input,
	}
	switch r.Reason {
	case decide.Error:
	case decide.Forbidden:
		root.Premises = p.forbids()
		if r.Recipient != nil {
			root.Premises = append(root.Premises, p.about(r.Recipient).forbids()...)
		}
	default:
		root.Premises = p.grants()
	}
	root.Premises = proof.Distinct(root.Premises)
	return root
}

// forbids explains all that forbids the request.
func (p *prover) forbids() []*proof.Node {
	var nodes []*proof.Node
	if p.decision.Conflict != nil {
		nodes = append(nodes, p.roleConflict(p.decision.Conflict))
	}
	if p.decision.Prohibited {
		nodes = append(nodes, policyNode("forbidden by the facts", true, p.prohibitions()))
	}
	for _, result := range p.decision.Results {
		if result.Rule.Effect == policy.Forbid && result.Holds != logic.False {
			nodes = append(nodes, p.rule(result)...)
		}
	}
	return nodes
}

// grants explains what permits the request or fails to, and the forbids that a permit gets past.
func (p *prover) grants() []*proof.Node {
	r := p.decision
	var nodes, forbids []*proof.Node
	permitted := r.Reason == decide.Granted || r.Reason == decide.Contradiction
	if r.Recipient == nil && (r.Possesses || r.Builtin() && !permitted) {
		nodes = append(nodes, p.builtin())
	}
	for _, result := range r.Results {
		switch {
		case result.Rule.Effect == policy.Forbid:
			forbids = append(forbids, p.escapedForbid(result, r.Reason)...)
		case !permitted || result.Holds != logic.False || r.Decides(result):
			nodes = append(nodes, p.rule(result)...)
		}
	}
	if r.Recipient != nil {
		for _, result := range r.Recipient.Results {
			forbids = append(forbids, p.about(r.Recipient).escapedForbid(result, r.Reason)...)
		}
	}
	what := wording.Permission(r.Input.Action, r.Input.Object)
	switch {
	case len(nodes) > 0:
	case r.Recipient != nil:
		nodes = append(nodes, proof.Absent("a policy lets "+what+" be delegated", facts.Source{}))
	default:
		nodes = append(nodes, proof.Absent("a policy that can permit governs "+what, facts.Source{}))
	}
	return append(nodes, forbids...)
}

// escapedForbid explains a forbid that does not surely apply, where that bears on the decision.
func (p *prover) escapedForbid(result decide.RuleResult, reason decide.Reason) []*proof.Node {
	if result.Holds != logic.False || result.Fails != logic.False {
		return p.rule(result)
	}
	if reason != decide.Granted {
		return nil
	}
	node := policyNode(title(result.Rule.Policy, "does not forbid it"), true, nil)
	node.Source = result.Rule.Source
	for _, body := range p.rule(result) {
		node.Premises = append(node.Premises, body.Premises...)
	}
	node.Premises = proof.Distinct(node.Premises)
	return []*proof.Node{node}
}

// title names a policy, and says what it does unless that is to permit.
func title(p *policy.Policy, does string) string {
	switch {
	case does == "":
		return strings.TrimSpace(p.ID + " " + p.Title)
	case p.Title == "":
		return p.ID + " " + does
	}
	return p.ID + " " + does + ": " + p.Title
}

func policyNode(claim string, holds bool, premises []*proof.Node) *proof.Node {
	return &proof.Node{Kind: proof.Policy, Claim: claim, Holds: holds, Premises: premises}
}

func (p *prover) builtin() *proof.Node {
	in := &p.decision.Input
	premises := p.granted(decide.Session(in), in.Action, in.Object, facts.Source{})
	return policyNode(policy.Builtin+" Users may do what their roles possess", p.decision.Possesses, premises)
}
