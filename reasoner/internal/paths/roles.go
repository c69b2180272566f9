package paths

import (
	"encoding/json"
	"fmt"
	"slices"
	"strings"

	"github.com/proviso/proviso/reasoner/facts"
	"github.com/proviso/proviso/reasoner/facts/kubernetes"
	"github.com/proviso/proviso/reasoner/internal/analysis"
	"github.com/proviso/proviso/reasoner/internal/rbac"
)

const (
	rbacGroup           = "rbac.authorization.k8s.io"
	roles               = "roles." + rbacGroup
	clusterRoles        = "clusterroles." + rbacGroup
	roleBindings        = "rolebindings." + rbacGroup
	clusterRoleBindings = "clusterrolebindings." + rbacGroup
	clusterAdmin        = "cluster-admin"
)

var (
	bind         = []string{"bind"}
	escalate     = []string{"escalate"}
	roleOpenings = []access{
		{slices.Concat(bind, escalate), roles},
		{slices.Concat(bind, escalate), clusterRoles},
	}
)

// roleObject returns the object for a role that is spelled as in facts, and the namespace that the role is in.
func roleObject(role string) (object, namespace string) {
	namespace, name, isNamespaced := strings.Cut(role, "/")
	if isNamespaced {
		return roles + "/" + name, namespace
	}
	return clusterRoles + "/" + role, ""
}

// roleMoves returns the moves by which p gives itself more in a namespace, or everywhere if that has no name.
func (g *Graph) roleMoves(p *power, in *namespace) []move {
	if p.mayDoAnything(in.name) {
		return nil
	}
	bindings := roleBindings
	if in.name == "" {
		bindings = clusterRoleBindings
	}
	creating, mayCreate := p.first(create, bindings, in.name)
	var moves []move
	add := func(role string, writing Request) bool {
		object, _ := roleObject(role)
		r, ok := p.first(bind, object, in.name)
		if ok {
			moves = append(moves, move{Request: r, with: []Request{writing}, to: only(g.holder(role, in.name))})
		}
		return ok
	}
	// No other role could add to this one.
	if mayCreate && add(clusterAdmin, creating) && g.holder(clusterAdmin, in.name).power.mayDoAnything(in.name) {
		return moves
	}
	m, ok := rewriteHeldRole(p, in.name)
	if !ok && mayCreate {
		m, ok = writeNewRole(p, creating)
	}
	if ok {
		m.to = only(g.holder(AnyRole, in.name))
		return []move{m}
	}
	if mayCreate {
		for _, role := range g.bindable(p, in.name) {
			add(role, creating)
		}
		return moves
	}
	_, mayChange := p.firstOnAny(change, bindings, in.name)
	for i := 0; mayChange && i < len(in.bindings); i++ {
		changing, ok := p.first(change, bindings+"/"+in.bindings[i].Name, in.name)
		if ok {
			add(in.bindings[i].Role, changing)
		}
	}
	return moves
}

// bindable returns the roles, other than cluster-admin, that p may be permitted to bind in a namespace.
func (g *Graph) bindable(p *power, namespace string) []string {
	candidates := p.names(clusterRoles, namespace)
	_, mayBindRoles := p.firstOnAny(bind, roles, namespace)
	if mayBindRoles && namespace != "" {
		for _, role := range g.index.State.Names(facts.Roles) {
			if strings.HasPrefix(role, namespace+"/") {
				candidates = append(candidates, role)
			}
		}
	}
	return slices.DeleteFunc(analysis.SortedSet(candidates), func(role string) bool {
		return role == clusterAdmin || role == AnyRole
	})
}

// rewriteHeldRole finds a role that p holds in a namespace and may write any rule into.
func rewriteHeldRole(p *power, namespace string) (move, bool) {
	for _, role := range p.rolesIn(namespace) {
		object, home := roleObject(role.Name)
		if home != "" && home != namespace || home == "" && namespace != "" && p.roles[""].Has(role.Name) {
			continue
		}
		r, ok := p.first(escalate, object, home)
		if !ok {
			continue
		}
		changing, ok := p.first(change, object, home)
		if ok {
			return move{Request: r, with: []Request{changing}}, true
		}
	}
	return move{}, false
}

// writeNewRole finds a way to make a role with any rules and to bind it, given a request that creates a binding.
// Without the verb bind, the role is bound while it is empty and is filled afterwards.
func writeNewRole(p *power, binding Request) (move, bool) {
	places := []Request{{Object: clusterRoles}}
	if binding.Namespace != "" {
		places = slices.Insert(places, 0, Request{Object: roles, Namespace: binding.Namespace})
	}
	for _, place := range places {
		r, mayEscalate := p.first(escalate, place.Object, place.Namespace)
		creating, mayCreate := p.first(create, place.Object, place.Namespace)
		if !mayEscalate || !mayCreate {
			continue
		}
		last, ok := p.first(change, place.Object, place.Namespace)
		if !ok {
			last, ok = p.first(bind, place.Object, binding.Namespace)
		}
		if ok {
			return move{Request: r, with: []Request{creating, binding, last}}, true
		}
	}
	return move{}, false
}

// holder returns the identity that has one role, in a namespace or everywhere, and nothing else.
func (g *Graph) holder(role, scope string) *identity {
	key := name{label: RolePrefix + role, isRole: true, scope: scope}
	if g.identities[key] == nil {
		p := &power{graph: g, roles: map[string]rbac.Roles{scope: g.closure(role, scope)}}
		p.finish()
		g.identities[key] = &identity{name: key, power: p}
	}
	return g.identities[key]
}

// closure returns a role with all that it aggregates, even if nothing in the workspace binds it.
func (g *Graph) closure(role, namespace string) rbac.Roles {
	if role == AnyRole {
		return g.outsideRole(clusterAdmin)
	}
	if g.index.Role(role).Defined() {
		return g.index.Role(role).Closure(namespace)
	}
	aggregated := g.index.Holdings(rbac.Session{Groups: []string{kubernetes.HoldersPrefix + role}}).Held
	all := slices.Concat(g.outsideRole(role), aggregated)
	slices.SortFunc(all, func(a, b *rbac.Role) int { return strings.Compare(a.Name, b.Name) })
	return all
}

const bindingTemplate = `{"apiVersion": "rbac.authorization.k8s.io/v1", "kind": "ClusterRoleBinding",
"metadata": {"name": "b"}, "roleRef": {"kind": "ClusterRole", "name": %s}, "subjects": [{"kind": "User", "name": "u"}]}`

// outsideRole returns a default role, or else an external one. The reader states either only where it is bound.
func (g *Graph) outsideRole(role string) rbac.Roles {
	if g.outside[role] == nil {
		quoted, _ := json.Marshal(role) // A string always encodes.
		binding := kubernetes.File{Name: "binding.json", Text: fmt.Sprintf(bindingTemplate, quoted)}
		stated, _, err := kubernetes.Read([]kubernetes.File{binding}, kubernetes.Options{})
		if err != nil {
			return nil // No role can have this name.
		}
		state, err := facts.NewState(stated)
		if err != nil {
			return nil
		}
		g.outside[role] = rbac.New(state).Role(role).Closure("")
	}
	return g.outside[role]
}
