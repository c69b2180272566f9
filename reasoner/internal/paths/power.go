package paths

import (
	"maps"
	"slices"
	"strings"

	"github.com/proviso/proviso/reasoner/facts"
	"github.com/proviso/proviso/reasoner/internal/analysis"
	"github.com/proviso/proviso/reasoner/internal/decide"
	"github.com/proviso/proviso/reasoner/internal/policy"
	"github.com/proviso/proviso/reasoner/internal/rbac"
)

// power is what an identity is permitted. Identities that nothing tells apart share one, and with it their moves.
type power struct {
	graph *Graph
	// roles holds all that are held in a namespace. The entry "" is for the namespaces that have none of their own.
	roles  map[string]rbac.Roles
	scopes []string // the keys of roles, sorted
	direct *rbac.Table
	// session is set if roles and grants alone do not decide, because of prohibitions or written policies.
	session *rbac.Session
	// forbidden has an example of each prohibition.
	forbidden  []example
	everything bool
	weight     int // of its weightiest example

	moves    []move
	hasMoves bool // moves is filled in
	expanded int  // the last search that followed the moves
}

// powerOf returns the power of an identity that has the given direct grants and denials.
func (g *Graph) powerOf(id *identity, direct []*facts.Fact, isMaster bool) *power {
	written := len(g.decider.Set.Policies) > 0 || !g.decider.Settings.RBAC
	var held []string
	for _, f := range id.bindings {
		held = append(held, f.Namespace+"\x00"+f.Name)
	}
	key := strings.Join(analysis.SortedSet(held), "\x00")
	isShared := !written && !isMaster && direct == nil
	if isShared && g.powers[key] != nil {
		return g.powers[key]
	}
	p := &power{graph: g, roles: map[string]rbac.Roles{}}
	p.direct = g.index.NewTable(slices.DeleteFunc(direct, func(f *facts.Fact) bool { return f.Kind != facts.Granted }))
	session := id.session
	for _, scope := range append(g.index.Scopes(session), "") {
		session.Namespace = scope
		holdings := g.index.Holdings(session)
		p.roles[scope] = holdings.Held
		p.forbidden = append(p.forbidden, factExamples(holdings.Prohibitions())...)
	}
	if written || p.forbidden != nil {
		p.session = &id.session
	}
	p.finish()
	p.everything = p.everything || isMaster
	if isShared {
		g.powers[key] = p
	}
	return p
}

func (p *power) finish() {
	p.scopes = slices.Sorted(maps.Keys(p.roles))
	p.everything = p.mayDoAnything("")
	for _, roles := range p.roles {
		for _, role := range roles {
			examples := p.graph.roleExamples(role)
			if len(examples) > 0 {
				p.weight = max(p.weight, examples[0].weight)
			}
		}
	}
}

// mayDoAnything reports whether every request for a resource is permitted in a namespace.
func (p *power) mayDoAnything(namespace string) bool {
	if !p.permits(Request{unnamed, anyResource, namespace}) {
		return false
	}
	return p.session == nil || !slices.ContainsFunc(slices.Concat(p.forbidden, p.graph.governed), func(e example) bool {
		r := e.in(namespace)
		return p.granted(r) && !p.permits(r)
	})
}

func (p *power) rolesIn(namespace string) rbac.Roles {
	roles, ok := p.roles[namespace]
	if !ok {
		return p.roles[""]
	}
	return roles
}

func (p *power) granted(r Request) bool {
	return p.rolesIn(r.Namespace).Possess(r.Action, r.Object, r.Namespace) ||
		p.direct.Covers(r.Action, r.Object, r.Namespace)
}

// mayPermit is a quick test that is true of every request that is permitted.
func (p *power) mayPermit(r Request) bool {
	if p.granted(r) {
		return true
	}
	canPermit := func(written *policy.Policy) bool { return written.Rules[policy.Permit] != nil }
	return p.session != nil && slices.ContainsFunc(p.graph.decider.Set.Governing(r.Action, r.Object), canPermit)
}

func (p *power) permits(r Request) bool {
	possible := p.mayPermit(r)
	if !possible || p.session == nil {
		return possible
	}
	request := decide.Request{
		User: p.session.User, Groups: p.session.Groups, Action: r.Action, Object: r.Object, Namespace: r.Namespace,
	}
	var decision decide.Decision
	p.graph.decider.Decide(p.graph.ctx, &request, decide.Options{AllRoles: true}, &decision)
	return decision.Reason == decide.Granted
}

// first returns the request for the first of some actions that is permitted on an object.
func (p *power) first(actions []string, object, namespace string) (Request, bool) {
	for _, action := range actions {
		r := Request{action, object, namespace}
		if p.permits(r) {
			return r, true
		}
	}
	return Request{}, false
}

// firstOnAny is first for a resource as a whole, or else for an object of it that a grant names.
func (p *power) firstOnAny(actions []string, resource, namespace string) (Request, bool) {
	r, ok := p.first(actions, resource, namespace)
	if ok {
		return r, true
	}
	for _, name := range p.names(resource, namespace) {
		r, ok = p.first(actions, resource+"/"+name, namespace)
		if ok {
			return r, true
		}
	}
	return Request{}, false
}

// names returns, sorted, the names that grants give to objects of a resource, or of any resource.
func (p *power) names(resource, namespace string) []string {
	var names []string
	add := func(examples []example) {
		for _, e := range examples {
			if e.name != "" && (e.resource == resource || strings.Contains(e.resource, "*")) {
				names = append(names, e.name)
			}
		}
	}
	for _, role := range p.rolesIn(namespace) {
		add(p.graph.roleExamples(role))
	}
	add(factExamples(p.direct.In(nil, namespace)))
	add(p.graph.governed)
	return analysis.SortedSet(names)
}

func (p *power) externalRoles() []string {
	var names []string
	for _, roles := range p.roles {
		for _, role := range roles {
			if role.External() {
				names = append(names, role.Name)
			}
		}
	}
	return analysis.SortedSet(names)
}
