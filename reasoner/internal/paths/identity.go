package paths

import (
	"maps"
	"slices"
	"strings"

	"github.com/proviso/proviso/reasoner/facts"
	"github.com/proviso/proviso/reasoner/facts/kubernetes"
	"github.com/proviso/proviso/reasoner/internal/analysis"
	"github.com/proviso/proviso/reasoner/internal/rbac"
)

const (
	accountPrefix = "system:serviceaccount:"
	allAccounts   = "system:serviceaccounts"
	// masters is the group that the API server permits everything, whatever it is bound to.
	masters = "system:masters"
)

// name tells identities apart.
type name struct {
	label string
	// isRole is set for the holder of a role, and scope is then the namespace in which it is held.
	isRole bool
	scope  string
}

// identity is a node of the graph: a user, a service account, any member of a group, or the holder of a role.
type identity struct {
	name
	session  rbac.Session
	bindings []*facts.Fact
	power    *power
	visited  int // the last search that came here
}

// namespace has what steps in one namespace can act on.
type namespace struct {
	name      string
	accounts  targets
	workloads []kubernetes.Workload
	secrets   []kubernetes.TokenSecret
	bindings  []kubernetes.Binding
}

// splitAccount returns the namespace and the name of a service account.
func splitAccount(user string) (namespace, account string, ok bool) {
	rest, hasPrefix := strings.CutPrefix(user, accountPrefix)
	namespace, account, _ = strings.Cut(rest, ":")
	return namespace, account, hasPrefix && namespace != "" && account != "" && !strings.Contains(account, ":")
}

func (g *Graph) namespace(name string) *namespace {
	if g.namespaces[name] == nil {
		g.namespaces[name] = &namespace{name: name}
	}
	return g.namespaces[name]
}

func (g *Graph) addIdentities() {
	groups := append(slices.Clone(g.index.State.Names(facts.Groups)), masters)
	for _, group := range analysis.SortedSet(groups) {
		g.people = append(g.people, g.add(facts.GroupPrefix+group))
	}
	for _, user := range g.users() {
		id := g.add(user)
		in, _, isAccount := splitAccount(user)
		if isAccount {
			g.accounts = append(g.accounts, id)
			accounts := &g.namespace(in).accounts
			accounts.identities = append(accounts.identities, id)
		} else {
			g.people = append(g.people, id)
		}
	}
	for _, w := range g.cluster.Workloads {
		in := g.namespace(w.Namespace)
		in.workloads = append(in.workloads, w)
	}
	for _, s := range g.cluster.TokenSecrets {
		in := g.namespace(s.Namespace)
		in.secrets = append(in.secrets, s)
	}
	for _, b := range g.cluster.Bindings {
		if b.Kind == "RoleBinding" || b.Kind == "ClusterRoleBinding" {
			in := g.namespace(b.Namespace)
			in.bindings = append(in.bindings, b)
		}
	}
	for _, name := range slices.Sorted(maps.Keys(g.namespaces)) {
		if name != "" {
			g.ordered = append(g.ordered, g.namespaces[name])
		}
	}
}

// users returns, sorted, those whom the workspace names, and the account default of each namespace that it names.
func (g *Graph) users() []string {
	users := slices.Clone(g.index.State.Names(facts.Users))
	for _, w := range g.cluster.Workloads {
		users = append(users, w.User)
	}
	for _, s := range g.cluster.TokenSecrets {
		users = append(users, s.User)
	}
	namespaces := append(slices.Clone(g.index.Namespaces()), "default")
	for _, user := range users {
		in, _, isAccount := splitAccount(user)
		if isAccount {
			namespaces = append(namespaces, in)
		}
	}
	for _, group := range g.index.State.Names(facts.Groups) {
		in, isAccounts := strings.CutPrefix(group, allAccounts+":")
		if isAccounts && in != "" {
			namespaces = append(namespaces, in)
		}
	}
	for _, in := range analysis.SortedSet(namespaces) {
		users = append(users, accountPrefix+in+":default")
	}
	return analysis.SortedSet(users)
}

func (g *Graph) add(label string) *identity {
	id := g.newIdentity(Start{User: label})
	g.identities[id.name] = id
	return id
}

// starting returns the identity of a start, which the workspace need not name.
func (g *Graph) starting(start Start) *identity {
	known := g.identities[name{label: start.User}]
	if known != nil && len(start.Groups) == 0 {
		return known
	}
	return g.newIdentity(start)
}

// sessionOf returns who makes the requests of a user, or of any member of a group.
func (g *Graph) sessionOf(label string) rbac.Session {
	group, isGroup := strings.CutPrefix(label, facts.GroupPrefix)
	switch {
	case label == analysis.Anyone:
		return rbac.Session{User: g.stranger}
	case !isGroup:
		return rbac.Session{User: label}
	case group == "system:unauthenticated":
		return rbac.Session{User: "system:anonymous"}
	case strings.HasPrefix(group, allAccounts+":"):
		return rbac.Session{User: g.stranger, Groups: []string{group, allAccounts}}
	}
	return rbac.Session{User: g.stranger, Groups: []string{group}}
}

func (g *Graph) newIdentity(start Start) *identity {
	id := &identity{name: name{label: start.User}, session: g.sessionOf(start.User)}
	id.session.Groups = append(id.session.Groups, start.Groups...)
	own := slices.Clone(g.index.State.About(facts.Users, id.session.User))
	groups := g.index.Groups(id.session)
	for _, group := range groups {
		own = append(own, g.index.State.About(facts.Groups, group)...)
	}
	var direct []*facts.Fact
	for _, f := range own {
		switch f.Kind {
		case facts.Holds, facts.GroupHolds:
			id.bindings = append(id.bindings, f)
		case facts.Granted, facts.Denied:
			direct = append(direct, f)
		}
	}
	id.power = g.powerOf(id, direct, slices.Contains(groups, masters))
	return id
}

// basis returns the facts that permit an identity a request.
func (g *Graph) basis(id *identity, r Request) Basis {
	for _, binding := range id.bindings {
		if binding.Namespace != "" && binding.Namespace != r.Namespace {
			continue
		}
		for _, role := range g.index.Role(binding.Name).Closure(r.Namespace) {
			for grant := range role.Grants().Matching(r.Action, r.Object, r.Namespace) {
				return Basis{binding, grant}
			}
		}
	}
	for grant := range id.power.direct.Matching(r.Action, r.Object, r.Namespace) {
		return Basis{Grant: grant}
	}
	return Basis{}
}

// Source returns the place of the binding, or else of the grant.
func (b Basis) Source() facts.Source {
	switch {
	case b.Binding != nil:
		return b.Binding.Source
	case b.Grant != nil:
		return b.Grant.Source
	}
	return facts.Source{}
}
