package check

import (
	"strings"
	"testing"

	"github.com/proviso/proviso/reasoner/internal/decide"
)

func TestAFaultThatOnlyOPASeesIsUndecided(t *testing.T) {
	const small = "permit if input.context.n <= 5"
	const context = "context: {n: number}"
	guarded := func(rules string) files {
		f := withPolicy(rules, context)
		f["expect.yaml"] = "expect: [{user: bob, action: approve, object: loans, decision: deny}]"
		return f
	}
	for name, c := range map[string]struct{ actual, formulas files }{
		"contradiction": {
			withPolicy(small, context, "exclusive: true"), withPolicy("permit := true", context, "exclusive: true"),
		},
		"expectation": {guarded(small), guarded("permit := false")},
	} {
		findings, err := Run(t.Context(), Workspace{Decider: c.actual.LoadWithFault(t, c.formulas)})
		if err != nil {
			t.Fatal(err)
		}
		ownsFault := len(findings) > 0 && strings.Contains(findings[0].Message, decide.AtFault)
		if !ownsFault || findings[0].Rule != Undecided {
			t.Errorf("%s: got %+v", name, findings)
		}
	}
}
