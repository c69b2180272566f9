package analysis

import (
	"fmt"
	"slices"
	"sync"

	"github.com/proviso/proviso/reasoner/facts"
	"github.com/proviso/proviso/reasoner/internal/decide"
	"github.com/proviso/proviso/reasoner/internal/logic"
	"github.com/proviso/proviso/reasoner/internal/policy"
	"github.com/proviso/proviso/reasoner/internal/rbac"
	"github.com/proviso/proviso/reasoner/internal/symbolic"
)

// recipientRules returns the code that chooses among recipients.
func (s *side) recipientRules() (code []string) {
	for _, ask := range s.asks {
		if ask.Reads.Has(rbac.RecipientVar) {
			code = append(code, ask.Policy.Text, ask.Policy.Code)
		}
	}
	return code
}

// delegationRight compares to whom users may pass a permission on. While the rules
// on recipients stay the same, one who is a user on one side only is left out, or
// every hire would be a gain for all.
func (a *analysis) delegationRight(classes []*class) right {
	sameRules := slices.Equal(a.sides[before].recipientRules(), a.sides[after].recipientRules())
	oneSided := func(user string) bool {
		return sameRules && (len(a.sides[before].Index.State.About(facts.Users, user)) == 0) != (len(a.sides[after].Index.State.About(facts.Users, user)) == 0)
	}
	newcomers := slices.DeleteFunc(slices.Clone(a.users()), func(user string) bool { return !oneSided(user) })
	var narrowed sync.Map // by formula, as the set of all users is large and in most
	settled := func(f *logic.Formula) *logic.Formula {
		if len(newcomers) == 0 || !f.Tests(rbac.RecipientVar) {
			return f
		}
		known, ok := narrowed.Load(f)
		if !ok {
			known, _ = narrowed.LoadOrStore(f, f.Except(rbac.RecipientVar, oneSided))
		}
		return known.(*logic.Formula)
	}
	barred := a.barred(classes, oneSided)
	// The last name only keeps the test from being empty, so that a witness names its recipient.
	somebody := logic.Not(logic.In(rbac.RecipientVar, append(slices.Clone(newcomers), "\x00")...))
	return right{recipients: somebody, of: func(v *view) *logic.Formula {
		stopped := barred[v.side]
		if v.self.Namespace != "" {
			stopped = stopped.With(rbac.NamespaceVar, v.self.Namespace)
		}
		return logic.Without(v.delegable(settled), stopped)
	}}
}

// delegable returns the condition under which the subject may delegate, were the recipient forbidden nothing.
func (v *view) delegable(settled func(*logic.Formula) *logic.Formula) *logic.Formula {
	var t decide.Effects
	if bans := v.self.Bans(); len(bans) > 0 {
		t.Forbids = append(t.Forbids, v.Index.Formula(bans))
	}
	for _, vote := range v.votes {
		vote.Holds = settled(vote.Holds)
		vote.Fails = settled(vote.Fails)
		switch {
		case vote.Reads.Permitted:
			own := v.tally.Granted()
			if !vote.Permitted {
				own = logic.Not(own)
			}
			vote.Holds = logic.And(own, vote.Holds)
			vote.Fails = logic.Or(logic.And(own, vote.Fails), logic.Or(v.tally.Fails...))
			vote.count(&t)
		case vote.Delegating, vote.Effect == policy.Forbid && !vote.Reads.Has(rbac.RecipientVar):
			vote.count(&t)
		}
	}
	return v.whateverIsMissing(t.Granted())
}

// barred returns, for each side, the condition under which the recipient is forbidden the request.
func (a *analysis) barred(classes []*class, skip func(string) bool) map[*side]*logic.Formula {
	stopped := make([][2]*logic.Formula, len(classes))
	a.each(len(classes), func(i int) {
		sc := a.scene(classes[i].subject)
		for n := range a.sides {
			stopped[i][n] = sc.everywhere(func(views []*view) *logic.Formula { return views[n].forbidden() })
		}
	})
	barred := map[*side]*logic.Formula{}
	for n, s := range a.sides {
		var parts []*logic.Formula
		for i, c := range classes {
			switch f := stopped[i][n]; {
			case f == nil || f == logic.False || c.groups != nil:
			case c.region == nil:
				parts = append(parts, logic.And(logic.In(rbac.RecipientVar, slices.DeleteFunc(slices.Clone(c.labels), skip)...), f))
			default:
				parts = append(parts, asRecipient(logic.And(c.region, f)).Except(rbac.RecipientVar, skip))
			}
		}
		barred[s] = logic.Gather(parts...)
	}
	return barred
}

// forbidden returns the condition under which a forbid applies or fails.
func (v *view) forbidden() *logic.Formula {
	parts := slices.Clone(v.tally.Forbids)
	for _, vote := range v.votes {
		if vote.Effect == policy.Forbid && !vote.Delegating {
			parts = append(parts, logic.And(vote.Policy.Scope, vote.Fails))
		}
	}
	return logic.Or(parts...)
}

// asRecipient moves a condition on the user to the recipient.
func asRecipient(f *logic.Formula) *logic.Formula {
	moved := f.Rename(map[logic.Var]logic.Var{rbac.UserVar: rbac.RecipientVar})
	if !moved.Tests(rbac.UserVar) {
		return moved
	}
	var parts []*logic.Formula
	for _, part := range moved.Conjuncts() {
		if part.Tests(rbac.UserVar) {
			part = logic.Ask(&logic.Opaque{Key: fmt.Sprint("recipient ", part.ID()), Text: "the recipient is forbidden it"})
		}
		parts = append(parts, part)
	}
	return logic.And(parts...)
}

// mayApplyToDelegation reports whether a rule of a policy may hold when the subject asks to delegate.
func (v *view) mayApplyToDelegation(p *policy.Policy) bool {
	for _, rule := range []*policy.Rule{p.Rules[policy.Forbid], p.Rules[policy.Delegable]} {
		if rule == nil || rule.Effect == policy.Forbid && !rule.Reads.Has(rbac.RecipientVar) {
			continue
		}
		holds := func(permitted bool) *logic.Formula {
			return v.self.Fill(*v.query.Rule(rule, v.self, symbolic.Mode{Delegating: true, Permitted: permitted})).Holds
		}
		if v.analysis.possible(p.Scope, logic.If(v.granted, holds(true), holds(false))) {
			return true
		}
	}
	return false
}
