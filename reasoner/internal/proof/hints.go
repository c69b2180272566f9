package proof

import (
	"context"
	"fmt"
	"slices"

	"github.com/proviso/proviso/internal/wording"
	"github.com/proviso/proviso/reasoner/facts"
	"github.com/proviso/proviso/reasoner/internal/decide"
	"github.com/proviso/proviso/reasoner/internal/policy"
	"github.com/proviso/proviso/reasoner/internal/rbac"
)

// maxTries bounds the roles that are tried out on a request which written policies govern.
const maxTries = 12

// WouldGrant returns roles, any one of which would turn a denial into a permit if
// the user held it. It looks at those that possess the permission and those that a
// governing policy names, in the order that rank gives them.
func WouldGrant(ctx context.Context, j *decide.Decider, request decide.Request, ruling *decide.Decision, rank func([]string), most int) []string {
	in := &ruling.Input
	if ruling.Reason != decide.NoGrant && ruling.Reason != decide.Contradiction {
		return nil
	}
	var candidates []string
	for f := range j.Index.Possessed().Matching(in.Action, in.Object, in.Namespace) {
		if f.Kind == facts.Possesses {
			candidates = append(candidates, f.Subject)
		}
	}
	for _, vote := range ruling.Results {
		for _, role := range vote.Rule.Reads.Roles {
			if vote.Rule.Effect != policy.Forbid {
				candidates = append(candidates, role.Name)
			}
		}
	}
	slices.Sort(candidates)
	candidates = slices.Compact(candidates)
	rank(candidates)
	var roles []string
	for i, role := range candidates {
		if len(roles) == most || i == maxTries && len(ruling.Results) > 0 {
			break
		}
		if grants(ctx, j, request, ruling, role) {
			roles = append(roles, role)
		}
	}
	return roles
}

func grants(ctx context.Context, j *decide.Decider, request decide.Request, ruling *decide.Decision, role string) bool {
	in := &ruling.Input
	if len(ruling.Results) == 0 && len(in.Active) == 0 && in.Recipient == "" {
		for _, junior := range j.Index.Role(role).Closure(in.Namespace) {
			if junior.Prohibitions().Covers(in.Action, in.Object, in.Namespace) {
				return false
			}
		}
		return true
	}
	supposed, err := j.Supposing(facts.Fact{Kind: facts.Holds, Subject: in.User, Name: role})
	if err != nil {
		return false
	}
	if len(request.Roles) > 0 {
		request.Roles = append(slices.Clip(request.Roles), role)
	}
	var then decide.Decision
	supposed.Decide(ctx, &request, decide.Options{}, &then)
	return then.Reason == decide.Granted
}

// Misspellings returns a sentence for each name in a request that the workspace does not know.
func Misspellings(j *decide.Decider, in *policy.Input) []string {
	var hints []string
	state := j.Index.State
	for _, user := range []string{in.User, in.Recipient} {
		if user == "" || len(state.About(facts.Users, user)) > 0 {
			continue
		}
		// Callers that name groups, and Kubernetes, expect users that no file lists.
		if hint := wording.Hint(user, state.Names(facts.Users)); hint != "" || len(in.Groups)+len(j.Index.ImplicitGroups(user)) == 0 {
			hints = append(hints, fmt.Sprintf("no user %q is known%s", user, hint))
		}
	}
	if in.Action == "" && in.Object == "" || j.Index.Possessed().Any(in.Action, in.Object, func(f *facts.Fact) bool { return !rbac.IsPattern(f) }) {
		return hints
	}
	actions, objects := vocabulary(j)
	for _, part := range []struct {
		sort, name string
		known      []facts.Pattern
	}{{"action", in.Action, actions}, {"object", in.Object, objects}} {
		names := make([]string, len(part.known))
		for i, p := range part.known {
			names[i] = p.Text
		}
		named := func(p facts.Pattern) bool { return p.Text != "*" && p.Text != "*.*" && j.Index.Matches(p, part.name) }
		if part.name == "" || slices.ContainsFunc(part.known, named) {
			continue
		}
		if hint := wording.Hint(part.name, names); hint != "" || !slices.Contains(names, "*") && !slices.Contains(names, "*.*") {
			hints = append(hints, fmt.Sprintf("no %s %q is known%s", part.sort, part.name, hint))
		}
	}
	return hints
}

// vocabulary returns the actions and objects that the facts and policies name.
func vocabulary(j *decide.Decider) (actions, objects []facts.Pattern) {
	seen := map[[2]string]bool{}
	add := func(p facts.Permission) {
		if !seen[[2]string{p.Action.Text}] {
			seen[[2]string{p.Action.Text}] = true
			actions = append(actions, p.Action)
		}
		if !seen[[2]string{"", p.Object.Text}] {
			seen[[2]string{"", p.Object.Text}] = true
			objects = append(objects, p.Object)
		}
	}
	for _, p := range j.Named() {
		add(p.Permission)
	}
	for _, name := range j.Index.State.Names(facts.Objects) {
		objects = append(objects, facts.Pattern{Text: name})
	}
	for _, p := range j.Set.Policies {
		for _, governed := range p.Governs {
			add(governed)
		}
	}
	return actions, objects
}
