package opa

import "github.com/proviso/proviso/reasoner/internal/logic"

// Grants is [Program.Permits] for a value that is not known.
func (p *Program) Grants(value *logic.Term) *logic.Formula {
	if !p.Denies() {
		return logic.Is(value, logic.TrueValue)
	}
	hasMembers := logic.Any(value, func(_, _ *logic.Term) *logic.Formula { return logic.True })
	return logic.Without(logic.Is(value, logic.Absent|logic.FalseValue|logic.Collection), hasMembers)
}
