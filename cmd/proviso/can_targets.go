package main

import (
	"context"
	"fmt"
	"slices"
	"strings"

	"github.com/proviso/proviso/cmd/internal/request"
	"github.com/proviso/proviso/internal/wording"
	"github.com/proviso/proviso/reasoner"
)

// agreeing returns the position of the decision to show for all the targets, or an error if they disagree.
func agreeing(targets []*reasoner.Reasoner, decisions []reasoner.Decision) (int, error) {
	var outcomes []string
	names := map[string][]string{}
	for i, d := range decisions {
		outcome := string(d.Effect)
		switch d.Reason {
		case reasoner.Error:
			return i, nil
		case reasoner.NeedsContext:
			outcome = "permit if " + d.Condition
		default:
		}
		if len(d.Obligations) > 0 {
			outcome += " with " + wording.All(d.Obligations)
		}
		if names[outcome] == nil {
			outcomes = append(outcomes, outcome)
		}
		names[outcome] = append(names[outcome], targets[i].Target())
	}
	if len(outcomes) == 1 {
		// A target that does not know the user or the object has the least to say about a denial.
		governed := func(d reasoner.Decision) bool { return d.Reason != reasoner.Ungoverned }
		return max(slices.IndexFunc(decisions, governed), 0), nil
	}
	for i, outcome := range outcomes {
		outcomes[i] = outcome + " in " + wording.List(names[outcome], 10)
	}
	return 0, fmt.Errorf("the targets disagree: %s; choose one with --target", strings.Join(outcomes, "; "))
}

// unanimous returns a decider that answers as the targets do, and fails where they disagree.
func unanimous(targets []*reasoner.Reasoner, deciderOf func(*reasoner.Reasoner) request.Decider) request.Decider {
	deciders := make([]request.Decider, len(targets))
	for i, target := range targets {
		deciders[i] = deciderOf(target)
	}
	if len(deciders) == 1 {
		return deciders[0]
	}
	return func(ctx context.Context, asked reasoner.Request) (reasoner.Decision, error) {
		decisions := make([]reasoner.Decision, len(deciders))
		for i, decide := range deciders {
			var err error
			if decisions[i], err = decide(ctx, asked); err != nil {
				return decisions[i], err
			}
		}
		i, err := agreeing(targets, decisions)
		if err != nil {
			return request.Failed(), err
		}
		return decisions[i], nil
	}
}

// chooseTarget returns the target whose answer stands for all.
func (c *canCommand) chooseTarget(s *session, args []string) (*reasoner.Reasoner, error) {
	repository, err := s.openToAsk()
	if err != nil {
		return nil, err
	}
	targets, err := repository.Reasoners()
	if err != nil {
		return nil, err
	}
	if len(targets) == 1 {
		return targets[0], nil
	}
	decisions := make([]reasoner.Decision, len(targets))
	for i, target := range targets {
		asked, _, _, err := c.requestFor(s, target, args)
		if err != nil {
			return nil, err
		}
		decisions[i], _ = target.Decide(s.ctx, asked) // The reason says that it failed.
	}
	i, err := agreeing(targets, decisions)
	if err == nil && decisions[i].Reason != reasoner.Error {
		s.notef("all %d targets agree; the proof is that of %s", len(targets), targets[i].Target())
	}
	return targets[i], err
}
