package cases

import (
	"slices"

	"github.com/open-policy-agent/opa/v1/ast"

	"github.com/proviso/proviso/reasoner/internal/logic"
	"github.com/proviso/proviso/reasoner/internal/opa"
)

// A field that is split, trimmed or decoded is what makes a formula hard. Once it has a value, OPA computes all
// that, and the rest is easy. So a search first tries the values that such fields have in likely inputs.

// maxPinned is how many sets of such values are tried.
const maxPinned = 8

// findPinned looks for a witness of f among the inputs whose computed fields are as in a likely input.
func (s *search) findPinned(taken, f *logic.Formula) *Witness {
	fields := f.ComputedFields(inputVar)
	if len(fields) == 0 {
		return nil
	}
	var tried []uint64
	for _, input := range s.likelyInputs(taken) {
		pins := logic.True
		for _, field := range fields {
			if value := opa.Find(input, field.Path); value != nil {
				pins = logic.And(pins, logic.Test(field.Term, logic.Equal, logic.Constant(value)))
			}
		}
		if pins == logic.True || slices.Contains(tried, pins.ID()) || pinned(taken, fields, input) == logic.False {
			continue
		}
		tried = append(tried, pins.ID())
		witness, _ := s.findQuickly(logic.And(pins, pinned(f, fields, input)), s.confirm)
		if witness != nil || len(tried) == maxPinned {
			return witness
		}
	}
	return nil
}

func pinned(f *logic.Formula, fields []logic.Field, input ast.Value) *logic.Formula {
	for _, field := range fields {
		if value := opa.Find(input, field.Path); value != nil {
			f = f.Replace(field.Term, logic.Constant(value))
		}
	}
	return f
}

// likelyInputs returns one that passes the plain tests of a way, and then those of the owners' tests.
func (s *search) likelyInputs(taken *logic.Formula) (inputs []ast.Value) {
	isHard := func(part *logic.Formula) bool { return len(part.Calls()) > 0 }
	plain := logic.And(slices.DeleteFunc(slices.Clone(taken.Conjuncts()), isHard)...)
	model, verdict := logic.QuickModel(s.ctx, plain, func(logic.Model) bool { return true })
	if verdict == logic.Witnessed {
		inputs = append(inputs, model.Values[inputVar])
	}
	return append(inputs, s.sides[len(s.sides)-1].tested()...)
}
