package prove

import (
	"fmt"

	"github.com/proviso/proviso/internal/wording"
	"github.com/proviso/proviso/reasoner/facts"
	"github.com/proviso/proviso/reasoner/internal/decide"
	"github.com/proviso/proviso/reasoner/internal/proof"
)

// roleConflict explains why the request's roles may not be active together.
func (p *prover) roleConflict(c *decide.RoleConflict) *proof.Node {
	session := decide.Session(&p.decision.Input)
	if c.Constraint == nil {
		return p.excessRisk(session.Active, c.Risk)
	}
	constraint := c.Constraint.Fact()
	premises := cite(&constraint)
	for _, role := range c.Roles {
		premises = append(premises, p.holds(session, role, facts.Source{})...)
	}
	return policyNode(notTogether(c.Roles), true, proof.Distinct(premises))
}

func notTogether(roles []string) string {
	return wording.All(wording.Names(roles)) + " may not be active together"
}

func (p *prover) excessRisk(active []string, excess *decide.ExcessRisk) *proof.Node {
	var premises []*proof.Node
	for _, role := range excess.Roles {
		premises = append(premises, p.sensitivity(role)...)
	}
	const figures = ": combined sensitivity %.4g gives risk %.3f, and the limit is %.4g"
	claim := notTogether(active) + fmt.Sprintf(figures, excess.Sensitivity, excess.Risk, excess.Limit)
	return policyNode(claim, true, premises)
}

// sensitivity cites a role's sensitivity, or the ratings that it is derived from.
func (p *prover) sensitivity(role decide.RatedRole) []*proof.Node {
	var cited []*proof.Node
	for _, f := range p.Index.State.About(facts.Roles, role.Role) {
		if f.Kind == facts.Sensitivity || f.Kind == facts.Ratings && role.Derived {
			cited = append(cited, cite(f)...)
		}
	}
	if !role.Derived {
		return cited
	}
	claim := fmt.Sprintf("%s has sensitivity %.4g", facts.Quote(role.Role), role.Sensitivity)
	return []*proof.Node{{Kind: proof.Rule, Claim: claim, Holds: true, Source: role.Source, Premises: cited}}
}
