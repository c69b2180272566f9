package reasoner

import (
	"github.com/proviso/proviso/reasoner/facts"
	"github.com/proviso/proviso/reasoner/internal/diff"
)

// DifferenceKind says what a [Difference] is about.
type DifferenceKind string

// The kinds of difference.
const (
	DifferenceFact    DifferenceKind = "fact"
	DifferencePolicy  DifferenceKind = "policy"
	DifferenceHelper  DifferenceKind = "helper"
	DifferenceSetting DifferenceKind = "setting"
)

// Difference is something that only one of two workspaces has. A policy, helper or setting that was edited is two
// differences: the old one is retracted and the new one added. Differences can be compared with == and be map keys.
type Difference struct {
	// Added is true if the new workspace has it, and false if it was retracted from the old.
	Added bool
	Kind  DifferenceKind
	// Fact is set for a fact. It has no source; [facts.State.Find] gives that.
	Fact facts.Fact
	// Name is a policy's id, a helper's package or a setting's key.
	Name string
	// Value is a setting's value, as JSON.
	Value string
}

// String returns a line such as "- holds(tom, clerk)", "+ policy P2" or "+ setting(rbac, false)".
func (d Difference) String() string {
	sign := "- "
	if d.Added {
		sign = "+ "
	}
	switch d.Kind {
	case DifferenceFact:
		return sign + d.Fact.String()
	case DifferenceSetting:
		return sign + "setting(" + d.Name + ", " + d.Value + ")"
	default:
		return sign + string(d.Kind) + " " + d.Name
	}
}

var differenceKinds = [...]DifferenceKind{
	diff.FactEdit:    DifferenceFact,
	diff.PolicyEdit:  DifferencePolicy,
	diff.HelperEdit:  DifferenceHelper,
	diff.SettingEdit: DifferenceSetting,
}

// differences returns edits in their public form, and the line for each.
func differences(edits []diff.Edit) ([]Difference, []string) {
	all := make([]Difference, len(edits))
	lines := make([]string, len(edits))
	for i, e := range edits {
		all[i] = Difference{Added: e.Added(), Kind: differenceKinds[e.Kind], Fact: e.Fact, Name: e.Name, Value: e.Value}
		lines[i] = all[i].String()
	}
	return all, lines
}
