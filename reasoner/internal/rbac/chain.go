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

type place struct {
	of   facts.Entity
	name string
}

// step is a fact and the first way found to its subject.
type step struct {
	fact *facts.Fact
	from *step
}

func (s *step) chain() Chain {
	var chain Chain
	for ; s != nil && s.fact != nil; s = s.from {
		chain = append(chain, s.fact)
	}
	slices.Reverse(chain)
	return chain
}

// Walk knows every way from a session or a role to the roles that it reaches.
type Walk struct {
	index     *Index
	namespace string
	steps     map[place][]*step // the ways into a place, the shortest first
	queue     []place
}

func (x *Index) newWalk(namespace string) *Walk {
	return &Walk{index: x, namespace: namespace, steps: map[place][]*step{}}
}

func (w *Walk) arrive(at place, by *step) {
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
			w.arrive(place{facts.Groups, f.Name}, &step{f, from})
		case f.Kind == facts.Holds || f.Kind == facts.GroupHolds || f.Kind == facts.Inherits:
			w.arrive(place{facts.Roles, f.Name}, &step{f, from})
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
			w.arrive(place{facts.Groups, f.Subject}, &step{fact: f})
		}
	}
	for _, group := range s.Groups {
		w.arrive(place{facts.Groups, group}, &step{})
	}
	if w.run(); len(s.Active) == 0 {
		return w
	}
	active := x.newWalk(s.Namespace)
	for _, role := range s.Active {
		if held := w.steps[place{facts.Roles, role}]; len(held) > 0 {
			active.arrive(place{facts.Roles, role}, held[0])
		}
	}
	return active.run()
}

// WalkRole finds the ways from a role to itself and its juniors.
func (x *Index) WalkRole(role, namespace string) *Walk {
	w := x.newWalk(namespace)
	w.arrive(place{facts.Roles, role}, &step{})
	return w.run()
}

// Shortest returns a shortest chain to a role, and whether the role is reached.
func (w *Walk) Shortest(role string) (Chain, bool) {
	ways := w.steps[place{facts.Roles, role}]
	if len(ways) == 0 {
		return nil, false
	}
	return ways[0].chain(), true
}

// All yields every chain to a role that visits no place twice, a shortest one first.
// Diamonds make their number exponential, so stop early.
func (w *Walk) All(role string) iter.Seq[Chain] {
	return func(yield func(Chain) bool) {
		budget := 100_000 // dead ends inside a cycle yield nothing, so the caller cannot stop them
		w.back(place{facts.Roles, role}, nil, map[place]bool{}, &budget, yield)
	}
}

func (w *Walk) back(at place, tail Chain, visiting map[place]bool, budget *int, yield func(Chain) bool) bool {
	*budget--
	if visiting[at] {
		return *budget > 0
	}
	visiting[at] = true
	defer delete(visiting, at)
	for _, way := range w.steps[at] {
		var more bool
		if way.from == nil || !slices.Contains(w.steps[place{way.fact.Kind.About(), way.fact.Subject}], way.from) {
			more = yield(append(way.chain(), tail...))
		} else {
			more = w.back(place{way.fact.Kind.About(), way.fact.Subject}, append(Chain{way.fact}, tail...), visiting, budget, yield)
		}
		if !more {
			return false
		}
	}
	return true
}
