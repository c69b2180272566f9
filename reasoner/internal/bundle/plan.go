package bundle

import (
	"errors"
	"fmt"
	"slices"
	"strings"

	"github.com/open-policy-agent/opa/v1/ast"

	"github.com/proviso/proviso/reasoner/facts"
	"github.com/proviso/proviso/reasoner/internal/decide"
	"github.com/proviso/proviso/reasoner/internal/policy"
	"github.com/proviso/proviso/reasoner/internal/workspace"
)

// plan is data.proviso.plan. The files in rego/library that read it describe it.
type plan struct {
	RBAC               bool     `json:"rbac"`
	HasProhibitions    bool     `json:"has_prohibitions"`
	RequireActiveRoles bool     `json:"require_active_roles"`
	OnPermit           []string `json:"on_permit,omitempty"`
	OnDeny             []string `json:"on_deny,omitempty"`

	Policies map[string]plannedPolicy `json:"policies"`
	Literal  map[string][]scope       `json:"literal"`
	Patterns []scope                  `json:"patterns,omitempty"`

	Unstable string          `json:"unstable"`
	Stable   map[string]bool `json:"stable"`
	activation
}

type scope struct {
	ID     string `json:"id"`
	Action string `json:"action"`
	Object string `json:"object"`
	Prefix string `json:"prefix"`
}

type plannedPolicy struct {
	Exclusive bool                `json:"exclusive"`
	OnPermit  []string            `json:"on_permit,omitempty"`
	OnDeny    []string            `json:"on_deny,omitempty"`
	Asks      bool                `json:"asks"`
	Needs     map[string][]string `json:"needs"`
	Context   []plannedKey        `json:"context,omitempty"`
	Defaults  any                 `json:"defaults"`
}

type plannedKey struct {
	Name      string     `json:"name"`
	Type      string     `json:"type"`
	Path      []string   `json:"path"`
	Spellings [][]string `json:"spellings"`
	Parents   [][]string `json:"parents"`
}

func newPlan(decider *decide.Decider, mutex workspace.Mutex) (*plan, error) {
	s := decider.Settings
	p := &plan{
		RBAC:               s.RBAC,
		RequireActiveRoles: s.RequireActiveRoles,
		OnPermit:           s.OnPermit,
		OnDeny:             s.OnDeny,
		Policies:           map[string]plannedPolicy{},
		Literal:            map[string][]scope{},
		Unstable:           unstable().String(),
		Stable:             map[string]bool{},
		activation:         newActivation(decider.Index.State, mutex),
	}
	for f := range decider.Index.State.All() {
		p.HasProhibitions = p.HasProhibitions || f.Kind == facts.Forbidden || f.Kind == facts.Denied
		p.markStable(f.Subject, f.Name, f.Object, f.Namespace)
	}
	var faults []error
	for _, written := range decider.Set.Policies {
		planned, err := planPolicy(written)
		p.Policies[written.ID] = planned
		faults = append(faults, err)
		p.addScopes(written)
	}
	return p, errors.Join(faults...)
}

func (p *plan) addScopes(written *policy.Policy) {
	governs := written.Governs
	if governs == nil {
		governs = []facts.Permission{{Action: facts.Pattern{Text: "*"}, Object: facts.Pattern{Text: "*"}}}
	}
	for _, g := range governs {
		p.markStable(g.Action.Text, g.Object.Text)
		prefix, _, wild := strings.Cut(g.Object.Text, "*")
		entry := scope{ID: written.ID, Action: g.Action.Expr(), Object: g.Object.Expr(), Prefix: prefix}
		if wild {
			p.Patterns = append(p.Patterns, entry)
		} else {
			p.Literal[prefix] = append(p.Literal[prefix], entry)
		}
	}
}

// maxKeyParts bounds a dotted key, since each dot doubles the ways to spell it.
const maxKeyParts = 10

func planPolicy(p *policy.Policy) (planned plannedPolicy, err error) {
	planned = plannedPolicy{
		Exclusive: p.Exclusive,
		OnPermit:  p.OnPermit,
		OnDeny:    p.OnDeny,
		Asks:      decide.AsksForOwnDecision(p),
		Needs:     map[string][]string{},
	}
	for _, key := range p.Context {
		if len(key.Path) > maxKeyParts {
			why := fmt.Sprintf("the context key %s has more than %d parts; shorten it", key.Name, maxKeyParts)
			return planned, refuse(p, p.Source, why)
		}
		entry := plannedKey{key.Name, key.Type, key.Path, spellings(key.Path), [][]string{}}
		for n := 1; n < len(key.Path); n++ {
			entry.Parents = append(entry.Parents, spellings(key.Path[:n])...)
		}
		planned.Context = append(planned.Context, entry)
	}
	var nothing policy.Input
	for _, rule := range rulesOf(p) {
		needs := []string{}
		for _, v := range nothing.Missing(rule) {
			needs = append(needs, strings.TrimPrefix(v.Name, "context."))
		}
		planned.Needs[rule.Effect.String()] = needs
	}
	planned.Defaults, err = ast.JSON(nothing.Term(rulesOf(p)[0]).Get(ast.StringTerm("context")).Value)
	return planned, err
}

func rulesOf(p *policy.Policy) []*policy.Rule {
	return slices.DeleteFunc(slices.Clone(p.Rules[:]), func(r *policy.Rule) bool { return r == nil })
}

// spellings returns each way to reach a dotted key: ["a", "b"] and ["a.b"].
func spellings(path []string) [][]string {
	all := [][]string{{strings.Join(path, ".")}}
	for n := 1; n < len(path); n++ {
		for _, rest := range spellings(path[n:]) {
			all = append(all, append([]string{strings.Join(path[:n], ".")}, rest...))
		}
	}
	return all
}
