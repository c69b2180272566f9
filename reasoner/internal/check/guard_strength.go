package check

import (
	"slices"

	"github.com/proviso/proviso/internal/wording"
	"github.com/proviso/proviso/reasoner/facts"
)

// This file tells a guard that is renamed or made stricter from one that is weakened.

// constraintImplies reports whether all who keep to a constraint also keep to an older one.
func constraintImplies(c, old facts.Constraint) bool {
	if c.When == "active" && old.When != "active" {
		return false
	}
	// The most of the old duties that one user can have: all that are no longer limited, and as many others as allowed.
	most := c.AtMost
	for _, role := range old.ExclusiveRoles {
		if !slices.Contains(c.ExclusiveRoles, role) {
			most++
		}
	}
	for object, actions := range old.ExclusivePermissions {
		for _, action := range actions {
			if !slices.Contains(c.ExclusivePermissions[object], action) {
				most++
			}
		}
	}
	return most <= old.AtMost
}

// subjectOf spells the requests that an expectation is about, without what it expects of them.
func subjectOf(e facts.Expectation) string {
	e.Decision = ""
	e.Reason = ""
	e.Only = nil
	return facts.Encode(e)
}

// expectationImplies reports whether an expectation asks at least as much as an older one about the same requests.
func expectationImplies(e, old facts.Expectation) bool {
	if old.Only != nil {
		added := func(name string) bool { return !slices.Contains(old.Only, name) }
		return e.Only != nil && !slices.ContainsFunc(e.Only, added)
	}
	// A denial without a reason covers every context and pattern, and one with a reason only the one request.
	return e.Decision == old.Decision && (e.Reason == old.Reason || old.Reason == "" && old.Decision == "permit")
}

func describeExpectation(e facts.Expectation) string {
	what := wording.Permission(e.Action, e.Object) + wording.In(e.Namespace)
	switch {
	case len(e.Only) > 0:
		return "that only " + wording.All(e.Only) + " may " + what
	case e.Only != nil:
		return "that nobody may " + what
	case e.Decision == "deny":
		return "that " + userPhrase(e.User) + " may not " + what
	}
	return "that " + userPhrase(e.User) + " may " + what
}
