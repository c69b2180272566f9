// Package paths finds how one Kubernetes identity can come to act as a stronger one.
//
// The identities are the nodes of a graph. A move leads from one to others by a request that it is permitted, such as
// creating a pod, which may run as any service account of its namespace. The verbs bind and escalate lead to a node
// that stands for holding a role. A breadth-first search gives the shortest path to each node, and a node is stronger
// than the start if it is permitted some request that the start is not.
package paths

import (
	"context"
	"slices"

	"github.com/proviso/proviso/reasoner/facts"
	"github.com/proviso/proviso/reasoner/facts/kubernetes"
	"github.com/proviso/proviso/reasoner/internal/analysis"
	"github.com/proviso/proviso/reasoner/internal/decide"
	"github.com/proviso/proviso/reasoner/internal/rbac"
)

// RolePrefix starts the name of what bind and escalate lead to. AnyRole follows it for a role that one may rewrite.
const (
	RolePrefix = "role:"
	AnyRole    = "*"
)

// Request is a request without whoever makes it.
type Request struct{ Action, Object, Namespace string }

// Path is a way from a user to a stronger identity.
type Path struct {
	User    string // a name or group:NAME
	Reaches string // the same, or role:NAME
	// Namespace confines a role that is reached.
	Namespace string
	Gain      Gain
	Steps     []Step
}

// Step is a permitted request by which its user comes to act as another.
type Step struct {
	User   string
	Groups []string
	Request
	Becomes string
	// With holds the other requests that the step takes, which are permitted too.
	With []Request
	// Then holds the requests that follow once the step has given its user a role. They are not permitted before.
	Then []Request
	Basis
}

// Basis is the facts that permit a request. Either is nil where there is no such fact.
type Basis struct {
	Binding *facts.Fact // says that a role is held
	Grant   *facts.Fact
}

// Graph holds the identities of a workspace. It is built as far as it is used, and is not safe for concurrent use.
type Graph struct {
	ctx     context.Context
	decider *decide.Decider
	index   *rbac.Index
	cluster *kubernetes.Cluster
	// stranger is a user name that the workspace does not have. It makes the requests of a group.
	stranger string

	identities map[name]*identity
	people     []*identity // the groups, and then the users who are no service accounts
	accounts   []*identity
	namespaces map[string]*namespace
	ordered    []*namespace // by name

	powers   map[string]*power // by all that they depend on
	examples map[*rbac.Role][]example
	outside  map[string]rbac.Roles // the roles that the workspace neither defines nor binds
	grown    map[[2]*power]bool    // by a power, and that of the same identity in a base
	// governed has an example of each permission that a written policy governs by name.
	governed []example
	searches int
}

// New returns the graph of a workspace. It has no identities unless the workspace has Kubernetes accounts or bindings.
func New(ctx context.Context, decider *decide.Decider, cluster *kubernetes.Cluster) *Graph {
	g := &Graph{
		ctx:        ctx,
		decider:    decider,
		index:      decider.Index,
		cluster:    cluster,
		identities: map[name]*identity{},
		namespaces: map[string]*namespace{},
		powers:     map[string]*power{},
		examples:   map[*rbac.Role][]example{},
		grown:      map[[2]*power]bool{},
		outside:    map[string]rbac.Roles{},
	}
	if len(cluster.Bindings)+len(cluster.Accounts) == 0 {
		return g
	}
	g.stranger = analysis.New(ctx, decider).UnusedName()
	for _, p := range decider.Set.Policies {
		for _, governed := range p.Governs {
			g.governed = append(g.governed, examplesOf(governed.Action, governed.Object)...)
		}
	}
	g.addIdentities()
	return g
}

// Empty reports whether the workspace has nothing of Kubernetes.
func (g *Graph) Empty() bool { return g.stranger == "" }

// Start is whoever a path may start from: a user with further groups, or group:NAME.
type Start struct {
	User   string
	Groups []string
}

// Starts returns every group, user and service account, in that order.
func (g *Graph) Starts() []Start {
	var starts []Start
	for _, id := range slices.Concat(g.people, g.accounts) {
		starts = append(starts, Start{User: id.label})
	}
	return starts
}

// Result is what can be reached from one start.
type Result struct {
	// Paths holds the shortest path to each stronger identity, the strongest first.
	Paths []Path
	// Cut is set if there are more paths than were asked for.
	Cut bool
	// Everything is set if the start may do anything already, so that nothing is stronger.
	Everything bool
	// External holds the roles of the start whose rules are unknown, and so give no steps.
	External []string
}

// From returns the paths from a start: all of them if limit is 0, and otherwise at most so many, of which
// one to an identity that may do anything stands for the rest.
func (g *Graph) From(start Start, limit int) (Result, error) {
	if g.Empty() {
		return Result{}, nil
	}
	from := g.starting(start)
	result := Result{Everything: from.power.everything, External: from.power.externalRoles()}
	for _, v := range strongestFirst(g.search(from)) {
		gain, stronger := g.gain(v.identity, from.power)
		if !stronger {
			continue
		}
		if limit > 0 && (len(result.Paths) == limit || len(result.Paths) > 0 && result.Paths[0].Gain.Total()) {
			result.Cut = true
			break
		}
		result.Paths = append(result.Paths, g.path(v, gain))
	}
	return result, g.ctx.Err()
}
