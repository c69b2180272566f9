package reasoner_test

import (
	"fmt"
	"slices"
	"strings"

	"github.com/proviso/proviso/reasoner"
)

// compareListings takes the whole listing, and one that is narrowed to parts of a request.
func (c *generatedCase) compareListings() {
	c.compareListing(reasoner.Query{}, c.requests, c.after.verdicts)
	one := c.requests[max(0, slices.IndexFunc(c.after.verdicts, verdict.permits))]
	q := sample(c.sampler,
		reasoner.Query{Action: one.Action, Object: one.Object},
		reasoner.Query{User: one.User},
		reasoner.Query{User: one.User, Groups: worldGroups[:1]},
		reasoner.Query{User: one.User, Object: one.Object, Namespace: one.Namespace},
	)
	var requests []wholeRequest
	var verdicts []verdict
	for _, r := range c.requests[:requestsPerCase/5] {
		for asked, part := range map[*string]*string{
			&q.User: &r.User, &q.Action: &r.Action, &q.Object: &r.Object, &q.Namespace: &r.Namespace,
		} {
			if *asked != "" {
				*part = *asked
			}
		}
		r.Groups = q.Groups
		requests = append(requests, r)
		verdicts = append(verdicts, c.after.decide(r))
	}
	c.compareListing(q, requests, verdicts)
}

func (c *generatedCase) compareListing(q reasoner.Query, requests []wholeRequest, verdicts []verdict) {
	listing, err := c.after.product.Access(c.context(), q)
	if err != nil {
		c.fault("a listing fails", "%+v: %v", q, err)
		return
	}
	users := []string{q.User}
	seen := map[string]bool{}
	for _, line := range listing.Access {
		users = append(users, line.User)
		key := fmt.Sprint(line.User, line.Permission)
		if seen[key] {
			c.fault("a listing repeats a line", "%s", asJSON(line))
		}
		seen[key] = true
		if strings.Contains(line.Condition, "__") {
			c.fault("a listing shows an internal name", "%s", asJSON(line))
		}
	}
	for i, r := range requests {
		if r.Roles != nil || r.DelegateTo != "" || !slices.Equal(r.Groups, q.Groups) {
			continue
		}
		user := label(r.User, users, c.after)
		lines := slices.DeleteFunc(slices.Clone(listing.Access), func(a reasoner.Access) bool { return a.User != user })
		stated := no
		for _, line := range lines {
			stated = max(stated, c.after.states(line.Permission, line.Except, line.Condition, r))
		}
		c.count("requests on which the test cannot evaluate a listing", stated == maybe)
		const layout = "%v is %v, and the listing for %+v has\n%s"
		switch want := verdicts[i]; {
		case stated == no && want.permits():
			c.fault("a listing leaves out a permit", layout, r, want, q, spell(lines))
		case stated == yes && !want.permits() && !failsOnMalformedContext(r, want):
			c.fault("a listing has a denied request", layout, r, want, q, spell(lines))
		}
	}
}
