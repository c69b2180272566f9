// Package advice points out where a true answer is likely to mislead whoever asked.
// Advice is an extra, so a question that fails here yields none.
package advice

import (
	"context"
	"slices"
	"strings"

	"github.com/proviso/proviso/internal/text"
	"github.com/proviso/proviso/internal/wording"
	"github.com/proviso/proviso/reasoner"
	"github.com/proviso/proviso/reasoner/facts"
)

// OnDenial names the namespaces in which a request that gave none is permitted.
func OnDenial(
	ctx context.Context,
	r *reasoner.Reasoner,
	request reasoner.Request,
	decision reasoner.Decision,
) []string {
	if decision.Reason != reasoner.NoGrant && decision.Reason != reasoner.Ungoverned ||
		request.Namespace != "" || request.DelegateTo != "" || len(request.Roles) > 0 {
		return nil
	}
	namespaced := func(f *facts.Fact) bool { return f.Namespace != "" }
	if !hasKubernetes(r) && !slices.ContainsFunc(r.Facts().About(facts.Users, request.User), namespaced) {
		return nil
	}
	listing, _ := r.Access(
		ctx,
		reasoner.Query{User: request.User, Action: request.Action, Object: request.Object, Groups: request.Groups},
	)
	var namespaces []string
	for _, line := range listing.Access {
		if line.Namespace != "" && line.Condition == "" && len(line.Except) == 0 {
			namespaces = append(namespaces, line.Namespace)
		}
	}
	if len(namespaces) == 0 {
		return nil
	}
	return []string{"the request names no namespace; it is permitted with -n " + wording.List(namespaces, 4)}
}

// OnListing points out a user who is listed only as a stranger, and those who may
// use single Kubernetes objects of a resource that they may not use as a whole.
func OnListing(ctx context.Context, r *reasoner.Reasoner, query reasoner.Query, listing reasoner.Listing) []string {
	switch user := text.Name(query.User); {
	case user == "" && query.Object != "" && !strings.Contains(query.Object, "/") && hasKubernetes(r):
		return singleObjects(ctx, r, query)
	case user == "" || user == "*" || strings.HasPrefix(user, facts.GroupPrefix) || len(query.Groups) > 0:
	case len(listing.Access) > 0 && len(r.Facts().About(facts.Users, user)) == 0 &&
		len(r.Facts().About(facts.Roles, user)) == 0:
		hint := wording.Hint(user, r.Facts().Names(facts.Users))
		return []string{wording.Unknown("user", user) + ", so this is what a stranger of that name gets" + hint}
	}
	return nil
}

func singleObjects(ctx context.Context, r *reasoner.Reasoner, query reasoner.Query) []string {
	listing, _ := r.Access(ctx, reasoner.Query{Action: query.Action, Namespace: query.Namespace})
	var objects []string
	for _, line := range listing.Access {
		if strings.HasPrefix(line.Object, query.Object+"/") {
			objects = append(objects, line.Object)
		}
	}
	if len(objects) == 0 {
		return nil
	}
	slices.Sort(objects)
	return []string{"grants on single objects are not listed; ask about " + wording.List(slices.Compact(objects), 4)}
}

func hasKubernetes(r *reasoner.Reasoner) bool {
	return slices.ContainsFunc(r.Files(), func(f reasoner.File) bool {
		return f.Format == facts.FormatKubernetes
	})
}
