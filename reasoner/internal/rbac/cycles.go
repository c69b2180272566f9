package rbac

import (
	"github.com/proviso/proviso/reasoner/facts"
)

// Cycles returns one loop of inheritance facts for each set of roles that inherit one another.
func (x *Index) Cycles() [][]*facts.Fact {
	var cycles [][]*facts.Fact
	reported := map[string]bool{}
	for _, namespace := range append([]string{""}, x.scoped...) {
		for _, name := range x.cycleCandidates(namespace) {
			if reported[name] {
				continue
			}
			walk := x.newWalk(namespace)
			walk.follow(nil, x.Role(name).own)
			waysBack := walk.run().steps[vertex{facts.Roles, name}]
			if len(waysBack) > 0 {
				cycles = append(cycles, waysBack[0].chain())
				for _, junior := range x.Role(name).Closure(namespace) {
					reported[junior.Name] = reported[junior.Name] || junior.Closure(namespace).Has(name)
				}
			}
		}
	}
	return cycles
}

// cycleCandidates returns the roles that a topological sort cannot place: those on a cycle, and
// their juniors. In an acyclic hierarchy there are none.
func (x *Index) cycleCandidates(namespace string) []string {
	seniors := map[string]int{} // how many roles that are not yet placed inherit each
	juniors := func(name string, do func(string)) {
		for _, f := range x.State.About(facts.Roles, name) {
			if f.Kind == facts.Inherits && applies(f, namespace) {
				do(f.Name)
			}
		}
	}
	for name := range x.roles {
		juniors(name, func(junior string) { seniors[junior]++ })
	}
	var free, left []string
	for name := range x.roles {
		if seniors[name] == 0 {
			free = append(free, name)
		}
	}
	for i := 0; i < len(free); i++ {
		juniors(free[i], func(junior string) {
			seniors[junior]--
			if seniors[junior] == 0 {
				free = append(free, junior)
			}
		})
	}
	for name, count := range seniors {
		if count > 0 {
			left = append(left, name)
		}
	}
	return sortedSet(left)
}
