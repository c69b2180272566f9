package decide_test

import (
	"strings"
	"testing"

	"github.com/proviso/proviso/reasoner/internal/analysis/analysistest"
	"github.com/proviso/proviso/reasoner/internal/decide"
)

func TestAPermitThatOPAContradictsIsDenied(t *testing.T) {
	lending := func(rules string) analysistest.Files {
		return analysistest.Files{"p.rego": analysistest.Policy("p", rules, "context: {n: number}")}
	}
	always := lending("permit if input.context.n <= 5\npermit if input.context.n > 5")
	request := decide.Request{User: "ann", Action: "approve", Object: "loans"}
	var sound, faulty decide.Decision
	always.Load(t).Decide(t.Context(), &request, decide.Options{}, &sound)
	if sound.Reason != decide.Granted {
		t.Errorf("without a fault: got %s, %v", sound.Reason, sound.Err)
	}
	lending("permit if input.context.n <= 5").LoadWithFault(t, always).
		Decide(t.Context(), &request, decide.Options{}, &faulty)
	if faulty.Reason != decide.Error || !strings.Contains(faulty.Err.Error(), decide.AtFault) {
		t.Errorf("with a fault: got %s, %v", faulty.Reason, faulty.Err)
	}
}
