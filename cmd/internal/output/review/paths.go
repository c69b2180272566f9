package review

import (
	"cmp"
	"slices"

	"github.com/proviso/proviso/internal/wording"
	"github.com/proviso/proviso/reasoner"
)

// GravestPaths puts first the paths to an identity that may do anything, and among those the shortest.
func GravestPaths(paths []reasoner.Path) []reasoner.Path {
	rank := func(p reasoner.Path) int {
		if p.Gain.Total() {
			return len(p.Steps)
		}
		return 1 << 30
	}
	return slices.SortedStableFunc(slices.Values(paths), func(a, b reasoner.Path) int {
		return cmp.Compare(rank(a), rank(b))
	})
}

// SayPaths returns "3 subjects can act as a stronger identity, 1 as one that may do anything".
func SayPaths(paths []reasoner.Path) string {
	users := map[string]bool{}
	gravest := map[string]bool{}
	for _, p := range paths {
		users[p.User] = true
		if p.Gain.Total() {
			gravest[p.User] = true
		}
	}
	if len(users) == 0 {
		return "nobody has a path to a stronger identity"
	}
	text := wording.Plural(len(users), "subject") + " can act as a stronger identity"
	if len(gravest) > 0 {
		text += ", " + wording.Number(len(gravest)) + " as one that may do anything"
	}
	return text
}

// sayStep returns "wren may create pods in pottery → system:serviceaccount:pottery:kiln".
func sayStep(step reasoner.PathStep, who string) string {
	say := func(p reasoner.Permission) string {
		return wording.Permission(p.Action, p.Object) + wording.In(p.Namespace)
	}
	requests := []string{say(reasoner.Permission{Action: step.Action, Object: step.Object, Namespace: step.Namespace})}
	for _, p := range step.With {
		requests = append(requests, say(p))
	}
	text := wording.Subject(who) + " may " + wording.All(requests)
	for _, p := range step.Then {
		text += ", then " + say(p)
	}
	return text + " → " + wording.Safe(step.Becomes)
}

// SaySteps words each step of a path.
func SaySteps(p reasoner.Path) []string {
	var lines []string
	who := p.User
	for _, step := range p.Steps {
		lines = append(lines, sayStep(step, who))
		who = step.Becomes
	}
	return lines
}
