package revision

import (
	"context"
	"slices"

	"github.com/proviso/proviso/reasoner"
	"github.com/proviso/proviso/reasoner/facts"
)

// Each state that is tried costs a check, so a larger workspace gets fewer tries.
const (
	effort       = 300_000 // facts, times states tried
	minTries     = 1
	maxTries     = 200
	triesPerFind = 40
	maxAlso      = 5
)

var repairable = []string{reasoner.RuleContradiction, reasoner.RuleSeparationOfDuty, reasoner.RuleExpectation}

// Repair fills in the repairs of the contradictions, broken constraints and failed
// expectations among a workspace's findings. Each was applied, and removed the whole
// finding without bringing a new error; none retracts a constraint or an expectation.
// The effort is bounded, so a finding may get none although one exists.
func Repair(ctx context.Context, r *reasoner.Reasoner, findings []reasoner.Finding) error {
	var open []*reasoner.Finding
	for i, f := range findings {
		if f.Witness != nil && slices.Contains(repairable, f.Rule) {
			open = append(open, &findings[i])
		}
	}
	if len(open) == 0 {
		return nil
	}
	slices.SortStableFunc(open, func(a, b *reasoner.Finding) int { return min(b.New, 1) - min(a.New, 1) })
	budget := min(max(effort/(size(r.Facts())+1), minTries), maxTries)
	for i, f := range open {
		if budget <= 0 {
			break
		}
		share := min(max(budget/(len(open)-i), 2*maxRepairs), triesPerFind, budget)
		m := repairSearch{base: r, finding: f, effects: map[*reasoner.Reasoner]reasoner.Diff{}}
		examine := func(state *reasoner.Reasoner) (bool, []move) { return m.examine(ctx, state) }
		s := &search{start: r, budget: share, examine: examine}
		found := s.run(movesAgainst(ctx, r, *f), 2*maxRepairs)
		if len(found) == 0 {
			found = s.run(policyMoves(ctx, r, *f), maxRepairs)
		}
		budget -= share - s.budget
		f.Repairs = m.repairs(found)
	}
	return ctx.Err()
}

func size(state *facts.State) (n int) {
	for _, of := range []facts.Entity{facts.Users, facts.Groups, facts.Roles, facts.Objects} {
		for _, own := range state.Subjects(of) {
			n += len(own)
		}
	}
	return n
}

// repairSearch is the search for the repairs of one finding.
type repairSearch struct {
	base    *reasoner.Reasoner
	finding *reasoner.Finding
	effects map[*reasoner.Reasoner]reasoner.Diff // of each state that is mended
}

// examine compares a state with the base only once the finding is gone, as that costs two more checks.
func (m repairSearch) examine(ctx context.Context, state *reasoner.Reasoner) (mended bool, next []move) {
	report, err := state.Check(ctx)
	if err != nil {
		return false, nil
	}
	for _, f := range report.Findings {
		if f.Fingerprint == m.finding.Fingerprint {
			return false, movesAgainst(ctx, state, f)
		}
	}
	d, err := reasoner.Compare(ctx, m.base, state)
	if err != nil || !acceptable(d, false) {
		return false, nil
	}
	m.effects[state] = d
	return true, nil
}

func movesAgainst(ctx context.Context, r *reasoner.Reasoner, f reasoner.Finding) []move {
	if f.Witness == nil {
		return nil
	}
	steps := against(ctx, r, f)
	if user := f.Witness.User; len(f.Users) > 0 && !slices.Contains(f.Users, user) {
		// The witness is made up, and stands for a group or for anyone.
		steps = slices.DeleteFunc(steps, func(s Step) bool { return s.Fact.Subject == user })
	}
	return movesFor(r.Facts(), steps, f.Witness.User, f.Users)
}

// policyMoves is the last resort for a contradiction: to retract one of the policies at odds.
func policyMoves(ctx context.Context, r *reasoner.Reasoner, f reasoner.Finding) (moves []move) {
	if d, _ := r.Decide(ctx, *f.Witness); f.Rule == reasoner.RuleContradiction {
		for _, id := range d.Policies {
			moves = append(moves, move{{Policy: id}})
		}
	}
	return moves
}

// repairs says what each mended trial does to access.
func (m repairSearch) repairs(found []*trial) []reasoner.Repair {
	var repairs []reasoner.Repair
	for _, t := range found {
		d := m.effects[t.state]
		repair := reasoner.Repair{Steps: t.steps(), Gained: d.Summary.Gained, Lost: d.Summary.Lost}
		if len(d.Damage) > 0 {
			repair.Damage = max(0, d.Damage[0].After-d.Damage[0].Before)
		}
		for _, g := range d.Gained {
			for _, shift := range g.Permissions {
				repair.Also = addSideEffect(repair.Also, shift.Permission, m.finding.Witness)
			}
		}
		repairs = append(repairs, repair)
	}
	return best(repairs)
}

// addSideEffect adds a permission to a short list, unless it is the one that was asked for.
func addSideEffect(list []reasoner.Permission, p reasoner.Permission, asked *reasoner.Request) []reasoner.Permission {
	if len(list) == maxAlso || slices.Contains(list, p) || p.Action == asked.Action && p.Object == asked.Object {
		return list
	}
	return append(list, p)
}
