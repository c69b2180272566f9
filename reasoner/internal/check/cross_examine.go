package check

import (
	"fmt"
	"slices"

	"github.com/proviso/proviso/internal/wording"
	"github.com/proviso/proviso/reasoner/facts"
	"github.com/proviso/proviso/reasoner/internal/analysis"
	"github.com/proviso/proviso/reasoner/internal/decide"
	"github.com/proviso/proviso/reasoner/internal/policy"
	"github.com/proviso/proviso/reasoner/internal/rbac"
)

// How many requests "no contradiction" is held to, and how many all the expectations together.
const (
	examinedForContradictions = 64
	examinedForExpectations   = 256
	examinedForOneExpectation = 16
)

// crossExamine asks OPA for violations of a rule that the analysis found none of. It returns them as undecided.
func crossExamine(a *analysis.Analysis, rule string) []violation {
	s := a.Sides[0]
	var found []violation
	run := func(x decide.Examination, fault string, source facts.Source) {
		request := x.Run(a.Ctx, s.Decider)
		if request == nil {
			return
		}
		what := userPhrase(request.User) + " to " + wording.Permission(request.Action, request.Object)
		found = append(found, violation{
			rule:             Undecided,
			cause:            "cross-examination " + rule,
			source:           source,
			witness:          s.WithActiveRoles(*request),
			opensConsistency: rule == Contradiction,
			novelty:          knownNew,
			message: fmt.Sprintf("to OPA the request of %s %s, which the analysis missed; %s",
				what, fault, decide.AtFault),
		})
	}
	switch rule {
	case Contradiction:
		i := slices.IndexFunc(s.Set.Policies, func(p *policy.Policy) bool { return p.Exclusive })
		if i < 0 {
			return nil
		}
		contradicts := func(_ *decide.Request, d []*decide.Decision) bool { return d[0].Reason == decide.Contradiction }
		x := decide.Examination{Requests: examinedForContradictions, Refutes: contradicts}
		run(x, "is a contradiction", s.Set.Policies[i].Source)
	case Expectation:
		all := slices.DeleteFunc(slices.Clone(s.Index.State.Expectations()), func(e facts.Expectation) bool {
			return e.Only == nil && !deniesAnyContext(e)
		})
		for _, e := range all[:min(len(all), examinedForExpectations)] {
			run(decide.Examination{
				Like:         requestOf(e),
				KeepDefaults: isOneRequest(e),
				Requests:     min(examinedForOneExpectation, 1+examinedForExpectations/len(all)),
				Refutes: func(r *decide.Request, d []*decide.Decision) bool {
					groups := s.Index.Groups(rbac.Session{User: r.User, Groups: r.Groups})
					return d[0].Reason == decide.Granted && !slices.Contains(e.Only, r.User) && !listsOneOf(e, groups)
				},
			}, "breaks an expectation", e.Source)
		}
	}
	return found
}
