package check

import (
	"fmt"
	"slices"
	"sync"

	"github.com/proviso/proviso/reasoner/facts"
	"github.com/proviso/proviso/reasoner/internal/analysis"
	"github.com/proviso/proviso/reasoner/internal/decide"
	"github.com/proviso/proviso/reasoner/internal/logic"
	"github.com/proviso/proviso/reasoner/internal/rbac"
)

// ineffectiveGrants finds the grants that somebody holds and that no request of theirs is permitted for.
func ineffectiveGrants(a *analysis.Analysis, w Workspace) checker {
	if len(w.Set.Policies) == 0 && w.Settings.RBAC && !w.Index.Forbids() {
		return checker{}
	}
	type holder struct {
		who       *analysis.Subject
		namespace string
	}
	var mu sync.Mutex
	effective := map[*facts.Fact]bool{}
	idle := map[*facts.Fact]holder{}
	visit := func(_ *analysis.Class, sa *analysis.SubjectAccess) []violation {
		for _, views := range sa.Views {
			v := views[0]
			for _, f := range v.Grants {
				mu.Lock()
				known := effective[f]
				mu.Unlock()
				works := known || mayPermit(v, f.Permission(), logic.True)
				mu.Lock()
				if first, ok := idle[f]; works {
					effective[f] = true
				} else if !ok || sa.Subject.Label < first.who.Label {
					idle[f] = holder{sa.Subject, v.Holdings.Namespace}
				}
				mu.Unlock()
			}
		}
		return nil
	}
	return checker{visit: visit, finish: func() (found []violation) {
		suspects := slices.Concat(w.Index.Possessed().Literal(), w.Index.Possessed().Patterns())
		suspects = slices.DeleteFunc(suspects, func(f *facts.Fact) bool { return idle[f].who == nil || effective[f] })
		a.InSessions(func() bool { return len(suspects) > 0 }, func(v *analysis.View) {
			suspects = slices.DeleteFunc(suspects, func(f *facts.Fact) bool {
				has := logic.Const(slices.Contains(v.Grants, f))
				if f.Kind == facts.Possesses && (f.Namespace == "" || f.Namespace == v.Holdings.Namespace) {
					has = v.Holds(f.Subject)
				}
				return has != logic.False && mayPermit(v, f.Permission(), has)
			})
		})
		for _, f := range suspects {
			h := idle[f]
			v := violation{cause: f.Subject, detail: f.String(), source: f.Source, role: f.Subject}
			v.message = fmt.Sprintf("%s never takes effect", f)
			asked := logic.And(w.Index.Formula([]*facts.Fact{f}), logic.In(rbac.NamespaceVar, h.namespace))
			denied := func(r []*decide.Decision) bool { return r[0].Reason != decide.Granted }
			if witness, _ := a.Search(h.who, asked, denied); witness != nil {
				v.message += fmt.Sprintf(
					": %s has it and is denied (%s)",
					userPhrase(h.who.Label),
					witness.Decisions[0].Reason,
				)
				v.witness = a.Sides[0].WithActiveRoles(witness.Request)
			}
			found = append(found, v)
		}
		return found
	}}
}

// mayPermit reports whether some request within a permission that meets a condition may be permitted.
func mayPermit(v *analysis.View, p facts.Permission, condition *logic.Formula) bool {
	within := func(variable logic.Var, pattern facts.Pattern, f *logic.Formula) *logic.Formula {
		if pattern.Literal() {
			return f.With(variable, pattern.Text)
		}
		return logic.And(v.Index.Test(variable, pattern), f)
	}
	return v.Possible(condition, within(rbac.ActionVar, p.Action, within(rbac.ObjectVar, p.Object, v.Granted)))
}
