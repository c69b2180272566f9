package diff_test

import (
	"strings"
	"testing"

	"github.com/proviso/proviso/reasoner/internal/decide"
	"github.com/proviso/proviso/reasoner/internal/diff"
)

func TestAGainThatOnlyOPASeesIsUndecided(t *testing.T) {
	before := lending("permit if input.context.n <= 5")
	after := lending("permit if input.context.n <= 6")
	result, err := diff.Compare(t.Context(), before.Load(t), after.LoadWithFault(t, before), changed(t, before, after))
	if err != nil {
		t.Fatal(err)
	}
	m := result.Access
	if len(m.MayGain) != 1 || len(m.Gained)+len(m.Lost)+len(m.MayLose) > 0 {
		t.Fatalf("want one undecided gain; got %+v", m)
	}
	if shift := m.MayGain[0].Shifts[0]; !strings.Contains(shift.Condition, decide.AtFault) {
		t.Errorf("the line does not own the fault: %+v", shift)
	}
}
