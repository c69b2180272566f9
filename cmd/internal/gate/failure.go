package gate

import (
	"slices"

	"github.com/proviso/proviso/reasoner"
	"github.com/proviso/proviso/revision"
)

// Cause is the kind of a [Failure].
type Cause int

// The causes.
const (
	Errors       Cause = iota // there are errors
	NewErrors                 // there are errors that the base does not have
	Rejected                  // a change file is rejected, and no finding says why
	Warnings                  // --strict
	Undecided                 // something could be neither shown nor ruled out
	NewFindings               // --fail-on finding
	Gain                      // --fail-on gain
	Loss                      // --fail-on loss
	Change                    // --fail-on change
	DamageRise                // --max-damage-rise
	UnscoredGain              // --max-damage-rise, where the rise cannot be known
	UnscoredCase              // --max-damage-rise, where an OPA policy permits more
)

// Failure is one reason why a gate does not pass.
type Failure struct {
	Cause Cause
	// User is whose damage rises, for DamageRise and UnscoredGain.
	User string
	// Rise is by how much, for DamageRise.
	Rise float64
	// Unscored is what the user gains, for UnscoredGain.
	Unscored reasoner.Shift
	// Requests counts, in a replay, the requests that are decided differently.
	Requests int
}

// failures holds at most one failure of each cause.
type failures []Failure

func (all *failures) addIf(trips bool, failure Failure) {
	known := slices.ContainsFunc(*all, func(f Failure) bool { return f.Cause == failure.Cause })
	if trips && !known {
		*all = append(*all, failure)
	}
}

// OnFindings returns why findings fail the gate, or nothing if they pass.
func (g Gate) OnFindings(findings []reasoner.Finding) []Failure {
	var all failures
	for _, f := range findings {
		all.addIf(g.Fails(f), Failure{Cause: g.causeOf(f)})
	}
	return all
}

func (g Gate) causeOf(f reasoner.Finding) Cause {
	switch {
	case f.Rule == reasoner.RuleUndecided:
		return Undecided
	case g.On(OnFinding):
		return NewFindings
	case f.Level == reasoner.LevelWarning:
		return Warnings
	case f.New > 0:
		return NewErrors
	}
	return Errors
}

// OnDiff returns why a diff fails the gate, or nothing if it passes.
func (g Gate) OnDiff(d *reasoner.Diff) []Failure {
	gains := len(d.Gained)+len(d.Delegation.Gained) > 0
	losses := len(d.Lost)+len(d.Delegation.Lost) > 0
	gains = gains || slices.ContainsFunc(d.Cases, mayGain)
	losses = losses || slices.ContainsFunc(d.Cases, mayLose)
	changes := gains || losses || len(d.Change)+len(d.Cases) > 0

	all := failures(g.OnFindings(d.Findings))
	all.addIf(g.On(OnGain) && gains, Failure{Cause: Gain})
	all.addIf(g.On(OnLoss) && losses, Failure{Cause: Loss})
	all.addIf(g.On(OnChange) && changes, Failure{Cause: Change})
	all.addIf(g.FailsUndecided() && len(d.Undecided) > 0, Failure{Cause: Undecided})
	if g.MaxDamageRise != nil {
		all.addIf(overLimit(d, *g.MaxDamageRise))
		all.addIf(slices.ContainsFunc(d.Cases, mayGain), Failure{Cause: UnscoredCase})
	}
	return all
}

// OnReplay returns why a replay fails the gate, or nothing if it passes.
func (g Gate) OnReplay(r revision.Replayed) []Failure {
	gained := len(r.Gained)
	lost := len(r.Lost)
	changed := gained + lost + len(r.Altered)

	var all failures
	all.addIf(g.On(OnGain) && gained > 0, Failure{Cause: Gain, Requests: gained})
	all.addIf(g.On(OnLoss) && lost > 0, Failure{Cause: Loss, Requests: lost})
	all.addIf(g.On(OnChange) && changed > 0, Failure{Cause: Change, Requests: changed})
	all.addIf(g.FailsUndecided() && len(r.Undecided) > 0, Failure{Cause: Undecided, Requests: len(r.Undecided)})
	return all
}
