package analysis

import (
	"slices"

	"github.com/open-policy-agent/opa/v1/ast"

	"github.com/proviso/proviso/reasoner/facts"
	"github.com/proviso/proviso/reasoner/internal/condition"
	"github.com/proviso/proviso/reasoner/internal/decide"
	"github.com/proviso/proviso/reasoner/internal/logic"
	"github.com/proviso/proviso/reasoner/internal/policy"
	"github.com/proviso/proviso/reasoner/internal/rbac"
)

// PermissionTest returns the test for an action on an object, either of which may have a *.
func (s *Side) PermissionTest(action, object string) *logic.Formula {
	ofAction := s.Index.Test(rbac.ActionVar, facts.Pattern{Text: action})
	return logic.And(ofAction, s.Index.Test(rbac.ObjectVar, facts.Pattern{Text: object}))
}

// DecidingRoles returns, of the roles that a rule asked about, those that a line needs or that are enough for it.
func (v *View) DecidingRoles(result *ruleResult, l *Line) []string {
	survives := func(lost ...string) bool {
		self := v.principal.Without(lost...)
		without := v.evaluate(result.ruleQuery, self)
		holds := v.substituteKnown(without.Holds, result.Policy, v.subject, v.Holdings.Namespace)
		return !v.Possible(l.Condition, l.forOtherNames(l.Restrict(logic.Without(result.Holds, holds))))
	}
	if len(result.Roles) == 0 || survives(result.Roles...) {
		return nil
	}
	return slices.DeleteFunc(slices.Clone(result.Roles), func(role string) bool {
		others := slices.DeleteFunc(slices.Clone(result.Roles), func(other string) bool { return other == role })
		return len(others) > 0 && survives(role) && !survives(others...)
	})
}

// View is how one side treats one subject, in one namespace or in all that are not special to it.
type View struct {
	*Side
	subject   *Subject
	principal *condition.Principal
	// holder is the principal with all held roles, active or not, as a forbid sees it.
	holder *condition.Principal
	// barred is when the active roles are not accepted, and prohibited when that is so or a fact forbids the request.
	barred, prohibited *logic.Formula
	// held has, where the session is unknown, the condition under which each role is held.
	held map[string]*logic.Formula
	// Holdings is the roles and grants that the subject has here.
	Holdings *rbac.Holdings
	Grants   []*facts.Fact
	Results  []ruleResult
	Effects  decide.Effects
	// Granted is the condition under which a request is permitted.
	Granted *logic.Formula
}

// ruleResult is what a rule comes to, anywhere in its policy's scope or not.
type ruleResult struct {
	ruleQuery
	condition.Outcome
}

func (s *Side) view(who *Subject, namespace string) *View {
	session := who.Session(namespace)
	v := &View{Side: s, subject: who, principal: s.Engine.Principal(session), barred: logic.False}
	v.Holdings = &v.principal.Holdings
	v.Grants = v.principal.Grants()
	v.holder = v.principal
	if len(who.Roles) > 0 {
		session.Active = nil
		v.holder = s.Engine.Principal(session)
		v.barred = logic.Const(!s.Admits(who.Roles, v.Holdings))
	} else if who.asAsked && s.Settings.RequireActiveRoles {
		v.barred = logic.True
	}
	v.prohibited = logic.False
	if prohibitions := v.Holdings.Prohibitions(); len(prohibitions) > 0 {
		v.prohibited = s.Index.Formula(prohibitions)
	}
	granted := logic.False
	if s.Settings.RBAC {
		granted = s.Index.Formula(v.Grants)
	}
	v.conclude(granted)
	return v
}

// conclude works out the rules and the decision, given what the facts grant.
func (v *View) conclude(granted *logic.Formula) {
	if v.Settings.RBAC {
		v.Effects.Permits = append(v.Effects.Permits, granted)
	}
	v.prohibited = logic.Or(v.prohibited, v.barred)
	if v.prohibited != logic.False {
		v.Effects.Forbids = append(v.Effects.Forbids, v.prohibited)
	}
	for _, query := range v.queries {
		outcome := v.outcomeOf(query)
		outcome.Holds = v.substituteKnown(outcome.Holds, query.Policy, v.subject, v.Holdings.Namespace)
		outcome.Fails = v.substituteKnown(outcome.Fails, query.Policy, v.subject, v.Holdings.Namespace)
		v.Results = append(v.Results, ruleResult{query, outcome})
		if !query.Delegating {
			v.Results[len(v.Results)-1].addTo(&v.Effects)
		}
	}
	v.Granted = v.forAllMissing(v.Effects.Granted())
}

func (v *View) outcomeOf(query ruleQuery) condition.Outcome {
	if query.Effect == policy.Forbid {
		return v.evaluate(query, v.holder)
	}
	return v.evaluate(query, v.principal)
}

func (v *ruleResult) addTo(t *decide.Effects) {
	scope := v.Policy.Scope
	if v.Fails != logic.False {
		t.Fails = append(t.Fails, logic.And(scope, v.Fails))
	}
	if v.Effect == policy.Forbid {
		t.Forbids = append(t.Forbids, logic.And(scope, v.Holds))
	} else {
		t.Permit(scope, v.Holds, v.Effect == policy.Permit && v.Policy.Exclusive)
	}
}

// substituteKnown puts into a rule's formula what is known of the subject, the namespace and the policy's defaults.
func (s *Side) substituteKnown(f *logic.Formula, p *policy.Policy, who *Subject, namespace string) *logic.Formula {
	if who.Names == nil {
		f = f.With(rbac.UserVar, who.User)
	} else {
		f = f.Except(rbac.UserVar, s.analysis.inFacts)
	}
	if namespace != "" {
		f = f.With(rbac.NamespaceVar, namespace)
	}
	for _, key := range p.Context {
		if key.Default != nil && s.analysis.mixedDefaults[key.Var.Name] {
			f = logic.If(isGiven(key.Var), f, f.Assign(key.Var, key.Default))
		}
	}
	return f
}

func given(v logic.Var) logic.Var { return flag("given(" + v.Name + ")") }

func isGiven(v logic.Var) *logic.Formula { return isSet(given(v)) }

// forAllMissing narrows a permit to the requests that get it: one that lacks
// a key without a default is permitted only if every value would be.
func (s *Side) forAllMissing(f *logic.Formula) *logic.Formula {
	if len(s.analysis.mixedDefaults) == 0 {
		return f
	}
	for _, v := range f.Vars() {
		if !s.analysis.mixedDefaults[v.Name] {
			continue
		}
		always := logic.ForAll(s.analysis.Ctx, f.Assign(given(v), ast.Boolean(false)), v)
		f = logic.If(isGiven(v), f.Assign(given(v), ast.Boolean(true)), always)
	}
	return f
}

// CanFail reports whether the rule of one of the results fails on some request, in some session.
func (v *View) CanFail(result int) bool {
	return condition.WellFormed(v.sharedOutcome(v.Results[result].ruleQuery, v.principal).Fails) != logic.False
}

// ReadsRoles reports whether a policy asks for roles or grants. If not, no session changes what its rules say.
func (s *Side) ReadsRoles(p *policy.Policy) bool {
	nobody := s.Engine.Principal(rbac.Session{})
	return slices.ContainsFunc(p.Rules[:], func(rule *policy.Rule) bool {
		reads := func(delegating bool) bool {
			return s.sharedOutcome(ruleQuery{Rule: rule, Delegating: delegating}, nobody).ReadsRoles
		}
		return rule != nil && (rule.Reads.Permitted || reads(false) || reads(true))
	})
}

// monotone reports whether holding more roles can only add to what is permitted.
func (v *View) monotone() bool { return len(v.Results) == 0 && len(v.Effects.Forbids) == 0 }

// Possible reports whether some request may satisfy all the formulas.
func (v *View) Possible(parts ...*logic.Formula) bool { return v.analysis.Possible(parts...) }

// Gives returns the condition that a request has a value for a key of the context.
func (a *Analysis) Gives(key logic.Var, value ast.Value) *logic.Formula {
	has := logic.Compare(key, logic.Equal, value)
	if a.mixedDefaults[key.Name] {
		return logic.And(has, isGiven(key))
	}
	return has
}

// Omits returns the condition that a request leaves out a key that has a default.
func (a *Analysis) Omits(key policy.Key) *logic.Formula {
	if a.mixedDefaults[key.Var.Name] {
		return logic.Not(isGiven(key.Var))
	}
	return logic.Compare(key.Var, logic.Equal, key.Default)
}
