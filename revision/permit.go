package revision

import (
	"cmp"
	"context"
	"slices"
	"sync"

	"github.com/proviso/proviso/internal/text"
	"github.com/proviso/proviso/reasoner"
	"github.com/proviso/proviso/reasoner/facts"
)

const (
	permitTries = 12
	// manyUsers is the number of users from which a repair is checked for its own user only.
	manyUsers = 1000
)

// Permitting returns up to three smallest changes that would get a request permitted,
// the least damaging first. The denial must come from [reasoner.Reasoner.Prove].
//
// They change only facts about the user, and their figures are for that user. None
// makes the user break a constraint or an expectation, or meet a contradiction.
func Permitting(
	ctx context.Context,
	r *reasoner.Reasoner,
	request reasoner.Request,
	denial reasoner.Decision,
) ([]reasoner.Repair, error) {
	for _, name := range []*string{&request.User, &request.Action, &request.Object, &request.Namespace} {
		*name = text.Name(*name)
	}
	moves := func(state *reasoner.Reasoner, d reasoner.Decision) []move {
		steps := slices.DeleteFunc(towardsPermit(state, request, d), func(s Step) bool {
			return s.Fact.Kind.About() != facts.Users || s.Fact.Subject != request.User
		})
		return movesFor(state.Facts(), steps, request.User, nil)
	}
	s := search{start: r, budget: permitTries, examine: func(state *reasoner.Reasoner) (bool, []move) {
		if d, _ := state.Decide(ctx, request); d.Permitted() {
			return true, nil
		}
		d, _ := state.Prove(ctx, request) // A request that fails gives no moves.
		return false, moves(state, d)
	}}
	found := s.run(moves(r, denial), maxRepairs+1)
	if len(found) == 0 {
		return nil, ctx.Err()
	}
	query := reasoner.Query{User: request.User, Groups: request.Groups}
	had, err := r.Access(ctx, query)
	if err != nil {
		return nil, err
	}
	var repairs []reasoner.Repair
	safe := safetyTest(ctx, r, request.User)
	for _, t := range found {
		if !safe(t) {
			continue
		}
		has, err := t.state.Access(ctx, query)
		if err != nil {
			return nil, err
		}
		gained := missingFrom(has, had)
		weights := damages(r, t, had)
		repair := reasoner.Repair{Steps: t.steps(), Gained: len(gained), Lost: len(missingFrom(had, has))}
		weight := func(p reasoner.Permission) float64 {
			return weights.of[reasoner.Pair{Action: p.Action, Object: p.Object}]
		}
		slices.SortStableFunc(gained, func(a, b reasoner.Permission) int { return cmp.Compare(weight(b), weight(a)) })
		for _, p := range gained {
			repair.Also = addSideEffect(repair.Also, p, &request)
		}
		repair.Damage = weights.total
		repairs = append(repairs, repair)
	}
	return best(repairs), ctx.Err()
}

// missingFrom returns the lines of one listing that the other lacks.
func missingFrom(these, those reasoner.Listing) (extra []reasoner.Permission) {
	type line struct {
		reasoner.Permission
		condition  string
		exceptions int
	}
	known := make(map[line]bool, len(those.Access))
	for _, a := range those.Access {
		known[line{a.Permission, a.Condition, len(a.Except)}] = true
	}
	for _, a := range these.Access {
		if !known[line{a.Permission, a.Condition, len(a.Except)}] {
			extra = append(extra, a.Permission)
		}
	}
	return extra
}

// safetyTest returns a test of whether a trial brings no new error.
func safetyTest(ctx context.Context, r *reasoner.Reasoner, user string) func(*trial) bool {
	exclusive := slices.ContainsFunc(r.Policies(), func(p reasoner.Policy) bool { return p.Exclusive })
	if !exclusive && len(r.Facts().Names(facts.Rules)) == 0 {
		return func(*trial) bool { return true }
	}
	alone := sync.OnceValues(func() (*reasoner.Reasoner, error) {
		if len(r.Facts().Names(facts.Users)) < manyUsers {
			return r, nil
		}
		return withOnlyUser(r, user)
	})
	return func(t *trial) bool {
		base, err := alone()
		if err != nil {
			return false
		}
		applier := newChangeApplier(base, nil)
		for _, step := range slices.Concat(t.moves...) {
			if applier.apply(step) != nil {
				return false
			}
		}
		report, err := applier.current.CheckSince(ctx, base)
		newError := func(f reasoner.Finding) bool { return f.New > 0 && f.Level == reasoner.LevelError }
		return err == nil && !slices.ContainsFunc(report.Findings, newError)
	}
}

// withOnlyUser returns the workspace without the facts about any other user. It is quick to
// check, however many users there are, but a policy that looks others up finds nobody.
func withOnlyUser(r *reasoner.Reasoner, user string) (*reasoner.Reasoner, error) {
	var kept []facts.Fact
	keep := func(own []*facts.Fact) {
		for _, f := range own {
			kept = append(kept, *f)
		}
	}
	keep(r.Facts().About(facts.Users, user))
	for _, of := range []facts.Entity{facts.Groups, facts.Roles, facts.Objects, facts.Rules} {
		for _, name := range r.Facts().Names(of) {
			keep(r.Facts().About(of, name))
		}
	}
	state, err := facts.NewState(kept)
	if err != nil {
		return nil, err
	}
	return r.WithFacts(state), nil
}
