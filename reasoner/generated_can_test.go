package reasoner_test

import (
	"slices"

	"github.com/proviso/proviso/reasoner"
)

func (c *generatedCase) compareDecisions() {
	s := c.after
	for i, r := range c.requests[:requestsPerCase/4] {
		want := s.verdicts[i]
		c.count("whole requests that are permitted", want.permits())
		c.count("whole requests on which OPA fails", want.err != nil)
		d, err := s.product.Decide(c.t.Context(), r.Request)
		if d.Reason != want.reason || (err != nil) != (want.reason == reasoner.Error) {
			c.fault("can differs on a whole request", "%v is %s (%v), and to OPA %v", r, d.Reason, err, want)
		}
	}
	r := c.requests[0]
	want := s.verdicts[0]
	proved, _ := s.product.Prove(c.t.Context(), r.Request)
	if proved.Reason != want.reason || proved.Proof.Holds != want.permits() {
		c.fault("a proof differs", "%v is %s, and to OPA %v\n%s", r, proved.Reason, want, spellProof(proved.Proof, ""))
	}
	for _, role := range proved.WouldGrant {
		then := s.world
		then.add(statement{path: []string{"users", r.User, "roles"}, element: role})
		if r.Roles == nil && !s.withFacts(then).decide(r).permits() {
			c.fault("an offered role does not grant", "%s for %v", role, r)
		}
	}
}

// compareMissingContext prefers requests whose decision turns on the context.
func (c *generatedCase) compareMissingContext() {
	var chosen []wholeRequest
	for i, r := range c.requests[:requestsPerCase/2] {
		r.Context = c.sampler.context()
		if len(chosen) < 3 && c.after.decide(r).reason != c.after.verdicts[i].reason {
			chosen = append(chosen, r)
		}
	}
	permitted := c.requests[max(0, slices.IndexFunc(c.after.verdicts, verdict.permits))]
	for _, r := range append(chosen, permitted, c.requests[1]) {
		d := c.decidePartial("can", c.after, c.sampler.withoutSomeContext(r.Request), r.Context)
		c.count("requests with missing context that need it", d.Reason == reasoner.NeedsContext)
	}
}

// decidePartial returns the product's decision on a request that may lack context, and holds it to OPA's on
// some ways to complete the request, of which the first is given.
func (c *generatedCase) decidePartial(who string, s side, r reasoner.Request, rest map[string]any) reasoner.Decision {
	const completions = 6
	d, _ := s.product.Decide(c.t.Context(), r)
	for range completions {
		whole := wholeRequest{r, rest}
		rest = c.sampler.context()
		want := s.decide(whole)
		kind := ""
		switch {
		case d.Permitted() && !want.permits():
			kind = " permits, and a completion is denied"
		case d.Reason == reasoner.NeedsContext:
			stated := s.satisfies(whole, d.Condition)
			c.count("conditions of needs_context that the test cannot evaluate", stated == maybe)
			if stated != maybe && stated != truthOf(want.permits()) && !failsOnMalformedContext(whole, want) {
				kind = " gives a wrong condition"
			}
		case d.Reason == reasoner.Error && want.reason != reasoner.Error:
			c.undecided(who+" with missing context", true, whole.String()+": "+d.Error)
			return d
		case !d.Permitted() && want.permits():
			kind = " denies outright, and a completion is permitted"
		}
		if kind != "" {
			c.fault(who+kind, "%v is %s, and to OPA %v", whole, asJSON(d), want)
		}
	}
	c.undecided(who+" with missing context", false, "")
	return d
}

// confirmed returns the reason that a witness gets, having held it to OPA.
func (c *generatedCase) confirmed(command string, s side, witness reasoner.Request) reasoner.Reason {
	return c.decidePartial(command+"'s witness: can", s, witness, c.sampler.context()).Reason
}
