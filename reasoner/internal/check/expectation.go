package check

import (
	"bytes"
	"encoding/json"
	"fmt"
	"slices"

	"github.com/proviso/proviso/internal/wording"
	"github.com/proviso/proviso/reasoner/facts"
	"github.com/proviso/proviso/reasoner/internal/analysis"
	"github.com/proviso/proviso/reasoner/internal/decide"
	"github.com/proviso/proviso/reasoner/internal/logic"
)

// expectations checks the expect entries. One that says who must not have access
// is broken if any context would give it, and reads * in its action and object as a pattern.
func expectations(a *analysis.Analysis, w Workspace) checker {
	return checkExpectations(a, w.Index.State.Expectations())
}

func checkExpectations(a *analysis.Analysis, all []facts.Expectation) checker {
	var c checker
	if slices.ContainsFunc(all, func(e facts.Expectation) bool { return e.Only != nil }) {
		c.visit = func(cl *analysis.Class, sa *analysis.SubjectAccess) (found []violation) {
			for _, e := range all {
				if e.Only != nil {
					found = append(found, unexpectedOrUnknown(sa, e, cl.Labels)...)
				}
			}
			return found
		}
	}
	c.finish = func() (found []violation) {
		for _, e := range all {
			if e.Only == nil {
				found = append(found, checkDecision(a, e)...)
			}
		}
		return found
	}
	return c
}

// deniesAnyContext reports whether an expectation is a denial that no further context may turn into a permit.
// Two reasons are about the very context that it gives.
func deniesAnyContext(e facts.Expectation) bool {
	return e.Decision == "deny" && e.Reason != string(decide.NeedsContext) && e.Reason != string(decide.Error)
}

// isOneRequest reports whether an expectation has plain names, and takes the defaults for the context that it lacks.
func isOneRequest(e facts.Expectation) bool { return e.Reason != "" || e.Roles != nil }

// checkDecision checks an expectation about one user: first for access that is to be denied, then for the reason.
func checkDecision(a *analysis.Analysis, e facts.Expectation) []violation {
	if deniesAnyContext(e) {
		subject := &analysis.Subject{Label: e.User, User: e.User, Groups: e.Groups, Roles: e.Roles}
		if found := unexpectedOrUnknown(a.AccessOf(subject), e, []string{e.User}); found != nil {
			return found
		}
	}
	return checkRequest(a, e)
}

func requestOf(e facts.Expectation) decide.Request {
	r := decide.Request{
		User:      e.User,
		Action:    e.Action,
		Object:    e.Object,
		Namespace: e.Namespace,
		Groups:    e.Groups,
		Roles:     e.Roles,
	}
	decoder := json.NewDecoder(bytes.NewReader(e.Context))
	decoder.UseNumber()
	_ = decoder.Decode(&r.Context) // It is an object or absent.
	return r
}

// checkRequest checks an expectation about one request.
func checkRequest(a *analysis.Analysis, e facts.Expectation) []violation {
	s := a.Sides[0]
	request := requestOf(e)
	var r decide.Decision
	s.Decide(a.Ctx, &request, decide.Options{AllRoles: true}, &r)
	v := violation{cause: e.Fact().Value, source: e.Source, witness: s.WithActiveRoles(request)}
	if e.Decision == "deny" && r.Permitted() != logic.False {
		v.detail = "permitted" // That is new even where the reason was wrong before.
	}
	what := userPhrase(e.User) + " to " + wording.Permission(e.Action, e.Object) + wording.In(e.Namespace)
	outside := externalRoleThatMayGrant(s, request, r.Reason)
	switch permitted := r.Reason == decide.Granted; {
	case r.Reason == decide.Error && e.Reason != string(decide.Error):
		v.message = fmt.Sprintf("the request of %s fails: %v", what, r.Err)
	case outside != "":
		v.rule = Undecided
		v.message = fmt.Sprintf("cannot tell whether the workspace permits %s: %s", what, definedElsewhere(outside))
	case permitted && e.Decision == "deny":
		v.message = fmt.Sprintf("the workspace permits %s, which is expected to be denied", what)
	case !permitted && e.Decision == "permit":
		v.message = fmt.Sprintf(
			"the workspace does not permit %s (%s), which is expected to be permitted",
			what,
			r.Reason,
		)
	case e.Reason != "" && e.Reason != string(r.Reason):
		v.message = fmt.Sprintf(
			"the reason for the request of %s is %s, and is expected to be %s",
			what,
			r.Reason,
			e.Reason,
		)
	default:
		return nil
	}
	return []violation{v}
}
