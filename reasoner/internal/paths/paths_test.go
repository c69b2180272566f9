package paths_test

import (
	"maps"
	"slices"
	"strings"
	"testing"

	"github.com/google/go-cmp/cmp"
	"pgregory.net/rapid"

	_ "github.com/proviso/proviso/internal/testkit/seeded"
	"github.com/proviso/proviso/reasoner"
)

func nodeOf(p reasoner.Path) node {
	role, isRole := strings.CutPrefix(p.Reaches, "role:")
	switch {
	case !isRole:
		return node{subject: p.Reaches}
	case role == "*" || role == "cluster-admin":
		return node{role: "all", scope: p.Namespace}
	}
	return node{role: role, scope: p.Namespace}
}

func TestPathsAreTheShortestToEachStrongerIdentity(t *testing.T) {
	rapid.Check(t, func(t *rapid.T) {
		w := drawWorld(t)
		r := w.load(t)
		listing, err := r.Paths(t.Context(), reasoner.PathQuery{})
		if err != nil {
			t.Fatal(err)
		}
		got := map[[2]node]int{}
		for _, p := range listing.Paths {
			moves := len(p.Steps)
			for _, step := range p.Steps {
				moves += len(step.Then)
			}
			key := [2]node{{subject: p.User}, nodeOf(p)}
			if got[key] == 0 || moves < got[key] {
				got[key] = moves
			}
			holdSteps(t, r, p)
		}
		want := map[[2]node]int{}
		for _, subject := range slices.Concat(people, accounts) {
			start := node{subject: subject}
			own := w.held(start)
			for reached, moves := range w.distances(start) {
				if w.exceeds(reached, func(q request) bool { return w.allows(own, q) }) {
					want[[2]node{start, reached}] = moves
				}
			}
		}
		if diff := cmp.Diff(want, got); diff != "" {
			t.Fatalf("-oracle +paths:\n%s\n%s", diff, w.manifests())
		}
	})
}

// holdSteps checks that the steps join up, and that OPA permits each of their requests.
func holdSteps(t *rapid.T, r *reasoner.Reasoner, p reasoner.Path) {
	who := p.User
	for _, step := range p.Steps {
		if who != step.User && who != "group:"+strings.Join(step.Groups, "") {
			t.Fatalf("%s: a step is made by %s %v, and not by %s", p.Message, step.User, step.Groups, who)
		}
		own := reasoner.Permission{Action: step.Action, Object: step.Object, Namespace: step.Namespace}
		for _, q := range append([]reasoner.Permission{own}, step.With...) {
			decision, err := r.Prove(t.Context(), reasoner.Request{
				User: step.User, Groups: step.Groups, Action: q.Action, Object: q.Object, Namespace: q.Namespace,
			})
			if err != nil || !decision.Permitted() {
				t.Fatalf("%s: %s is not permitted %v: %v", p.Message, who, q, err)
			}
		}
		who = step.Becomes
	}
	if who != p.Reaches {
		t.Fatalf("%s: the steps end at %s", p.Message, who)
	}
}

func TestNewPathsAreThoseThatGiveMore(t *testing.T) {
	rapid.Check(t, func(t *rapid.T) {
		before := drawWorld(t)
		after := before
		after.roles = maps.Clone(before.roles)
		after.roles[rapid.SampledFrom(roleNames).Draw(t, "changed")] = drawRole(t)
		after.bindings = append(slices.Clone(before.bindings[1:]), drawBinding(t))
		diff, err := reasoner.Compare(t.Context(), before.load(t), after.load(t))
		if err != nil {
			t.Fatal(err)
		}
		got := map[string]bool{}
		for _, f := range diff.Findings {
			for _, user := range f.Users {
				if f.Rule == reasoner.RuleKubernetesPath {
					got[user] = true
				}
			}
		}
		want := map[string]bool{}
		for _, subject := range slices.Concat(people, accounts) {
			if hasNewPath(before, after, node{subject: subject}) {
				want[subject] = true
			}
		}
		if diff := cmp.Diff(want, got); diff != "" {
			t.Fatalf("-oracle +diff:\n%s\n%s\nbecomes\n%s", diff, before.manifests(), after.manifests())
		}
	})
}

func hasNewPath(before, after world, start node) bool {
	old := before.distances(start)
	old[start] = 0
	for reached := range old {
		if before.mayDoAnything(reached, "") {
			return false
		}
	}
	own := after.held(start)
	for reached := range after.distances(start) {
		var earlier []binding
		if _, wasReached := old[reached]; wasReached {
			earlier = before.held(reached)
		}
		if after.exceeds(reached, func(q request) bool { return after.allows(own, q) || before.allows(earlier, q) }) {
			return true
		}
	}
	return false
}
