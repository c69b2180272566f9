package policy

import (
	"slices"
	"strings"

	"github.com/open-policy-agent/opa/v1/ast"

	"github.com/proviso/proviso/reasoner/facts"
	"github.com/proviso/proviso/reasoner/internal/logic"
	"github.com/proviso/proviso/reasoner/internal/rbac"
)

// scopeIndex finds the policies that govern a request without looking at those that govern other objects.
type scopeIndex struct {
	byObject      map[string][]scope // those whose object has no *
	byPrefix      map[string][]scope // the others, by what precedes the object's first *
	prefixLengths []int              // of the keys of byPrefix
}

// scope is one action and object under a policy's governs.
type scope struct {
	policy           *Policy
	action           string
	actions, objects *logic.Language // nil where there is no *
}

// matches reports whether the scope covers a request. The index has compared a literal object already.
func (s scope) matches(action, object string) bool {
	if s.objects != nil && !s.objects.Has(object) {
		return false
	}
	return s.action == action || s.actions != nil && s.actions.Has(action)
}

// globLanguage returns the names that a pattern matches, or nil if it is one name.
func globLanguage(p facts.Pattern) *logic.Language {
	if p.Literal() {
		return nil
	}
	format := `%s matches ` + ast.String(p.Text).String()
	language, _ := logic.NewLanguage(p.Expr(), p.Text, format) // A glob always compiles.
	return language
}

func matchFormula(v logic.Var, name string, language *logic.Language) *logic.Formula {
	if language == nil {
		return logic.In(v, name)
	}
	return logic.Match(v, language)
}

// add indexes a policy and sets its Scope.
func (x *scopeIndex) add(p *Policy) {
	if x.byObject == nil {
		x.byObject = map[string][]scope{}
		x.byPrefix = map[string][]scope{}
	}
	governs := p.Governs
	if governs == nil {
		governs = []facts.Permission{{Action: facts.Pattern{Text: "*"}, Object: facts.Pattern{Text: "*"}}}
	}
	var parts []*logic.Formula
	for _, g := range governs {
		entry := scope{p, g.Action.Text, globLanguage(g.Action), globLanguage(g.Object)}
		actionMatches := matchFormula(rbac.ActionVar, g.Action.Text, entry.actions)
		objectMatches := matchFormula(rbac.ObjectVar, g.Object.Text, entry.objects)
		parts = append(parts, logic.And(actionMatches, objectMatches))

		prefix, _, isPattern := strings.Cut(g.Object.Text, "*")
		if !isPattern {
			x.byObject[prefix] = append(x.byObject[prefix], entry)
			continue
		}
		x.byPrefix[prefix] = append(x.byPrefix[prefix], entry)
		if !slices.Contains(x.prefixLengths, len(prefix)) {
			x.prefixLengths = append(x.prefixLengths, len(prefix))
		}
	}
	p.Scope = logic.Gather(parts...)
}

// Governing returns the policies that govern an action on an object, by id.
func (s *Set) Governing(action, object string) []*Policy {
	if len(s.Policies) == 0 {
		return nil
	}
	var found []*Policy
	collect := func(entries []scope) {
		for _, entry := range entries {
			if entry.matches(action, object) {
				found = append(found, entry.policy)
			}
		}
	}
	collect(s.scopes.byObject[object])
	for _, n := range s.scopes.prefixLengths {
		if n <= len(object) {
			collect(s.scopes.byPrefix[object[:n]])
		}
	}
	slices.SortFunc(found, byID)
	return slices.Compact(found)
}
