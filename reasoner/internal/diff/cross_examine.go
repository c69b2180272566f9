package diff

import (
	"github.com/proviso/proviso/reasoner/internal/analysis"
	"github.com/proviso/proviso/reasoner/internal/decide"
)

// examined is how many requests each of "no gain" and "no loss" is held to.
const examined = 64

// crossExamine asks OPA for access that only one side has, where the analysis found none. It returns that as undecided.
func crossExamine(a *analysis.Analysis, has int) []Entry {
	moves := func(_ *decide.Request, decisions []*decide.Decision) bool {
		// A value that is drawn for one side's type of a key is an error on the other.
		other := decisions[1-has].Reason
		return decisions[has].Reason == decide.Granted && other != decide.Granted && other != decide.Error
	}
	x := decide.Examination{Requests: examined, Refutes: moves}
	request := x.Run(a.Ctx, a.Sides[before].Decider, a.Sides[after].Decider)
	if request == nil {
		return nil
	}
	shift := Shift{Witness: a.Sides[has].WithActiveRoles(*request)}
	shift.Permission = analysis.Permission{Action: request.Action, Object: request.Object}
	shift.Condition = "OPA is right, where the analysis found no change; " + decide.AtFault
	return []Entry{{Users: []string{request.User}, Shifts: []Shift{shift}}}
}
