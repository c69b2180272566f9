// Package gate decides whether a check, a diff or a replay passes.
//
// It returns each reason for failing as a [Failure], and leaves the words to the output packages.
package gate

import (
	"fmt"
	"math"
	"slices"
	"strings"

	"github.com/proviso/proviso/internal/wording"
	"github.com/proviso/proviso/reasoner"
)

// Trigger is a value of --fail-on.
type Trigger = string

// What a diff can be made to fail on.
const (
	OnGain    Trigger = "gain"
	OnLoss    Trigger = "loss"
	OnChange  Trigger = "change"
	OnFinding Trigger = "finding"
)

// Triggers lists the values of [Gate.FailOn].
var Triggers = []Trigger{OnGain, OnLoss, OnChange, OnFinding}

// Gate says what fails. What is undecided fails every gate that is set.
type Gate struct {
	Errors bool // errors fail
	Strict bool // warnings fail
	// Base names the revision whose violations do not fail, if there is one.
	Base           string
	FailOn         []Trigger
	MaxDamageRise  *float64
	AllowUndecided bool
}

// Validate refuses a gate that is mistyped, which would otherwise never trip. It trims FailOn.
func (g Gate) Validate() error {
	for i, word := range g.FailOn {
		g.FailOn[i] = strings.TrimSpace(word)
		if !slices.Contains(Triggers, g.FailOn[i]) {
			known := strings.Join(Triggers, ", ")
			return fmt.Errorf("--fail-on takes %s, not %q%s", known, word, wording.Hint(word, Triggers))
		}
	}
	rise := g.MaxDamageRise
	if rise != nil && (*rise < 0 || math.IsNaN(*rise)) {
		return fmt.Errorf("--max-damage-rise takes a number from 0 up, not %g", *rise)
	}
	return nil
}

// On reports whether --fail-on names a trigger.
func (g Gate) On(trigger Trigger) bool { return slices.Contains(g.FailOn, trigger) }

// IsSet reports whether anything at all can fail the gate.
func (g Gate) IsSet() bool { return g.Errors || len(g.FailOn) > 0 || g.MaxDamageRise != nil }

// InBase reports whether the base has all of a finding's violations.
func (g Gate) InBase(f reasoner.Finding) bool { return g.Base != "" && f.New == 0 }

// Fails reports whether a finding fails the gate.
func (g Gate) Fails(f reasoner.Finding) bool {
	switch {
	case g.InBase(f):
		return false
	case f.Rule == reasoner.RuleUndecided:
		return g.FailsUndecided()
	case f.Level == reasoner.LevelError:
		return g.Errors || g.On(OnFinding)
	case f.Level == reasoner.LevelWarning:
		return g.Strict || g.On(OnFinding)
	}
	return false
}

// FailsUndecided reports whether what could be neither shown nor ruled out fails the gate.
func (g Gate) FailsUndecided() bool { return g.IsSet() && !g.AllowUndecided }
