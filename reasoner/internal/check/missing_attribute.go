package check

import (
	"fmt"
	"maps"
	"slices"
	"strings"

	"github.com/open-policy-agent/opa/v1/ast"

	"github.com/proviso/proviso/reasoner/facts"
	"github.com/proviso/proviso/reasoner/internal/analysis"
	"github.com/proviso/proviso/reasoner/internal/logic"
	"github.com/proviso/proviso/reasoner/internal/policy"
	"github.com/proviso/proviso/reasoner/internal/rbac"
)

// missingAttributes finds the users and objects that a forbid passes over because
// they lack an attribute that it reads, or have it with another type than the rest.
func missingAttributes(a *analysis.Analysis, w Workspace) checker {
	return checker{finish: func() (found []violation) {
		for _, p := range w.Set.Policies {
			if p.Rules[policy.Forbid] == nil {
				continue
			}
			done := map[string]bool{}
			for _, attribute := range p.Rules[policy.Forbid].Reads.Attributes {
				cause := fmt.Sprint(p.ID, " ", attribute.Of, attribute.Subject, attribute.Path)
				if !attribute.Negated && !done[cause] {
					done[cause] = true
					found = append(found, attributeViolations(a, p, attribute, cause)...)
				}
			}
		}
		return found
	}}
}

func attributeViolations(
	a *analysis.Analysis,
	p *policy.Policy,
	attribute policy.Attribute,
	cause string,
) (found []violation) {
	byType := map[string][]string{}
	for _, name := range attributeOwners(a, p, attribute) {
		var kind string
		if f := rbac.Attribute(a.Sides[0].Index.State.About(attribute.Of, name), attribute.Path[0]); f != nil {
			if value := rbac.Descend(rbac.Decode(f.Value), attribute.Path[1:]); value != nil {
				kind = ast.ValueName(value)
			}
		}
		byType[kind] = append(byType[kind], name)
	}
	kinds := slices.Sorted(maps.Keys(byType))
	usual := ""
	for _, kind := range kinds {
		if kind != "" && (usual == "" || len(byType[kind]) > len(byType[usual])) {
			usual = kind
		}
	}
	key := facts.Quote(strings.Join(attribute.Path, "."))
	for _, kind := range kinds {
		if kind != "" && kind == usual {
			continue
		}
		v := violation{cause: cause + kind, source: attribute.Source}
		message := func(name string) string {
			if kind == "" {
				return fmt.Sprintf("the forbid of %s reads the attribute %s, which %s lacks and so is passed over; "+
					"set it, or test for it with not", p.ID, key, name)
			}
			return fmt.Sprintf("the forbid of %s reads the attribute %s, whose type is %s for %s and %s for others; "+
				"give all the same type", p.ID, key, kind, name, usual)
		}
		names := byType[kind]
		if attribute.Of == facts.Users {
			v.users = names
			v.describe = message
			v.witness = exampleRequest(a, analysis.NamedSubject(names[0]), p.Scope)
			found = append(found, v)
			continue
		}
		for _, object := range names {
			v.detail = object
			v.message = message(facts.Quote(object))
			scope := logic.And(p.Scope, logic.In(rbac.ObjectVar, object))
			v.witness = exampleRequest(a, exampleSubjects(a, facts.Permission{})[0], scope)
			found = append(found, v)
		}
	}
	return found
}

// attributeOwners returns the users or objects whose attribute a policy may read.
func attributeOwners(a *analysis.Analysis, p *policy.Policy, attribute policy.Attribute) []string {
	state := a.Sides[0].Index.State
	switch {
	case attribute.Subject != "":
		return []string{attribute.Subject}
	case attribute.Of == facts.Users:
		return state.Names(facts.Users)
	}
	objects := slices.Clone(state.Names(facts.Objects))
	for _, c := range a.NamedPermissions() {
		objects = append(objects, c.Object.Name)
	}
	ungoverned := func(object string) bool { return p.Scope.With(rbac.ObjectVar, object) == logic.False }
	return slices.DeleteFunc(analysis.SortedSet(objects), ungoverned)
}
