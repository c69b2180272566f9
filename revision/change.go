// Package revision changes a workspace and tells what the change does to access.
//
// A [Change] is a sequence of steps, each of which adds or retracts a fact or a policy.
// [ParseChange] reads one, and [Between] derives one from two workspaces. [Revise] tries it
// out in memory, and [Revision.Write] applies an accepted one to the workspace's own files.
// [Repair] and [Permitting] look for small changes that mend a finding or a denial.
package revision

import (
	"errors"
	"slices"
	"strconv"
	"strings"
	"unicode"

	"github.com/proviso/proviso/reasoner/facts"
)

// Step adds or retracts one fact or one policy.
type Step struct {
	Add  bool
	Fact facts.Fact // unset when the step is about a policy
	// Policy is the file to add, relative to the change file, or the id to retract.
	Policy string
	Source facts.Source // the step's line in its change file
}

// String spells the step as a line of a change file: + holds(emma, clerk).
func (s Step) String() string {
	sign := "- "
	if s.Add {
		sign = "+ "
	}
	if s.Policy == "" {
		return sign + s.Fact.String()
	}
	odd := func(r rune) bool {
		return !unicode.IsLetter(r) && !unicode.IsDigit(r) && !strings.ContainsRune("_-./", r)
	}
	if strings.ContainsFunc(s.Policy, odd) {
		return sign + "policy " + strconv.Quote(s.Policy)
	}
	return sign + "policy " + s.Policy
}

// Change is a sequence of steps, which apply in order.
type Change []Step

// String returns the text of a change file, which [ParseChange] reads back.
func (c Change) String() string {
	var out strings.Builder
	for _, step := range c {
		out.WriteString(step.String() + "\n")
	}
	return out.String()
}

// Inverse returns the change that undoes this one: each step with the other sign,
// last first. A step about a policy has no inverse of its own, since a policy is
// added by its file and retracted by its id.
func (c Change) Inverse() (Change, error) {
	var inverse Change
	var faults []error
	for _, step := range c {
		if step.Policy != "" {
			faults = append(faults, facts.Errorf(step.Source,
				"cannot invert %q; diff the two workspaces the other way round", step))
		}
		step.Add = !step.Add
		inverse = append(inverse, step)
	}
	if len(faults) > 0 {
		return nil, errors.Join(faults...)
	}
	slices.Reverse(inverse)
	return inverse, nil
}
