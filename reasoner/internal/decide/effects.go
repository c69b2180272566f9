package decide

import "github.com/proviso/proviso/reasoner/internal/logic"

// Effects gathers what the policies say, each as a condition on what is not known
// of the request. Deciding one request and analysing all of them share it.
type Effects struct {
	Fails   []*logic.Formula // evaluation fails
	Forbids []*logic.Formula
	Permits []*logic.Formula
	Denials []*logic.Formula // an exclusive policy governs and does not permit
}

// Permit counts a permit rule that holds under one condition within its policy's scope.
func (e *Effects) Permit(scope, holds *logic.Formula, exclusive bool) {
	e.Permits = append(e.Permits, logic.And(scope, holds))
	if exclusive {
		e.Denials = append(e.Denials, logic.Without(scope, holds))
	}
}

// Stopped is the condition under which no permit counts.
func (e *Effects) Stopped() *logic.Formula {
	return logic.Or(logic.Or(e.Fails...), logic.Or(e.Forbids...))
}

// Granted is the condition under which the decision is permit.
func (e *Effects) Granted() *logic.Formula {
	return logic.Without(logic.Or(e.Permits...), logic.Or(e.Stopped(), logic.Or(e.Denials...)))
}
