package rbac

import (
	"iter"
	"slices"

	"github.com/proviso/proviso/reasoner/facts"
)

// Chain is a run of facts, each about what the one before leads to:
// member(tom, auditors), holds(group:auditors, manager), inherits(manager, clerk).
// One that starts with a fact about a group starts from a group of the request.
type Chain = []*facts.Fact

// vertex is a group or a role, in the graph whose edges are facts.
type vertex struct {
	of   facts.Entity
	name string
}

// step is a fact and the first way found to its subject.
type step struct {
	fact *facts.Fact
	from *step
}

func (s *step) subject() vertex { return vertex{s.fact.Kind.About(), s.fact.Subject} }

func (s *step) chain() Chain {
	var chain Chain
	for ; s != nil && s.fact != nil; s = s.from {
		chain = append(chain, s.fact)
	}
	slices.Reverse(chain)
	return chain
}

// Walk is a breadth-first search from a session or a role. It keeps every edge into each role
// that it reaches, so that all chains can be listed.
type Walk struct {
	index     *Index
	namespace string
	steps     map[vertex][]*step // the ways into a vertex, the shortest first
	queue     []vertex
}

func (x *Index) newWalk(namespace string) *Walk {
	return &Walk{index: x, namespace: namespace, steps: map[vertex][]*step{}}
}

func (w *Walk) arrive(at vertex, by *step) {
	if len(w.steps[at]) == 0 {
		w.queue = append(w.queue, at)
	}
	w.steps[at] = append(w.steps[at], by)
}

func (w *Walk) follow(from *step, own []*facts.Fact) {
	for _, f := range own {
		switch {
		case !applies(f, w.namespace):
		case f.Kind == facts.Member || f.Kind == facts.GroupMember:
			w.arrive(vertex{facts.Groups, f.Name}, &step{f, from})
		case f.Kind == facts.Holds || f.Kind == facts.GroupHolds || f.Kind == facts.Inherits:
			w.arrive(vertex{facts.Roles, f.Name}, &step{f, from})
		}
	}
}

func (w *Walk) run() *Walk {
	for ; len(w.queue) > 0; w.queue = w.queue[1:] {
		at := w.queue[0]
		w.follow(w.steps[at][0], w.index.State.About(at.of, at.name))
	}
	return w
}

// WalkSession finds the ways to the roles that a session holds. With active roles,
// only the ways that pass through one of them count.
func (x *Index) WalkSession(s Session) *Walk {
	w := x.newWalk(s.Namespace)
	w.follow(nil, x.State.About(facts.Users, s.User))
	for _, f := range x.includes {
		if s.User != "" && x.Matches(f.Permission().Object, s.User) {
			w.arrive(vertex{facts.Groups, f.Subject}, &step{fact: f})
		}
	}
	for _, group := range s.Groups {
		w.arrive(vertex{facts.Groups, group}, &step{})
	}
	w.run()
	if len(s.Active) == 0 {
		return w
	}
	active := x.newWalk(s.Namespace)
	for _, role := range s.Active {
		held := w.steps[vertex{facts.Roles, role}]
		if len(held) > 0 {
			active.arrive(vertex{facts.Roles, role}, held[0])
		}
	}
	return active.run()
}

// WalkRole finds the ways from a role to itself and its juniors.
func (x *Index) WalkRole(role, namespace string) *Walk {
	w := x.newWalk(namespace)
	w.arrive(vertex{facts.Roles, role}, &step{})
	return w.run()
}

// Shortest returns a shortest chain to a role, and whether the role is reached.
func (w *Walk) Shortest(role string) (Chain, bool) {
	ways := w.steps[vertex{facts.Roles, role}]
	if len(ways) == 0 {
		return nil, false
	}
	return ways[0].chain(), true
}

// maxBackSteps bounds [Walk.All]. Dead ends inside a cycle yield nothing, so its caller could not stop them.
const maxBackSteps = 100_000

// All yields every chain to a role that visits no vertex twice, a shortest one first.
// Diamonds make their number exponential, so stop early.
func (w *Walk) All(role string) iter.Seq[Chain] {
	return func(yield func(Chain) bool) {
		budget := maxBackSteps
		w.back(vertex{facts.Roles, role}, nil, map[vertex]bool{}, &budget, yield)
	}
}

// back yields each chain that ends with tail, which starts at a vertex. It reports whether to go on.
func (w *Walk) back(at vertex, tail Chain, visiting map[vertex]bool, budget *int, yield func(Chain) bool) bool {
	*budget--
	if visiting[at] {
		return *budget > 0
	}
	visiting[at] = true
	defer delete(visiting, at)
	for _, way := range w.steps[at] {
		var more bool
		if w.startsAt(way) {
			more = yield(append(way.chain(), tail...))
		} else {
			more = w.back(way.subject(), append(Chain{way.fact}, tail...), visiting, budget, yield)
		}
		if !more {
			return false
		}
	}
	return true
}

// startsAt reports whether the walk began with a step. The step into an active role is one such:
// what led to it belongs to an earlier walk.
func (w *Walk) startsAt(s *step) bool {
	return s.from == nil || !slices.Contains(w.steps[s.subject()], s.from)
}
