// Package policy turns Rego packages into policies: it reads their METADATA,
// compiles them beside the role library, refuses those in which a denial could
// vanish, and evaluates their rules with OPA.
package policy

import (
	"cmp"
	"slices"
	"strings"

	"github.com/open-policy-agent/opa/v1/ast"

	"github.com/proviso/proviso/reasoner/facts"
	"github.com/proviso/proviso/reasoner/internal/logic"
	"github.com/proviso/proviso/reasoner/internal/rbac"
)

// Builtin is the id of the policy that permits what roles possess.
const Builtin = "rbac"

// Effect is one of the three rules that a policy may define.
type Effect uint8

// The effects.
const (
	Permit Effect = iota
	Forbid
	Delegable
)

var effectNames = []string{"permit", "forbid", "delegable"}

func (e Effect) String() string { return effectNames[e] }

// Policy is one Rego package below data.policies.
type Policy struct {
	ID, Title        string
	Source           facts.Source // of the package line that carries the METADATA
	Files            []string
	Path             ast.Ref
	Governs          []facts.Permission // none means everything
	Exclusive        bool
	Context          []Key // sorted by name
	OnPermit, OnDeny []string
	Rules            [3]*Rule // by effect; nil where the policy has none
	// Scope is the condition on action and object that Governs stands for.
	Scope *logic.Formula
	// Code is the rules that its permit, forbid and delegable use, without comments or layout.
	Code string
	// Text changes whenever the policy's own rules or METADATA do.
	Text string
}

// Key is a declared context key.
type Key struct {
	Name    string
	Path    []string // Name, split at its dots
	Type    string   // string, number or boolean
	Default ast.Value
	Var     logic.Var
}

// Accepts reports whether a value has the key's type.
func (k Key) Accepts(value ast.Value) bool { return ast.ValueName(value) == k.Type }

// Rule is a policy's permit, forbid or delegable, with all its bodies.
type Rule struct {
	Policy *Policy
	Effect Effect
	Ref    ast.Ref
	Source facts.Source // of the first body
	Reads  *Reads
	Query  ast.Body // asks for the rule's value
}

// Name returns "P2 forbid", for messages.
func (r *Rule) Name() string { return r.Policy.ID + " " + r.Effect.String() }

// scopes finds the policies that govern a request without passing over those that govern other objects.
type scopes struct {
	byPrefix map[string][]scope // by what precedes the object's first *
	exact    map[string][]scope
	lengths  []int // of the keys of byPrefix
}

type scope struct {
	policy         *Policy
	action         string
	actions, names *logic.Language // nil where there is no *
}

func glob(p facts.Pattern) *logic.Language {
	if p.Literal() {
		return nil
	}
	language, _ := logic.NewLanguage(p.Expr(), p.Text, `%s matches `+ast.String(p.Text).String()) // A glob always compiles.
	return language
}

func (s *scopes) add(p *Policy) {
	if s.exact == nil {
		s.exact = map[string][]scope{}
		s.byPrefix = map[string][]scope{}
	}
	governs := p.Governs
	if governs == nil {
		governs = []facts.Permission{{Action: facts.Pattern{Text: "*"}, Object: facts.Pattern{Text: "*"}}}
	}
	test := func(v logic.Var, text string, language *logic.Language) *logic.Formula {
		if language == nil {
			return logic.In(v, text)
		}
		return logic.Match(v, language)
	}
	var parts []*logic.Formula
	for _, g := range governs {
		entry := scope{p, g.Action.Text, glob(g.Action), glob(g.Object)}
		parts = append(parts, logic.And(test(rbac.ActionVar, g.Action.Text, entry.actions), test(rbac.ObjectVar, g.Object.Text, entry.names)))
		prefix, _, wild := strings.Cut(g.Object.Text, "*")
		if !wild {
			s.exact[prefix] = append(s.exact[prefix], entry)
			continue
		}
		s.byPrefix[prefix] = append(s.byPrefix[prefix], entry)
		if !slices.Contains(s.lengths, len(prefix)) {
			s.lengths = append(s.lengths, len(prefix))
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
	try := func(entries []scope) {
		for _, e := range entries {
			if (e.action == action || e.actions != nil && e.actions.Has(action)) && (e.names == nil || e.names.Has(object)) {
				found = append(found, e.policy)
			}
		}
	}
	try(s.scopes.exact[object])
	for _, n := range s.scopes.lengths {
		if n <= len(object) {
			try(s.scopes.byPrefix[object[:n]])
		}
	}
	slices.SortFunc(found, byID)
	return slices.Compact(found)
}

func byID(a, b *Policy) int { return cmp.Compare(a.ID, b.ID) }

// Place returns where a piece of Rego stands.
func Place(at *ast.Location) facts.Source {
	if at == nil {
		return facts.Source{}
	}
	return facts.Source{File: at.File, Line: at.Row}
}

func errorAt(at *ast.Location, format string, args ...any) error {
	err := facts.Errorf(Place(at), format, args...)
	if at != nil {
		err.Column = at.Col
	}
	return err
}
