package analysis

import (
	"github.com/open-policy-agent/opa/v1/ast"

	"github.com/proviso/proviso/reasoner/facts"
	"github.com/proviso/proviso/reasoner/internal/decide"
	"github.com/proviso/proviso/reasoner/internal/logic"
	"github.com/proviso/proviso/reasoner/internal/policy"
	"github.com/proviso/proviso/reasoner/internal/rbac"
	"github.com/proviso/proviso/reasoner/internal/symbolic"
)

// view is how one side treats one subject, in one namespace or in all that are not special to it.
type view struct {
	*side
	who    *subject
	self   *symbolic.Self
	grants []*facts.Fact
	votes  []vote
	tally  decide.Effects
	// granted is the condition under which a request is permitted.
	granted *logic.Formula
}

// vote is what a rule comes to, anywhere in its policy's scope or not.
type vote struct {
	ask
	symbolic.Outcome
}

func (s *side) view(who *subject, namespace string) *view {
	v := &view{side: s, who: who, self: symbolic.NewSelf(s.Index, who.session(namespace))}
	v.grants = v.self.Grants()
	if s.Settings.RBAC {
		v.tally.Permits = append(v.tally.Permits, s.Index.Formula(v.grants))
	}
	if bans := v.self.Bans(); len(bans) > 0 {
		v.tally.Forbids = append(v.tally.Forbids, s.Index.Formula(bans))
	}
	for _, ask := range s.asks {
		outcome := v.self.Fill(*s.query.Rule(ask.Rule, v.self, ask.Mode))
		outcome.Holds = s.settle(outcome.Holds, ask.Policy, who, namespace)
		outcome.Fails = s.settle(outcome.Fails, ask.Policy, who, namespace)
		v.votes = append(v.votes, vote{ask, outcome})
		if !ask.Delegating {
			v.votes[len(v.votes)-1].count(&v.tally)
		}
	}
	v.granted = s.whateverIsMissing(v.tally.Granted())
	return v
}

func (v *vote) count(t *decide.Effects) {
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

// settle puts into a rule's formula what is known of the subject, the namespace and the policy's defaults.
func (s *side) settle(f *logic.Formula, p *policy.Policy, who *subject, namespace string) *logic.Formula {
	if who.region == nil {
		f = f.With(rbac.UserVar, who.user)
	} else {
		f = f.Except(rbac.UserVar, s.analysis.inFacts)
	}
	if namespace != "" {
		f = f.With(rbac.NamespaceVar, namespace)
	}
	for _, key := range p.Context {
		if key.Default != nil && s.analysis.uneven[key.Var.Name] {
			f = logic.If(isGiven(key.Var), f, f.Assign(key.Var, key.Default))
		}
	}
	return f
}

func given(v logic.Var) logic.Var {
	return logic.Var{Name: "given(" + v.Name + ")", Type: logic.Boolean}
}

func isGiven(v logic.Var) *logic.Formula {
	return logic.Compare(given(v), logic.Equal, ast.Boolean(true))
}

// whateverIsMissing narrows a permit to the requests that get it: one that lacks
// a key without a default is permitted only if every value would be.
func (s *side) whateverIsMissing(f *logic.Formula) *logic.Formula {
	if len(s.analysis.uneven) == 0 {
		return f
	}
	for _, v := range f.Vars() {
		if !s.analysis.uneven[v.Name] {
			continue
		}
		always := logic.ForAll(s.analysis.ctx, f.Assign(given(v), ast.Boolean(false)), v)
		f = logic.If(isGiven(v), f.Assign(given(v), ast.Boolean(true)), always)
	}
	return f
}

// monotone reports whether holding more roles can only add to what is permitted.
func (v *view) monotone() bool { return len(v.votes) == 0 && len(v.tally.Forbids) == 0 }
