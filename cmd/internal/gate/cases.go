package gate

import "github.com/proviso/proviso/reasoner"

// A value that changes may be a gain or a loss to the application that reads it, so it counts as both.

func mayGain(c reasoner.Case) bool { return c.MayMoveAccess && c.Direction != reasoner.CaseLost }
func mayLose(c reasoner.Case) bool { return c.MayMoveAccess && c.Direction != reasoner.CaseGained }

// FailsCase reports whether a case of a diff fails the gate.
func (g Gate) FailsCase(c reasoner.Case) bool {
	return g.On(OnChange) || mayGain(c) && (g.On(OnGain) || g.MaxDamageRise != nil) || mayLose(c) && g.On(OnLoss)
}
