package prove

import (
	"context"
	"slices"

	"github.com/proviso/proviso/reasoner/facts"
	"github.com/proviso/proviso/reasoner/internal/decide"
	"github.com/proviso/proviso/reasoner/internal/policy"
)

// maxTries bounds the roles that are tried out on a request which written policies govern.
const maxTries = 12

// WouldGrant returns roles, any one of which would turn a denial into a permit if
// the user held it. It looks at those that possess the permission and those that a
// governing policy names, in the order that rank gives them.
func WouldGrant(
	ctx context.Context, d *decide.Decider, request decide.Request, decision *decide.Decision,
	rank func([]string), most int,
) []string {
	in := &decision.Input
	if decision.Reason != decide.NoGrant && decision.Reason != decide.Contradiction {
		return nil
	}
	var candidates []string
	for f := range d.Index.Possessed().Matching(in.Action, in.Object, in.Namespace) {
		if f.Kind == facts.Possesses {
			candidates = append(candidates, f.Subject)
		}
	}
	for _, result := range decision.Results {
		for _, role := range result.Rule.Reads.Roles {
			if result.Rule.Effect != policy.Forbid {
				candidates = append(candidates, role.Name)
			}
		}
	}
	slices.Sort(candidates)
	candidates = slices.Compact(candidates)
	rank(candidates)
	var roles []string
	for i, role := range candidates {
		if len(roles) == most || i == maxTries && len(decision.Results) > 0 {
			break
		}
		if grants(ctx, d, request, decision, role) {
			roles = append(roles, role)
		}
	}
	return roles
}

// grants reports whether a denied request would be permitted if the user held a role.
func grants(
	ctx context.Context, d *decide.Decider, request decide.Request, decision *decide.Decision, role string,
) bool {
	in := &decision.Input
	// Where only the facts speak, the role possesses the permission and only a prohibition can be in the way.
	if len(decision.Results) == 0 && len(in.Active) == 0 && in.Recipient == "" {
		for _, junior := range d.Index.Role(role).Closure(in.Namespace) {
			if junior.Prohibitions().Covers(in.Action, in.Object, in.Namespace) {
				return false
			}
		}
		return true
	}
	supposed, err := d.Supposing(facts.Fact{Kind: facts.Holds, Subject: in.User, Name: role})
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
