package risk

import (
	"iter"
	"slices"

	"github.com/proviso/proviso/reasoner/facts"
)

// scope says which facts count.
type scope func(*facts.Fact) bool

func anywhere(*facts.Fact) bool { return true }

// within counts the facts that apply to requests in a namespace.
func within(namespace string) scope {
	return func(f *facts.Fact) bool { return f.Namespace == "" || f.Namespace == namespace }
}

// factsOf yields the facts of one kind, in no fixed order.
func factsOf(state *facts.State, kind facts.Kind) iter.Seq[*facts.Fact] {
	return func(yield func(*facts.Fact) bool) {
		for _, own := range state.Subjects(kind.About()) {
			for _, f := range own {
				if f.Kind == kind && !yield(f) {
					return
				}
			}
		}
	}
}

// reach returns the starts and all that next leads to, nearest first, then by name.
func reach(starts []string, next func(into []string, name string) []string) []string {
	var all []string
	seen := map[string]bool{}
	for level := slices.Clone(starts); len(level) > 0; {
		var following []string
		for _, name := range sortedSet(level) {
			if !seen[name] {
				seen[name] = true
				all = append(all, name)
				following = next(following, name)
			}
		}
		level = following
	}
	return all
}

// withJuniors follows inheritance in every namespace at once, which the role index never does.
func withJuniors(state *facts.State, roles []string) []string {
	return reach(roles, func(into []string, role string) []string {
		for _, f := range state.About(facts.Roles, role) {
			if f.Kind == facts.Inherits {
				into = append(into, f.Name)
			}
		}
		return into
	})
}

// withSeniors returns a function that adds to some roles all that inherit them.
func withSeniors(state *facts.State, counts scope) func(roles []string) []string {
	seniors := map[string][]string{}
	for f := range factsOf(state, facts.Inherits) {
		if counts(f) {
			seniors[f.Name] = append(seniors[f.Name], f.Subject)
		}
	}
	return func(roles []string) []string {
		return reach(roles, func(into []string, role string) []string { return append(into, seniors[role]...) })
	}
}

// sortedSet sorts names in place and drops repeats.
func sortedSet(names []string) []string {
	slices.Sort(names)
	return slices.Compact(names)
}
