package diff

import (
	"slices"
	"sync"

	"github.com/proviso/proviso/reasoner/facts"
	"github.com/proviso/proviso/reasoner/internal/analysis"
	"github.com/proviso/proviso/reasoner/internal/logic"
	"github.com/proviso/proviso/reasoner/internal/rbac"
)

// delegationRight compares to whom users may pass a permission on. While the rules
// on recipients stay the same, one who is a user on one side only is left out, or
// every hire would be a gain for all.
func delegationRight(a *analysis.Analysis, classes []*analysis.Class) right {
	sameRules := slices.Equal(a.Sides[before].RecipientRules(), a.Sides[after].RecipientRules())
	oneSided := func(user string) bool {
		wasUser := len(a.Sides[before].Index.State.About(facts.Users, user)) > 0
		isUser := len(a.Sides[after].Index.State.About(facts.Users, user)) > 0
		return sameRules && wasUser != isUser
	}
	newcomers := slices.DeleteFunc(slices.Clone(a.Users()), func(user string) bool { return !oneSided(user) })
	var narrowed sync.Map // by formula, as the set of all users is large and in most
	withoutNewcomers := func(f *logic.Formula) *logic.Formula {
		if len(newcomers) == 0 || !f.Tests(rbac.RecipientVar) {
			return f
		}
		known, ok := narrowed.Load(f)
		if !ok {
			known, _ = narrowed.LoadOrStore(f, f.Except(rbac.RecipientVar, oneSided))
		}
		return known.(*logic.Formula)
	}
	forbidden := forbiddenRecipients(a, classes, oneSided)
	// The last name only keeps the test from being empty, so that a witness names its recipient.
	somebody := logic.Not(logic.In(rbac.RecipientVar, append(slices.Clone(newcomers), "\x00")...))
	return right{recipients: somebody, of: func(v *analysis.View) *logic.Formula {
		stopped := forbidden[v.Side]
		if v.Holdings.Namespace != "" {
			stopped = stopped.With(rbac.NamespaceVar, v.Holdings.Namespace)
		}
		return logic.Without(v.Delegable(withoutNewcomers), stopped)
	}}
}

// forbiddenRecipients returns, for each side, the condition under which the recipient is forbidden the request.
func forbiddenRecipients(
	a *analysis.Analysis,
	classes []*analysis.Class,
	skip func(string) bool,
) map[*analysis.Side]*logic.Formula {
	stopped := make([][2]*logic.Formula, len(classes))
	a.Parallel(len(classes), func(i int) {
		sa := a.AccessOf(classes[i].Subject)
		for n := range a.Sides {
			forbids := func(views []*analysis.View) *logic.Formula { return views[n].Forbidden() }
			stopped[i][n] = sa.InAllNamespaces(forbids)
		}
	})
	forbidden := map[*analysis.Side]*logic.Formula{}
	for n, s := range a.Sides {
		var parts []*logic.Formula
		for i, c := range classes {
			switch f := stopped[i][n]; {
			case f == nil || f == logic.False || c.Groups != nil:
			case c.Names == nil:
				recipients := slices.DeleteFunc(slices.Clone(c.Labels), skip)
				parts = append(parts, logic.And(logic.In(rbac.RecipientVar, recipients...), f))
			default:
				parts = append(parts, asRecipient(logic.And(c.Names, f)).Except(rbac.RecipientVar, skip))
			}
		}
		forbidden[s] = logic.Gather(parts...)
	}
	return forbidden
}

// asRecipient moves a condition on the user to the recipient.
func asRecipient(f *logic.Formula) *logic.Formula {
	return f.Rename(map[logic.Var]logic.Var{rbac.UserVar: rbac.RecipientVar})
}
