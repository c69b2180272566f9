package reasoner_test

import (
	"slices"

	"github.com/proviso/proviso/reasoner"
)

func (c *generatedCase) compareCheck() {
	s := c.after
	report, err := s.product.Check(c.context())
	if err != nil {
		c.fault("check fails", "%v", err)
		return
	}
	users := map[string][]string{} // by rule; not nil if the rule has a finding
	var listed []string
	for _, f := range report.Findings {
		users[f.Rule] = append(append(users[f.Rule], ""), f.Users...)
		// This rule also names a user whom a policy only looks up, and who is any other user to the rest.
		if f.Rule != "missing-attribute" {
			listed = append(listed, f.Users...)
		}
		c.confirmFinding(f)
	}
	findings := spell(report.Findings)
	c.undecided("check", users[reasoner.Undecided] != nil, findings)
	for i, r := range c.requests {
		if r.DelegateTo != "" {
			continue
		}
		v := s.verdicts[i]
		plain := r.Groups == nil && r.Roles == nil
		guarded := r.Action == "write" && r.Object == "a" && r.User != "u1"
		for _, fault := range []struct {
			rule   string
			exists bool
		}{
			{"contradiction", v.reason == reasoner.Contradiction},
			{"expectation", v.permits() && guarded},
			{"separation-of-duty", r.Groups == nil && s.holds(r.Request, "r1", "r2")},
		} {
			about := slices.Concat(users[fault.rule], users[reasoner.Undecided])
			switch {
			case fault.exists && plain && !slices.Contains(about, label(r.User, listed, s)):
				c.fault("check misses: "+fault.rule, "%v is %v, and the findings are\n%s", r, v, findings)
			case fault.exists && about == nil:
				c.fault("check misses, with groups or active roles: "+fault.rule, "%v is %v\n%s", r, v, findings)
			}
		}
		unreported := users["policy-error"] == nil && users[reasoner.Undecided] == nil
		if v.err != nil && plain && unreported && c.failsWhateverTheContext(r) {
			c.fault("check misses: policy-error", "%v is %v, and the findings are\n%s", r, v, findings)
		}
		if v.reason == reasoner.Contradiction && report.Consistent != nil && *report.Consistent ||
			v.reason == reasoner.Ungoverned && s.possessed(r.Request) && report.Complete {
			c.fault("check calls an unsound workspace sound", "%v is %v", r, v)
		}
	}
}

// failsWhateverTheContext tells a rule that fails on the facts from one that was given odd context, by a sample.
func (c *generatedCase) failsWhateverTheContext(r wholeRequest) bool {
	for range 8 {
		r.Context = c.sampler.context()
		v := c.after.decide(r)
		if v.err == nil || failsOnMalformedContext(r, v) {
			return false
		}
	}
	return true
}

var witnessReasons = map[string]reasoner.Reason{
	"contradiction": reasoner.Contradiction,
	"expectation":   reasoner.Granted,
	"gap":           reasoner.Ungoverned,
	"policy-error":  reasoner.Error,
}

func (c *generatedCase) confirmFinding(f reasoner.Finding) {
	want, pinned := witnessReasons[f.Rule]
	if f.Witness == nil {
		if pinned && f.Rule != "gap" {
			c.fault("check gives no witness", "%s", asJSON(f))
		}
		return
	}
	got := c.confirmed("check", c.after, *f.Witness)
	whole := wholeRequest{*f.Witness, c.sampler.context()}
	plain := c.after.decide(whole)
	// A completion may fail where the witness does not, unless that is a permit.
	agrees := plain.reason == want || plain.err != nil && want != reasoner.Granted
	switch {
	case pinned && (got != want || !agrees),
		f.Rule == "separation-of-duty" && !c.after.holds(*f.Witness, "r1", "r2"),
		(f.Rule == "ineffective-grant" || f.Rule == "unreachable-permission") && got == reasoner.Granted:
		c.fault("check gives a wrong witness", "%v is %s, and to OPA %v: %s", whole, got, plain, asJSON(f))
	}
}
