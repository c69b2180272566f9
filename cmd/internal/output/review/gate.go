package review

import (
	"fmt"
	"math"
	"slices"
	"strings"

	"github.com/proviso/proviso/internal/wording"
	"github.com/proviso/proviso/reasoner"
)

// What a diff can be made to fail on.
const (
	OnGain    = "gain"
	OnLoss    = "loss"
	OnChange  = "change"
	OnFinding = "finding"
)

// Triggers lists the values of [Gate.FailOn].
var Triggers = []string{OnGain, OnLoss, OnChange, OnFinding}

// Gate says what fails a review. What is undecided fails every gate that is set.
type Gate struct {
	Strict bool // warnings fail
	// Base names the revision whose violations are let off, if there is one.
	Base           string
	FailOn         []string
	MaxDamageRise  *float64
	AllowUndecided bool

	errors bool // errors fail
}

// Validate refuses a gate that is mistyped, which would otherwise never trip. It trims FailOn.
func (g Gate) Validate() error {
	for i, word := range g.FailOn {
		g.FailOn[i] = strings.TrimSpace(word)
		if !slices.Contains(Triggers, g.FailOn[i]) {
			return fmt.Errorf("--fail-on takes %s, not %q%s", strings.Join(Triggers, ", "), word, wording.Hint(word, Triggers))
		}
	}
	if rise := g.MaxDamageRise; rise != nil && (*rise < 0 || math.IsNaN(*rise)) {
		return fmt.Errorf("--max-damage-rise takes a number from 0 up, not %g", *rise)
	}
	return nil
}

func (g Gate) on(trigger string) bool { return slices.Contains(g.FailOn, trigger) }

func (g Gate) set() bool { return g.errors || len(g.FailOn) > 0 || g.MaxDamageRise != nil }

// old reports whether the base has all of a finding's violations.
func (g Gate) old(f reasoner.Finding) bool { return g.Base != "" && f.New == 0 }

func (g Gate) fails(f reasoner.Finding) bool {
	switch {
	case g.old(f):
		return false
	case f.Rule == reasoner.Undecided:
		return g.failsUndecided()
	}
	return g.errors && f.Level == reasoner.LevelError || g.Strict && f.Level == reasoner.LevelWarning
}

func (g Gate) failsUndecided() bool { return g.set() && !g.AllowUndecided }

const undecidedFails = "what is undecided fails; --allow-undecided lets it pass"

func (g Gate) onFindings(findings []reasoner.Finding) (failures []string) {
	for _, f := range findings {
		why := "it has errors"
		switch {
		case !g.fails(f):
			continue
		case f.Rule == reasoner.Undecided:
			why = undecidedFails
		case g.on(OnFinding):
			why = "--fail-on finding: there are new errors or warnings"
		case f.Level == reasoner.LevelWarning:
			why = "--strict: warnings fail"
		case f.New > 0:
			why = "it brings new errors"
		}
		if !slices.Contains(failures, why) {
			failures = append(failures, why)
		}
	}
	return failures
}

func (g Gate) onDiff(d *reasoner.Diff) []string {
	failures := g.onFindings(d.Findings)
	fail := func(trips bool, why string) {
		if trips && !slices.Contains(failures, why) {
			failures = append(failures, why)
		}
	}
	gains := len(d.Gained)+len(d.Delegation.Gained) > 0
	losses := len(d.Lost)+len(d.Delegation.Lost) > 0
	fail(g.on(OnGain) && gains, "--fail-on gain: access is gained")
	fail(g.on(OnLoss) && losses, "--fail-on loss: access is lost")
	fail(g.on(OnChange) && (gains || losses || len(d.Change) > 0), "--fail-on change: the workspace changes")
	fail(g.failsUndecided() && len(d.Undecided) > 0, undecidedFails)
	if g.MaxDamageRise != nil {
		why := overLimit(d, *g.MaxDamageRise)
		fail(why != "", fmt.Sprintf("--max-damage-rise %g: %s", *g.MaxDamageRise, why))
	}
	return failures
}

// overLimit says whose damage rises by more than the limit, or may; it is empty if nobody's does.
func overLimit(d *reasoner.Diff, limit float64) string {
	const rounding = 1e-12
	for _, g := range slices.Concat(d.Gained, d.Delegation.Gained) {
		if i := slices.IndexFunc(g.Permissions, func(s reasoner.Shift) bool { return s.Damage == nil }); i >= 0 {
			return fmt.Sprintf("%s gains %s, which has no score, so the rise is not known", sayUser(g.Users[0]), sayShift(g.Permissions[i]))
		}
	}
	worst := ""
	most := limit + rounding
	consider := func(user string, rise float64) {
		if rise > most || rise == most && user < worst {
			worst = user
			most = rise
		}
	}
	for _, shift := range d.Damage {
		consider(shift.User, shift.After-shift.Before)
	}
	// A user's score knows nothing of what policies grant, of namespaces or of delegation.
	for i, m := range []reasoner.Movement{d.Movement, d.Delegation} {
		lost := damageByUser(m.Lost, i > 0) // The right to delegate always has a condition on who receives it.
		for user, gained := range damageByUser(m.Gained, true) {
			consider(user, gained-lost[user])
		}
	}
	if worst == "" {
		return ""
	}
	return fmt.Sprintf("what %s gains adds %s", sayUser(worst), wording.Figure(most))
}

// damageByUser sums what each user gains or loses. What is lost only on a condition
// may still be had, so it makes up for no gain.
func damageByUser(groups []reasoner.Group, conditional bool) map[string]float64 {
	sums := map[string]float64{}
	for _, g := range groups {
		sum := 0.0
		counted := map[reasoner.Pair]bool{}
		for _, s := range g.Permissions {
			if pair := (reasoner.Pair{Action: s.Action, Object: s.Object}); s.Damage != nil && !counted[pair] && (conditional || s.Condition == "") {
				sum = sum + *s.Damage
				counted[pair] = true
			}
		}
		for _, user := range g.Users {
			sums[user] += sum
		}
	}
	return sums
}
