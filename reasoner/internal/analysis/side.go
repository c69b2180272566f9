package analysis

import (
	"slices"
	"sync"

	"github.com/proviso/proviso/reasoner/facts"
	"github.com/proviso/proviso/reasoner/internal/condition"
	"github.com/proviso/proviso/reasoner/internal/decide"
	"github.com/proviso/proviso/reasoner/internal/logic"
	"github.com/proviso/proviso/reasoner/internal/policy"
	"github.com/proviso/proviso/reasoner/internal/rbac"
)

// Side is one workspace within an analysis.
type Side struct {
	*decide.Decider
	analysis *Analysis
	engine   *condition.Query
	queries  []ruleQuery

	mu          sync.RWMutex
	profiles    map[uint64]*profile
	nameClasses sync.Map // *condition.Outcome -> *logic.Classes
	groups      sync.Map // *groupAccess, by namespace
	grants      sync.Map // roleGrants, by role and namespace
	constraints func() []facts.Constraint
}

// ruleQuery is a rule, and the kind of request on which it is evaluated.
type ruleQuery struct {
	*policy.Rule
	// Delegating is set for a request to pass a permission on.
	Delegating bool
	// Permitted is what such a request assumes of the user's own access.
	Permitted bool
}

func newSide(a *Analysis, decider *decide.Decider) *Side {
	s := &Side{Decider: decider, analysis: a, profiles: map[uint64]*profile{}}
	s.engine = s.Engine.Query(a.Ctx)
	s.constraints = sync.OnceValue(decider.Index.State.Constraints)
	s.SelectPolicies(decider.Set.Policies, false)
	return s
}

// SelectPolicies chooses the policies that take part, and whether their say on delegation does.
func (s *Side) SelectPolicies(policies []*policy.Policy, delegation bool) {
	s.queries = nil
	for _, p := range policies {
		for _, rule := range p.Rules {
			if rule == nil {
				continue
			}
			if rule.Effect != policy.Delegable {
				s.queries = append(s.queries, ruleQuery{Rule: rule})
			}
			forbidsRecipient := rule.Effect == policy.Forbid && rule.Reads.Has(rbac.RecipientVar)
			if delegation && (rule.Effect == policy.Delegable || forbidsRecipient) {
				s.queries = append(s.queries, ruleQuery{Rule: rule, Delegating: true})
			}
			if delegation && rule.Reads.Permitted {
				s.queries = append(s.queries, ruleQuery{Rule: rule, Delegating: true, Permitted: true})
			}
		}
	}
}

// usersInPolicies returns, sorted, the names that policies single out among users who hold nothing.
func (s *Side) usersInPolicies() []string {
	var users []string
	nobody := s.Engine.Principal(rbac.Session{})
	for _, query := range s.queries {
		if query.Reads.UserName {
			names, _ := s.sharedOutcome(query, nobody).Holds.Mentions(rbac.UserVar)
			users = append(users, names...)
		}
	}
	return SortedSet(users)
}

// testsNames reports whether what a user is permitted can depend on the name itself.
func (s *Side) testsNames() bool {
	readsName := func(a ruleQuery) bool { return a.Reads.UserName || a.Delegating }
	return len(s.Index.Implicit()) > 0 || slices.ContainsFunc(s.queries, readsName)
}

// specialNamespaces returns, sorted, the namespaces in which a subject needs a view of its own.
func (s *Side) specialNamespaces(who *Subject) []string {
	if len(s.Index.Namespaces()) == 0 {
		return nil
	}
	if len(s.queries) > 0 {
		self := s.Engine.Principal(who.Session(""))
		for _, query := range s.queries {
			if s.sharedOutcome(query, self).Scoped {
				return s.Index.Namespaces()
			}
		}
	}
	return s.Index.Scopes(who.Session(""))
}

// sharedOutcome evaluates a rule for a principal, and leaves the principal's own grants open.
// All whom the rule treats alike get the same pointer.
func (s *Side) sharedOutcome(query ruleQuery, p *condition.Principal) *condition.Outcome {
	return s.engine.Rule(query.Rule, p, condition.Mode{Delegating: query.Delegating, Permitted: query.Permitted})
}

// evaluate is sharedOutcome with the principal's own grants filled in.
func (s *Side) evaluate(query ruleQuery, p *condition.Principal) condition.Outcome {
	return p.Fill(*s.sharedOutcome(query, p))
}

// NamesTested returns, sorted, the names that a rule compares a part of the request with.
func (s *Side) NamesTested(rule *policy.Rule, part logic.Var) []string {
	names, _ := s.engine.General(rule).Holds.Mentions(part)
	return names
}
