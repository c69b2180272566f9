package reasoner

import (
	"cmp"
	"context"
	"fmt"
	"slices"

	"github.com/proviso/proviso/internal/wording"
	"github.com/proviso/proviso/reasoner/facts"
	"github.com/proviso/proviso/reasoner/internal/paths"
)

// PathQuery selects paths. The zero PathQuery selects all.
type PathQuery struct {
	// User is spelled as in a [Listing], and Groups are further groups that the user is taken to be in.
	User   string
	Groups []string
	// Limit, unless it is 0, is how many paths to return for one user in one target.
	// A path to an identity that may do anything then stands for all the others.
	Limit int
}

// PathListing is the ways in which Kubernetes identities can come to act as stronger ones.
type PathListing struct {
	// Paths are sorted by user, and those of one user have the strongest identity first.
	Paths []Path `json:"paths"`
	// Cut names the users who have more paths than the limit.
	Cut []string `json:"cut,omitempty"`
	// AllPowerful names those who may do anything in some target, and so have no paths there.
	AllPowerful []string `json:"all_powerful,omitempty"`
	// Hints say what the listing cannot show.
	Hints []string `json:"hints"`
}

// Path is the shortest way from a user to an identity that may do something that the user may not.
type Path struct {
	User string `json:"user"`
	// Reaches is a user, group:NAME, role:NAME for a role that can be bound, or role:* for one that can be rewritten.
	Reaches string `json:"reaches"`
	// Namespace confines a role that is reached.
	Namespace string     `json:"namespace,omitempty"`
	Steps     []PathStep `json:"steps"`
	Gain      PathGain   `json:"gain"`
	// Message says it all in one sentence.
	Message string `json:"message"`
	// Targets names those that have the path, if a [Repository] has several.
	Targets []string `json:"targets,omitempty"`
}

// PathStep is a permitted request, by which its user comes to act as another.
type PathStep struct {
	// User and Groups make the request. For group:NAME, the user is a stranger who is in that group.
	User      string   `json:"user"`
	Groups    []string `json:"groups,omitempty"`
	Action    string   `json:"action"`
	Object    string   `json:"object"`
	Namespace string   `json:"namespace,omitempty"`
	Becomes   string   `json:"becomes"`
	// With holds the other requests that the step takes, such as creating a binding. They are permitted too.
	With []Permission `json:"with,omitempty"`
	// Then holds the requests that follow once bind or escalate has given the user a role.
	Then []Permission `json:"then,omitempty"`
	// Role is the role that permits the request, and Source is where it is bound.
	Role   string       `json:"role,omitempty"`
	Source facts.Source `json:"source,omitzero"`
}

// PathGain is the most telling thing that the identity at the end of a path has, and its user lacks.
type PathGain struct {
	// Everything is set if the identity may do anything in Namespace, or everywhere if that is empty.
	Everything bool   `json:"everything,omitempty"`
	Action     string `json:"action,omitempty"`
	Object     string `json:"object,omitempty"`
	Namespace  string `json:"namespace,omitempty"`
	// ExternalRole is set if all that is known is that the identity holds this role, which is defined elsewhere.
	ExternalRole string `json:"external_role,omitempty"`
}

// Paths lists how Kubernetes identities can come to act as stronger ones: through workloads, exec, tokens, secrets,
// impersonation, bind and escalate. A path ends where it meets an identity that may do anything.
// Admission control is not modelled, so a cluster may refuse a step that RBAC permits.
func (r *Reasoner) Paths(ctx context.Context, query PathQuery) (PathListing, error) {
	return listPaths(ctx, query, []*Reasoner{r}, false)
}

// Paths is [Reasoner.Paths] for every target that loads. A path that several have is listed once.
func (r *Repository) Paths(ctx context.Context, query PathQuery) (PathListing, error) {
	reasoners, err := r.Reasoners()
	if err != nil {
		return PathListing{}, err
	}
	return listPaths(ctx, query, reasoners, len(r.Targets()) > 1)
}

func listPaths(ctx context.Context, query PathQuery, targets []*Reasoner, several bool) (PathListing, error) {
	listing := PathListing{Paths: []Path{}}
	merged := newMerger(pathKey, func(p *Path) *[]string { return &p.Targets })
	var external, known []string
	for _, target := range targets {
		graph := paths.New(ctx, target.decider, target.cluster)
		starts := graph.Starts()
		known = append(known, mapped(starts, func(s paths.Start) string { return s.User })...)
		if query.User != "" {
			starts = []paths.Start{{User: normalName(query.User), Groups: normalNames(query.Groups)}}
		}
		for _, start := range starts {
			found, err := graph.From(start, query.Limit)
			if err != nil {
				return PathListing{}, err
			}
			if several {
				merged.add(target.target, mapped(found.Paths, publicPath))
			} else {
				listing.Paths = append(listing.Paths, mapped(found.Paths, publicPath)...)
			}
			if found.Cut {
				listing.Cut = append(listing.Cut, start.User)
			}
			if found.Everything && (query.User != "" || target.names(start.User)) {
				listing.AllPowerful = append(listing.AllPowerful, start.User)
			} else {
				external = append(external, found.External...)
			}
		}
	}
	listing.Paths = append(listing.Paths, merged.items...)
	slices.SortStableFunc(listing.Paths, func(a, b Path) int {
		return cmp.Or(cmp.Compare(a.User, b.User), cmp.Compare(a.Gain.rank(), b.Gain.rank()))
	})
	listing.Cut = sortedNames(listing.Cut)
	listing.AllPowerful = sortedNames(listing.AllPowerful)
	listing.Hints = pathHints(normalName(query.User), known, sortedNames(external))
	return listing, nil
}

func publicPath(p paths.Path) Path {
	permission := func(r paths.Request) Permission {
		return Permission{Action: r.Action, Object: r.Object, Namespace: r.Namespace}
	}
	step := func(s paths.Step) PathStep {
		public := PathStep{
			User:      s.User,
			Groups:    s.Groups,
			Action:    s.Action,
			Object:    s.Object,
			Namespace: s.Namespace,
			Becomes:   s.Becomes,
			With:      mapped(s.With, permission),
			Then:      mapped(s.Then, permission),
			Source:    s.Source(),
		}
		if s.Binding != nil {
			public.Role = s.Binding.Name
		}
		return public
	}
	return Path{
		User:      p.User,
		Reaches:   p.Reaches,
		Namespace: p.Namespace,
		Steps:     mapped(p.Steps, step),
		Gain:      PathGain{p.Gain.Everything, p.Gain.Action, p.Gain.Object, p.Gain.Namespace, p.Gain.ExternalRole},
		Message:   wording.Subject(p.User) + " can " + p.Describe(),
	}
}

// pathKey leaves out the places, which differ between targets that agree.
func pathKey(p Path) string { return fmt.Sprintf("%q %q %q", p.User, p.Reaches, p.Message) }

// Total reports whether the identity may do anything in the whole cluster.
func (g PathGain) Total() bool { return g.Everything && g.Namespace == "" }

func (g PathGain) rank() int {
	if g.Total() {
		return 0
	}
	return 1
}
