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
func (t *Effects) Permit(scope, holds *logic.Formula, exclusive bool) {
	t.Permits = append(t.Permits, logic.And(scope, holds))
	if exclusive {
		t.Denials = append(t.Denials, logic.Without(scope, holds))
	}
}

// Stopped is the condition under which no permit counts.
func (t *Effects) Stopped() *logic.Formula {
	return logic.Or(logic.Or(t.Fails...), logic.Or(t.Forbids...))
}

// Granted is the condition under which the decision is permit.
func (t *Effects) Granted() *logic.Formula {
	return logic.Without(logic.Or(t.Permits...), logic.Or(t.Stopped(), logic.Or(t.Denials...)))
}
