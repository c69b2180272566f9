package analysis

import (
	"cmp"
	"fmt"
	"slices"
	"strings"

	"github.com/proviso/proviso/internal/wording"
	"github.com/proviso/proviso/reasoner/facts"
	"github.com/proviso/proviso/reasoner/internal/decide"
	"github.com/proviso/proviso/reasoner/internal/escalation"
	"github.com/proviso/proviso/reasoner/internal/logic"
	"github.com/proviso/proviso/reasoner/internal/names"
)

// This file finds what the facts alone show to be wrong.

func cycles(_ *analysis, w Workspace) check {
	return check{finish: func() (found []violation) {
		for _, cycle := range w.Index.Cycles() {
			path := []string{cycle[0].Subject}
			for _, f := range cycle {
				path = append(path, f.Name)
			}
			found = append(found, violation{
				rule: "role-cycle", cause: strings.Join(path, " "), source: cycle[0].Source, extent: loopingLinks(w, cycle),
				message: fmt.Sprintf("inheritance loops: %s; retract one of these links", strings.Join(wording.Names(path), " → ")),
			})
		}
		return found
	}}
}

// loopingLinks returns every link among the roles that are in a loop with a cycle's, so that one more is a new violation.
func loopingLinks(w Workspace, cycle []*facts.Fact) *logic.Formula {
	first := cycle[0].Subject
	namespace := ""
	for _, f := range cycle {
		namespace = cmp.Or(namespace, f.Namespace)
	}
	var links []string
	for _, role := range w.Index.Role(first).Closure(namespace) {
		for _, f := range w.Index.State.About(facts.Roles, role.Name) {
			if f.Kind == facts.Inherits && w.Index.Role(f.Name).Closure(namespace).Has(first) {
				links = append(links, f.String())
			}
		}
	}
	return logic.In(part, links...)
}

// undefinedNames finds the roles that are used and defined nowhere, and the unknown users that expectations name.
func undefinedNames(_ *analysis, w Workspace) check {
	return check{finish: func() (found []violation) {
		state := w.Index.State
		use := func(role, by string, at facts.Source) {
			if r := w.Index.Role(role); !r.Defined() || r.External() {
				found = append(found, violation{rule: "undefined-name", level: Warning, cause: role, detail: by, role: role, source: at})
			}
		}
		for _, of := range []facts.Entity{facts.Users, facts.Groups, facts.Roles} {
			for _, own := range state.Subjects(of) {
				for _, f := range own {
					if !linksRole(f) {
						continue
					}
					if r := w.Index.Role(f.Name); !r.Defined() || r.External() && !w.Index.Role(f.Subject).External() {
						use(f.Name, f.String(), f.Source)
					}
				}
			}
		}
		for _, c := range state.Constraints() {
			for _, role := range c.ExclusiveRoles {
				use(role, "the constraint "+facts.Quote(c.ID), c.Source)
			}
		}
		for _, p := range w.Set.Policies {
			for _, rule := range p.Rules {
				for i := 0; rule != nil && i < len(rule.Reads.Roles); i++ {
					use(rule.Reads.Roles[i].Name, "policy "+p.ID, rule.Reads.Roles[i].Source)
				}
			}
		}
		slices.SortStableFunc(found, func(a, b violation) int {
			return cmp.Or(cmp.Compare(a.cause, b.cause), cmp.Compare(a.detail, b.detail))
		})
		found = slices.CompactFunc(found, func(a, b violation) bool { return a.cause == b.cause && a.detail == b.detail })
		var hint string
		for i, v := range found {
			if i == 0 || found[i-1].cause != v.cause {
				hint = wording.Hint(v.role, state.Names(facts.Roles))
			}
			if w.Index.Role(v.role).External() {
				hint = "; what it grants is not known until its definition is added"
			}
			found[i].message = fmt.Sprintf("the role %s is defined nowhere, and %s uses it%s", facts.Quote(v.role), v.detail, hint)
		}
		return append(found, unknownUsers(w)...)
	}}
}

// unknownUsers finds denials that are expected of a misspelled user, and so guard nothing.
func unknownUsers(w Workspace) (found []violation) {
	state := w.Index.State
	for _, e := range state.Expectations() {
		if e.Decision != "deny" || len(state.About(facts.Users, e.User)) > 0 {
			continue
		}
		if hint := wording.Hint(e.User, state.Names(facts.Users)); hint != "" {
			found = append(found, violation{
				rule: "undefined-name", level: Warning, cause: "user " + e.User, source: e.Source,
				message: fmt.Sprintf("an expectation names the user %s, who is defined nowhere%s", facts.Quote(e.User), hint),
			})
		}
	}
	return found
}

// readerWarnings passes on what the readers found, and names that look alike.
func readerWarnings(_ *analysis, w Workspace) check {
	return check{finish: func() (found []violation) {
		for _, n := range slices.Concat(w.Notices, names.Similar(w.Index.State)) {
			if n.Rule != "" {
				found = append(found, violation{rule: n.Rule, level: Warning, cause: withoutLines(n.Message), source: n.Source, message: n.Message})
			}
		}
		return found
	}}
}

// escalations finds the Kubernetes bindings that let their subjects gain more.
func escalations(a *analysis, w Workspace) check {
	return check{finish: func() (found []violation) {
		risks, err := escalation.Find(a.ctx, w.Index.State)
		if err != nil {
			return []violation{{rule: Undecided, cause: "escalation", message: "cannot tell which Kubernetes bindings are risky: " + err.Error()}}
		}
		for _, r := range risks {
			v := violation{
				rule: r.Rule, level: Warning, cause: r.Role, detail: r.Namespace, users: []string{r.Subject}, source: r.Source,
				role: r.Role, namespace: r.Namespace, expected: r.BuiltIn,
				risk:    &KubernetesRisk{r.Title, r.Description, r.Subject, r.Role, r.Namespace},
				message: fmt.Sprintf("%s: %s, through %s%s. %s", r.Title, whoever, facts.Quote(r.Role), cmp.Or(wording.In(r.Namespace), " in every namespace"), r.Description),
			}
			if r.Action != "" {
				v.witness = &decide.Request{User: r.Subject, Action: r.Action, Object: r.Object, Namespace: r.Namespace}
				if group, ok := strings.CutPrefix(r.Subject, facts.GroupPrefix); ok {
					v.witness.User, v.witness.Groups = a.freshName(), []string{group}
				}
			}
			found = append(found, v)
		}
		return found
	}}
}
