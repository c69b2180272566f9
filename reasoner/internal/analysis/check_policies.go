package analysis

import (
	"fmt"
	"slices"
	"strings"
	"sync/atomic"

	"github.com/proviso/proviso/internal/wording"
	"github.com/proviso/proviso/reasoner/facts"
	"github.com/proviso/proviso/reasoner/internal/decide"
	"github.com/proviso/proviso/reasoner/internal/logic"
	"github.com/proviso/proviso/reasoner/internal/policy"
	"github.com/proviso/proviso/reasoner/internal/rbac"
)

// This file checks the policies against each other.

// UndecidedContradiction starts the cause of a finding that leaves consistency open.
const UndecidedContradiction = "contradiction "

func contradictions(a *analysis, w Workspace) check {
	if !slices.ContainsFunc(w.Set.Policies, func(p *policy.Policy) bool { return p.Exclusive }) {
		return check{}
	}
	q := question{want: func(views []*view) *logic.Formula {
		t := &views[0].tally
		return logic.Without(logic.And(logic.Or(t.Permits...), logic.Or(t.Denials...)), t.Stopped())
	}}
	return check{visit: func(c *class, sc *scene) (found []violation) {
		for _, l := range sc.lines(q) {
			v := violation{rule: Contradiction, users: c.labels, extent: l.stated()}
			witness, verdict := sc.find(l, reasonIs(decide.Contradiction))
			if verdict == logic.Never {
				continue
			}
			permit, deny := sc.in(l.namespace.name)[0].opponents(l, witness)
			v.cause = strings.Join(permit, " ") + " against " + strings.Join(deny, " ")
			v.source = w.Set.Find(deny[0]).Rules[policy.Permit].Source
			if witness != nil {
				v.message = fmt.Sprintf("%s %s %s to %s, which the exclusive %s %s", wording.All(permit), verb("permit", permit), whoever, l.say(), wording.All(deny), verb("deny", deny))
				v.witness = a.sides[0].shown(witness.request)
			} else {
				v.rule = Undecided
				v.cause = UndecidedContradiction + v.cause
				v.message = fmt.Sprintf("cannot tell whether %s contradicts the exclusive %s when %s asks to %s", wording.All(permit), wording.All(deny), whoever, l.say())
			}
			found = append(found, v)
		}
		return found
	}}
}

func verb(plural string, subjects []string) string {
	if len(subjects) > 1 {
		return plural
	}
	return strings.Replace(plural, "y", "ie", 1) + "s"
}

// opponents returns the policies that permit and the exclusive ones that deny: at the witness or, without one, possibly.
func (v *view) opponents(l *line, w *witness) (permit, deny []string) {
	may := func(f *logic.Formula) bool { return v.analysis.possible(l.restrict(f), l.exact, l.patterns()) }
	if w != nil && w.rulings[0].Possesses || w == nil && v.Settings.RBAC && may(v.tally.Permits[0]) {
		permit = append(permit, policy.Builtin)
	}
	for _, vote := range v.votes {
		if vote.Effect != policy.Permit {
			continue
		}
		p := vote.Policy
		permits := false
		denies := false
		if w == nil {
			permits = may(logic.And(p.Scope, vote.Holds))
			denies = may(logic.Without(p.Scope, vote.Holds))
		} else if i := slices.IndexFunc(w.rulings[0].Results, func(cast decide.RuleResult) bool { return cast.Rule == vote.Rule }); i >= 0 {
			permits = w.rulings[0].Results[i].Holds != logic.False
			denies = w.rulings[0].Results[i].Holds != logic.True
		}
		if permits {
			permit = append(permit, p.ID)
		}
		if denies && p.Exclusive {
			deny = append(deny, p.ID)
		}
	}
	return permit, deny
}

// gaps finds the permissions that no policy able to permit governs.
func gaps(a *analysis, w Workspace) check {
	return check{finish: func() (found []violation) {
		var scopes []*logic.Formula
		for _, p := range w.Set.Policies {
			if p.Rules[policy.Permit] != nil {
				scopes = append(scopes, p.Scope)
			}
		}
		governed := logic.Gather(scopes...)
		if governed == logic.True || w.Settings.RBAC && len(w.Index.State.Names(facts.Objects)) == 0 {
			return nil
		}
		for _, n := range w.Named() {
			if w.Settings.RBAC && (n.Fact.Kind != facts.Offers || w.Index.Possessed().Names(n.Action.Text, n.Object.Text)) {
				continue
			}
			open := logic.Without(logic.And(w.Index.Test(rbac.ActionVar, n.Action), w.Index.Test(rbac.ObjectVar, n.Object)), governed)
			if !a.possible(open) {
				continue
			}
			v := violation{rule: Gap, cause: n.Object.Text, detail: n.Action.Text, extent: open, source: n.Fact.Source}
			v.message = fmt.Sprintf("no policy that can permit governs %s, though %s; write one, or retract the fact", wording.Permission(n.Action.Text, n.Object.Text), n.Fact)
			for _, who := range a.someone(n.Permission) {
				if witness, _ := a.search(who, open, reasonIs(decide.Ungoverned)); witness != nil {
					v.witness = a.sides[0].shown(witness.request)
					break
				}
			}
			found = append(found, v)
		}
		return found
	}}
}

// someone returns users to ask for a permission in a witness: one who possesses it if that is quickly found, any user, a stranger.
func (a *analysis) someone(p facts.Permission) []*subject {
	const tries = 200
	index := a.sides[0].Index
	users := index.State.Names(facts.Users)
	var all []*subject
	for _, user := range users[:min(len(users), tries)] {
		if standing := index.Holdings(named(user).session("")); standing.Granted(p.Action.Text, p.Object.Text) {
			all = append(all, named(user))
			break
		}
	}
	if len(users) > 0 {
		all = append(all, named(users[0]))
	}
	return append(all, named(a.freshName()))
}

// failures finds the requests on which a policy fails. They are denied, though hardly on purpose.
func failures(a *analysis, w Workspace) check {
	if len(w.Set.Policies) == 0 {
		return check{}
	}
	return check{visit: func(c *class, sc *scene) (found []violation) {
		for n, vote := range sc.views[0][0].votes {
			if !slices.ContainsFunc(sc.views, func(views []*view) bool { return views[0].votes[n].Fails != logic.False }) {
				continue
			}
			for _, l := range sc.lines(question{want: func(views []*view) *logic.Formula { return logic.And(vote.Policy.Scope, views[0].votes[n].Fails) }}) {
				v := violation{rule: "policy-error", level: Warning, cause: vote.Name(), users: c.labels, source: vote.Source, detail: fmt.Sprint(l.publish().Cell)}
				// Failing on odd context is the caller's fault; failing on the facts is the workspace's.
				if l.condition == logic.True || sc.views[l.scope][0].votes[n].Faulty {
					v.level = Error
				}
				witness, _ := sc.find(l, reasonIs(decide.Error))
				l.condition = logic.True
				switch {
				case witness != nil:
					v.message = fmt.Sprintf("%s is denied %s by an error: %v", whoever, l.say(), witness.rulings[0].Err)
					v.witness = a.sides[0].shown(witness.request)
				case v.level == Error:
					v.rule = Undecided
					v.message = fmt.Sprintf("cannot tell on which requests of %s to %s the rule %s fails", whoever, l.say(), vote.Name())
				default:
					continue
				}
				found = append(found, v)
			}
		}
		return found
	}}
}

// deadPolicies finds the policies none of whose rules ever holds.
func deadPolicies(a *analysis, w Workspace) check {
	if len(w.Set.Policies) == 0 {
		return check{}
	}
	alive := map[*policy.Policy]*atomic.Bool{}
	for _, p := range w.Set.Policies {
		alive[p] = new(atomic.Bool)
	}
	visit := func(_ *class, sc *scene) []violation {
		for _, views := range sc.views {
			v := views[0]
			for _, vote := range v.votes {
				if !alive[vote.Policy].Load() && a.possible(vote.Policy.Scope, vote.Holds) {
					alive[vote.Policy].Store(true)
				}
			}
			for _, p := range w.Set.Policies {
				if !alive[p].Load() && v.mayApplyToDelegation(p) {
					alive[p].Store(true)
				}
			}
		}
		return nil
	}
	return check{visit, func() (found []violation) {
		for _, p := range w.Set.Policies {
			if alive[p].Load() {
				continue
			}
			v := violation{rule: "dead-policy", level: Warning, cause: p.ID, source: p.Source}
			v.message = fmt.Sprintf("no rule of policy %s holds for any request that it governs; check the names that it tests", p.ID)
			v.witness = a.example(a.someone(facts.Permission{})[0], p.Scope)
			found = append(found, v)
		}
		return found
	}}
}

// unnamedOnly finds the policies that govern a Kubernetes resource and not its objects.
// A manifest's rule on secrets also covers secrets/db, and a policy's governs does not.
func unnamedOnly(_ *analysis, w Workspace) check {
	return check{finish: func() (found []violation) {
		for _, p := range w.Set.Policies {
			for _, g := range p.Governs {
				one := g.Object.Text + "/x"
				if !g.Object.Literal() || strings.Contains(g.Object.Text, "/") || p.Scope.With(rbac.ObjectVar, one) != logic.False {
					continue
				}
				if slices.ContainsFunc(w.Index.Possessed().Patterns(), func(f *facts.Fact) bool {
					return f.ObjectSyntax == facts.KubernetesResource && w.Index.Matches(f.Permission().Object, one)
				}) {
					found = append(found, violation{
						rule: "unnamed-only", level: Warning, cause: p.ID, detail: g.Object.Text, source: p.Source,
						message: fmt.Sprintf("policy %s governs %s and not %[2]s/NAME, which the manifests also grant; add %q to governs", p.ID, g.Object.Text, g.Object.Text+"/*"),
					})
				}
			}
		}
		return slices.CompactFunc(found, func(a, b violation) bool { return a.cause == b.cause && a.detail == b.detail })
	}}
}
