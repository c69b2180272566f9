package proof

import (
	"context"
	"fmt"
	"strings"

	"github.com/proviso/proviso/internal/wording"
	"github.com/proviso/proviso/reasoner/facts"
	"github.com/proviso/proviso/reasoner/internal/decide"
	"github.com/proviso/proviso/reasoner/internal/logic"
	"github.com/proviso/proviso/reasoner/internal/policy"
)

// The bounds of a proof: alternatives shown for one claim, by default and when all
// are asked for, and queries run in all. A proof says where it was cut.
const (
	fewAlternatives  = 5
	manyAlternatives = 200
	maxQueries       = 20_000
)

// prover explains one ruling.
type prover struct {
	*decide.Decider
	ctx     context.Context
	ruling  *decide.Decision
	all     bool // every derivation, not only the first
	queries *int
}

func (p *prover) alternatives() int {
	if p.all {
		return manyAlternatives
	}
	return fewAlternatives
}

// Explain returns the proof of a ruling, or why there is none.
func Explain(ctx context.Context, j *decide.Decider, ruling *decide.Decision, all bool) *Node {
	return (&prover{Decider: j, ctx: ctx, ruling: ruling, all: all, queries: new(int)}).decision()
}

func (p *prover) about(ruling *decide.Decision) *prover {
	other := *p
	other.ruling = ruling
	return &other
}

// Claim says a request as a sentence: lisa may modify records.
func Claim(in *policy.Input) string {
	what := wording.Permission(in.Action, in.Object)
	if in.Recipient != "" {
		what = "delegate " + what + " to " + facts.Quote(in.Recipient)
	}
	return facts.Quote(in.User) + " may " + what + wording.In(in.Namespace)
}

func (p *prover) decision() *Node {
	r := p.ruling
	root := &Node{Kind: Decision, Claim: Claim(&r.Input), Holds: r.Reason == decide.Granted, Request: &r.Input}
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
	root.Premises = distinct(root.Premises)
	return root
}

// forbids explains all that forbids the request.
func (p *prover) forbids() []*Node {
	var nodes []*Node
	if p.ruling.Conflict != nil {
		nodes = append(nodes, p.clash(p.ruling.Conflict))
	}
	if p.ruling.Prohibited {
		nodes = append(nodes, &Node{Kind: Policy, Claim: "forbidden by the facts", Holds: true, Premises: p.bans()})
	}
	for _, vote := range p.ruling.Results {
		if vote.Rule.Effect == policy.Forbid && vote.Holds != logic.False {
			nodes = append(nodes, p.vote(vote)...)
		}
	}
	return nodes
}

// grants explains what permits the request or fails to, and the forbids that a permit gets past.
func (p *prover) grants() []*Node {
	r := p.ruling
	var nodes, forbids []*Node
	permitted := r.Reason == decide.Granted || r.Reason == decide.Contradiction
	if r.Recipient == nil && (r.Possesses || r.Builtin() && !permitted) {
		nodes = append(nodes, p.builtin())
	}
	for _, vote := range r.Results {
		switch {
		case vote.Rule.Effect == policy.Forbid:
			forbids = append(forbids, p.passed(vote, r.Reason)...)
		case !permitted || vote.Holds != logic.False || r.Decides(vote):
			nodes = append(nodes, p.vote(vote)...)
		}
	}
	if r.Recipient != nil {
		for _, vote := range r.Recipient.Results {
			forbids = append(forbids, p.about(r.Recipient).passed(vote, r.Reason)...)
		}
	}
	switch what := wording.Permission(r.Input.Action, r.Input.Object); {
	case len(nodes) > 0:
	case r.Recipient != nil:
		nodes = append(nodes, absent("a policy lets "+what+" be delegated", facts.Source{}))
	default:
		nodes = append(nodes, absent("a policy that can permit governs "+what, facts.Source{}))
	}
	return append(nodes, forbids...)
}

// passed explains a forbid that does not surely apply, where that bears on the decision.
func (p *prover) passed(vote decide.RuleResult, reason decide.Reason) []*Node {
	if vote.Holds != logic.False || vote.Fails != logic.False {
		return p.vote(vote)
	}
	if reason != decide.Granted {
		return nil
	}
	node := &Node{Kind: Policy, Claim: title(vote.Rule.Policy, "does not forbid it"), Holds: true, Source: vote.Rule.Source}
	for _, body := range p.vote(vote) {
		node.Premises = append(node.Premises, body.Premises...)
	}
	node.Premises = distinct(node.Premises)
	return []*Node{node}
}

func title(p *policy.Policy, does string) string {
	switch {
	case does == "":
		return strings.TrimSpace(p.ID + " " + p.Title)
	case p.Title == "":
		return p.ID + " " + does
	}
	return p.ID + " " + does + ": " + p.Title
}

// vote returns a node for each derivation of a rule, or for each of its bodies that fails.
func (p *prover) vote(vote decide.RuleResult) []*Node {
	rule := vote.Rule
	var does string
	if rule.Effect == policy.Forbid {
		does = "forbids it"
		if p.ruling.Reason == "" {
			does += " to " + facts.Quote(p.ruling.Input.User)
		}
	}
	var nodes []*Node
	for _, d := range p.explainer(rule).verdict(vote) {
		node := &Node{Kind: Policy, Claim: title(rule.Policy, does), Holds: d.holds, Source: d.source, Premises: distinct(d.premises)}
		if d.open {
			node.Kind = Missing
		}
		nodes = append(nodes, node)
	}
	return nodes
}

func (p *prover) builtin() *Node {
	in := &p.ruling.Input
	node := &Node{Kind: Policy, Claim: policy.Builtin + " Users may do what their roles possess", Holds: p.ruling.Possesses}
	node.Premises = p.granted(decide.Session(in), in.Action, in.Object, facts.Source{})
	return node
}

func (p *prover) clash(c *decide.RoleConflict) *Node {
	session := decide.Session(&p.ruling.Input)
	if c.Constraint != nil {
		node := &Node{Kind: Policy, Claim: wording.All(wording.Names(c.Roles)) + " may not be active together", Holds: true}
		constraint := c.Constraint.Fact()
		node.Premises = cite(&constraint)
		for _, role := range c.Roles {
			node.Premises = append(node.Premises, p.holds(session, role, facts.Source{})...)
		}
		node.Premises = distinct(node.Premises)
		return node
	}
	figures := fmt.Sprintf("combined sensitivity %.4g gives risk %.3f, and the limit is %.4g", c.Risk.Sensitivity, c.Risk.Risk, c.Risk.Limit)
	node := &Node{Kind: Policy, Claim: wording.All(wording.Names(session.Active)) + " may not be active together: " + figures, Holds: true}
	for _, rating := range c.Risk.Roles {
		var cited []*Node
		for _, f := range p.Index.State.About(facts.Roles, rating.Role) {
			if f.Kind == facts.Sensitivity || f.Kind == facts.Ratings && rating.Derived {
				cited = append(cited, cite(f)...)
			}
		}
		if rating.Derived {
			claim := fmt.Sprintf("%s has sensitivity %.4g", facts.Quote(rating.Role), rating.Sensitivity)
			cited = []*Node{{Kind: Rule, Claim: claim, Holds: true, Source: rating.Source, Premises: cited}}
		}
		node.Premises = append(node.Premises, cited...)
	}
	return node
}
