package analysis

import (
	"fmt"
	"slices"
	"strings"
	"sync"
	"sync/atomic"

	"github.com/proviso/proviso/internal/wording"
	"github.com/proviso/proviso/reasoner/facts"
	"github.com/proviso/proviso/reasoner/internal/decide"
	"github.com/proviso/proviso/reasoner/internal/logic"
	"github.com/proviso/proviso/reasoner/internal/policy"
	"github.com/proviso/proviso/reasoner/internal/rbac"
)

// This file finds what is written and has no effect.

// ineffectiveGrants finds the grants that somebody holds and that no request of theirs is permitted for.
func ineffectiveGrants(a *analysis, w Workspace) check {
	if len(w.Set.Policies) == 0 && w.Settings.RBAC && !w.Index.Forbids() {
		return check{}
	}
	type holder struct {
		who       *subject
		namespace string
	}
	var mu sync.Mutex
	effective := map[*facts.Fact]bool{}
	idle := map[*facts.Fact]holder{}
	visit := func(_ *class, sc *scene) []violation {
		for _, views := range sc.views {
			v := views[0]
			for _, f := range v.grants {
				mu.Lock()
				known := effective[f]
				mu.Unlock()
				works := known || v.mayPermit(f.Permission())
				mu.Lock()
				if first, ok := idle[f]; works {
					effective[f] = true
				} else if !ok || sc.who.label < first.who.label {
					idle[f] = holder{sc.who, v.self.Namespace}
				}
				mu.Unlock()
			}
		}
		return nil
	}
	return check{visit, func() (found []violation) {
		for _, f := range slices.Concat(w.Index.Possessed().Literal(), w.Index.Possessed().Patterns()) {
			h, ok := idle[f]
			if !ok || effective[f] {
				continue
			}
			v := violation{rule: "ineffective-grant", level: Warning, cause: f.Subject, detail: f.String(), source: f.Source, role: f.Subject}
			v.message = fmt.Sprintf("%s never takes effect", f)
			asked := logic.And(w.Index.Formula([]*facts.Fact{f}), logic.In(rbac.NamespaceVar, h.namespace))
			if witness, _ := a.search(h.who, asked, func(r []*decide.Decision) bool { return r[0].Reason != decide.Granted }); witness != nil {
				v.message += fmt.Sprintf(": %s has it and is denied (%s)", sayUser(h.who.label), witness.rulings[0].Reason)
				v.witness = a.sides[0].shown(witness.request)
			}
			found = append(found, v)
		}
		return found
	}}
}

// mayPermit reports whether some request within a permission may be permitted.
func (v *view) mayPermit(p facts.Permission) bool {
	within := func(variable logic.Var, pattern facts.Pattern, f *logic.Formula) *logic.Formula {
		if pattern.Literal() {
			return f.With(variable, pattern.Text)
		}
		return logic.And(v.Index.Test(variable, pattern), f)
	}
	return v.analysis.possible(within(rbac.ActionVar, p.Action, within(rbac.ObjectVar, p.Object, v.granted)))
}

// unreachablePermissions finds the declared permissions that are governed and that nobody is ever permitted.
func unreachablePermissions(a *analysis, w Workspace) check {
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
		return check{}
	}
	permission := func(o *offer) facts.Permission {
		return facts.Permission{Action: facts.Pattern{Text: o.Name}, Object: facts.Pattern{Text: o.Subject}}
	}
	visit := func(_ *class, sc *scene) []violation {
		for _, views := range sc.views {
			candidates, finite := views[0].granted.Support(rbac.ObjectVar)
			if !finite || patterned {
				candidates = objects
			}
			for _, object := range candidates {
				for _, o := range offers[object] {
					if !o.used.Load() && views[0].mayPermit(permission(o)) {
						o.used.Store(true)
					}
				}
			}
		}
		return nil
	}
	return check{visit, func() (found []violation) {
		for _, object := range objects {
			for _, o := range offers[object] {
				governed := w.Settings.RBAC && w.Index.Possessed().Names(o.Name, object) ||
					slices.ContainsFunc(w.Set.Governing(o.Name, object), func(p *policy.Policy) bool { return p.Rules[policy.Permit] != nil })
				if o.used.Load() || !governed {
					continue
				}
				found = append(found, violation{
					rule: "unreachable-permission", level: Warning, cause: object, detail: o.Name, source: o.Source,
					message: "nobody may " + wording.Permission(o.Name, object),
					witness: a.sides[0].shown(decide.Request{User: a.someone(permission(o))[0].user, Action: o.Name, Object: object}),
				})
			}
		}
		return found
	}}
}

// unusedRoles finds the roles that no user or group holds, not even through a senior.
func unusedRoles(_ *analysis, w Workspace) check {
	return check{finish: func() (found []violation) {
		state := w.Index.State
		used := map[string]bool{}
		var queue []string
		reach := func(own []*facts.Fact) {
			for _, f := range own {
				if linksRole(f) && !used[f.Name] {
					used[f.Name] = true
					queue = append(queue, f.Name)
				}
			}
		}
		for _, of := range []facts.Entity{facts.Users, facts.Groups} {
			for _, own := range state.Subjects(of) {
				reach(own)
			}
		}
		for i := 0; i < len(queue); i++ {
			reach(state.About(facts.Roles, queue[i]))
		}
		for _, role := range state.Names(facts.Roles) {
			if !used[role] && !w.Index.Role(role).External() {
				found = append(found, violation{
					rule: "unused-role", level: Note, cause: role, role: role, source: state.About(facts.Roles, role)[0].Source,
					message: "nobody holds the role " + facts.Quote(role),
				})
			}
		}
		return found
	}}
}
