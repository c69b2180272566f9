package check

import (
	"slices"
	"strings"
	"sync/atomic"

	"github.com/proviso/proviso/internal/wording"
	"github.com/proviso/proviso/reasoner/facts"
	"github.com/proviso/proviso/reasoner/internal/analysis"
	"github.com/proviso/proviso/reasoner/internal/decide"
	"github.com/proviso/proviso/reasoner/internal/logic"
	"github.com/proviso/proviso/reasoner/internal/policy"
	"github.com/proviso/proviso/reasoner/internal/rbac"
)

// unreachablePermissions finds the declared permissions that are governed and that nobody is ever permitted.
func unreachablePermissions(a *analysis.Analysis, w Workspace) checker {
	type offer struct {
		*facts.Fact
		used atomic.Bool
	}
	objects := w.Index.State.Names(facts.Objects)
	offers := map[string][]*offer{}
	for _, object := range objects {
		for _, f := range w.Index.State.About(facts.Objects, object) {
			if f.Kind == facts.Offers {
				offers[object] = append(offers[object], &offer{Fact: f})
			}
		}
	}
	patterned := slices.ContainsFunc(objects, func(name string) bool { return strings.Contains(name, "*") })
	if len(offers) == 0 {
		return checker{}
	}
	permission := func(o *offer) facts.Permission {
		return facts.Permission{Action: facts.Pattern{Text: o.Name}, Object: facts.Pattern{Text: o.Subject}}
	}
	visit := func(_ *analysis.Class, sa *analysis.SubjectAccess) []violation {
		for _, views := range sa.Views {
			candidates, finite := views[0].Granted.Support(rbac.ObjectVar)
			if !finite || patterned {
				candidates = objects
			}
			for _, object := range candidates {
				for _, o := range offers[object] {
					if !o.used.Load() && mayPermit(views[0], permission(o), logic.True) {
						o.used.Store(true)
					}
				}
			}
		}
		return nil
	}
	canPermit := func(p *policy.Policy) bool { return p.Rules[policy.Permit] != nil }
	governed := func(o *offer) bool {
		return w.Settings.RBAC && w.Index.Possessed().Names(o.Name, o.Subject) ||
			slices.ContainsFunc(w.Set.Governing(o.Name, o.Subject), canPermit)
	}
	return checker{visit: visit, finish: func() (found []violation) {
		var unused []*offer
		for _, object := range objects {
			for _, o := range offers[object] {
				if !o.used.Load() && governed(o) {
					unused = append(unused, o)
				}
			}
		}
		a.InSessions(func() bool { return len(unused) > 0 }, func(v *analysis.View) {
			unused = slices.DeleteFunc(unused, func(o *offer) bool { return mayPermit(v, permission(o), logic.True) })
		})
		for _, o := range unused {
			user := exampleSubjects(a, permission(o))[0].User
			request := decide.Request{User: user, Action: o.Name, Object: o.Subject}
			found = append(found, violation{
				cause:   o.Subject,
				detail:  o.Name,
				source:  o.Source,
				message: "nobody may " + wording.Permission(o.Name, o.Subject),
				witness: a.Sides[0].WithActiveRoles(request),
			})
		}
		return found
	}}
}
