package paths

import (
	"slices"
	"strings"

	"github.com/proviso/proviso/reasoner/facts"
	"github.com/proviso/proviso/reasoner/facts/kubernetes"
)

// move is a permitted request that lets its user act as any of some identities.
type move struct {
	Request
	with []Request
	to   *targets
	// source is the workload or secret that the move needs, if it needs one.
	source facts.Source
}

// targets are the identities that a move leads to. Many moves share the accounts of a namespace.
type targets struct {
	identities []*identity
	visited    int // the last search that came here
}

func only(id *identity) *targets { return &targets{identities: []*identity{id}} }

// access is some actions on a resource, any one of which will do.
type access struct {
	actions  []string
	resource string
}

var (
	create      = []string{"create"}
	change      = []string{"patch", "update"}
	read        = []string{"get", "list", "watch"}
	impersonate = []string{"impersonate"}
)

// templates are the workloads whose pods can be changed to run as another account. Those of a job cannot.
var templates = []string{
	"deployments.apps", "daemonsets.apps", "statefulsets.apps", "replicasets.apps", "cronjobs.batch",
	"replicationcontrollers", "deploymentconfigs.apps.openshift.io", "rollouts.argoproj.io",
	"services.serving.knative.dev",
}

var workloads = append([]string{"pods", "jobs.batch"}, templates...)

// podEntries run code in a pod that exists. Over a WebSocket get is enough, and a change can replace the image.
var podEntries = []access{
	{[]string{"create", "get"}, "pods:exec"},
	{[]string{"create", "get"}, "pods:attach"},
	{change, "pods:ephemeralcontainers"},
	{change, "pods"},
}

// accountEntries act on a service account by its name.
var accountEntries = []access{{create, "serviceaccounts:token"}, {impersonate, "serviceaccounts"}}

// secretEntry shows what a secret holds. So does the answer to a patch.
var secretEntry = access{append(slices.Clone(read), "patch"), "secrets"}

// openings has, for each kind of move within a namespace, an access without which there is no such move.
var openings = func() []access {
	all := slices.Concat(podEntries, accountEntries, roleOpenings, []access{secretEntry})
	for _, resource := range workloads {
		all = append(all, access{slices.Concat(create, change), resource})
	}
	return all
}()

func (g *Graph) movesOf(p *power) []move {
	if p.hasMoves {
		return p.moves
	}
	p.hasMoves = true
	var within []*namespace
	if slices.ContainsFunc(openings, p.mayPermitSome) {
		within = g.ordered
	} else {
		for _, scope := range p.scopes {
			if scope != "" {
				within = append(within, g.namespace(scope))
			}
		}
	}
	for _, in := range within {
		p.moves = append(p.moves, g.accountMoves(p, in)...)
	}
	p.moves = append(p.moves, g.impersonations(p)...)
	for _, in := range slices.Concat([]*namespace{g.namespace("")}, within) {
		p.moves = append(p.moves, g.roleMoves(p, in)...)
	}
	return p.moves
}

// mayPermitSome is a quick test for whether p has an access to some object without being bound in a namespace.
func (p *power) mayPermitSome(a access) bool {
	objects := []string{a.resource, a.resource + "/" + unnamed}
	for _, name := range p.names(a.resource, "") {
		objects = append(objects, a.resource+"/"+name)
	}
	for _, object := range objects {
		mayPermit := func(action string) bool { return p.mayPermit(Request{Action: action, Object: object}) }
		if slices.ContainsFunc(a.actions, mayPermit) {
			return true
		}
	}
	return false
}

// accountMoves returns the moves to the service accounts of a namespace.
func (g *Graph) accountMoves(p *power, in *namespace) []move {
	m, ok := moveToAnyAccount(p, in)
	if ok {
		return []move{m}
	}
	var moves []move
	add := func(a access, object, user string, source facts.Source) {
		r, permitted := p.first(a.actions, object, in.name)
		if permitted {
			moves = append(moves, move{Request: r, to: only(g.identities[name{label: user}]), source: source})
		}
	}
	for _, a := range accountEntries {
		for _, id := range in.accounts.identities {
			_, account, _ := splitAccount(id.label)
			add(a, a.resource+"/"+account, id.label, facts.Source{})
		}
	}
	for _, s := range in.secrets {
		add(secretEntry, "secrets/"+s.Name, s.User, s.Source)
	}
	if len(in.workloads) == 0 {
		return moves
	}
	for _, a := range podEntries {
		names := p.names(a.resource, in.name)
		for _, w := range in.workloads {
			for _, object := range podObjects(a.resource, w, names) {
				add(a, object, w.User, w.Source)
			}
		}
	}
	return moves
}

// podObjects returns the objects that may stand for a pod of a workload. A controller names its pods NAME-SUFFIX.
func podObjects(resource string, w kubernetes.Workload, granted []string) []string {
	if w.Resource == "pods" && w.Name != "" {
		return []string{resource + "/" + w.Name}
	}
	objects := []string{resource}
	for _, name := range granted {
		if strings.HasPrefix(name, w.Name+"-") {
			objects = append(objects, resource+"/"+name)
		}
	}
	return objects
}

// moveToAnyAccount finds a move in which the user chooses the account.
func moveToAnyAccount(p *power, in *namespace) (move, bool) {
	for _, resource := range workloads {
		r, ok := p.first(create, resource, in.name)
		if ok {
			return move{Request: r, to: &in.accounts}, true
		}
	}
	for _, resource := range templates {
		r, ok := p.firstOnAny(change, resource, in.name)
		if ok {
			return move{Request: r, to: &in.accounts}, true
		}
	}
	// Kubernetes fills a new secret of the type service-account-token with a token of the account that it names.
	creating, ok := p.first(create, "secrets", in.name)
	if !ok {
		return move{}, false
	}
	reading, ok := p.firstOnAny(secretEntry.actions, "secrets", in.name)
	return move{Request: creating, with: []Request{reading}, to: &in.accounts}, ok
}

// impersonations returns the moves to users and groups.
func (g *Graph) impersonations(p *power) []move {
	if !p.mayPermitSome(access{impersonate, "users"}) && !p.mayPermitSome(access{impersonate, "groups"}) {
		return nil
	}
	// The API server refuses to impersonate a group without a user or a service account.
	someone, ok := p.firstOnAny(impersonate, "users", "")
	for _, scope := range p.scopes {
		if !ok {
			someone, ok = p.firstOnAny(impersonate, "serviceaccounts", scope)
		}
	}
	var moves []move
	for _, id := range g.people {
		m := move{Request: Request{Action: "impersonate", Object: "users/" + id.label}}
		group, isGroup := strings.CutPrefix(id.label, facts.GroupPrefix)
		if isGroup {
			m.Object = "groups/" + group
			m.with = []Request{someone}
		}
		// No real group has the holders of a role.
		isPossible := !isGroup || ok && !strings.HasPrefix(group, kubernetes.HoldersPrefix)
		if isPossible && p.permits(m.Request) {
			m.to = only(id)
			moves = append(moves, m)
		}
	}
	return moves
}
