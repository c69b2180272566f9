package analysis

import (
	"github.com/proviso/proviso/reasoner/internal/condition"
	"github.com/proviso/proviso/reasoner/internal/rbac"
)

// These types and the functions below are all that the analysis uses of the engine that turns Rego into formulas.
type (
	// engine evaluates the rules of one workspace.
	engine = condition.Query
	// principal is a user in a namespace, with the roles and grants that the user has there.
	principal = condition.Principal
	// outcome says, as formulas, on which requests a rule holds and on which it fails.
	outcome = condition.Outcome
)

func (s *Side) startEngine() { s.engine = s.Engine.Query(s.analysis.Ctx) }

// engineErr returns what stopped the engine, if anything did.
func (s *Side) engineErr() error { return s.engine.Err() }

func (s *Side) newPrincipal(session rbac.Session) *principal {
	return s.Engine.Principal(session)
}

// sharedOutcome evaluates a rule for a principal, and leaves the principal's own grants open.
// All whom the rule treats alike get the same pointer.
func (s *Side) sharedOutcome(query ruleQuery, p *principal) *outcome {
	return s.engine.Rule(query.Rule, p, condition.Mode{Delegating: query.Delegating, Permitted: query.Permitted})
}

// evaluate is sharedOutcome with the principal's own grants filled in.
func (s *Side) evaluate(query ruleQuery, p *principal) outcome {
	return p.Fill(*s.sharedOutcome(query, p))
}
