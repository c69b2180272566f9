package symbolic

import (
	"crypto/sha256"
	"encoding/hex"
	"fmt"
	"maps"
	"slices"

	"github.com/proviso/proviso/reasoner/internal/logic"
)

// trace is the results and the errors of an evaluation, in the order in which OPA meets them.
type trace = []logic.Entry

// failure is the value of an error in a trace.
var failure = logic.Handle("failure")

// continuation is the rest of an evaluation once a term has a value.
type continuation func(value *logic.Term, env *frame) trace

// yield ends an evaluation with a value.
func yield(value *logic.Term, _ *frame) trace { return logic.One(nil, value) }

// succeed ends an evaluation of which only success matters.
func succeed(*frame) trace { return logic.One(nil, logic.Bool(logic.True)) }

const tooLarge = "too many loops over what is not known"

// when goes on under a condition, unless that is false.
func when(condition *logic.Formula, next func() trace) trace {
	if condition == logic.False {
		return nil
	}
	if condition.Unwieldy() {
		return unsupported(tooLarge)
	}
	return logic.When(condition, next())
}

// defined goes on with a term where it has a value.
func defined(t *logic.Term, env *frame, next continuation) trace {
	if t.Unwieldy() {
		return unsupported(tooLarge)
	}
	present, value := logic.Defined(t)
	return when(present, func() trace { return next(value, env) })
}

// failIf returns an error under a condition, followed by a trace.
func failIf(condition *logic.Formula, rest trace) trace {
	if condition == logic.False {
		return rest
	}
	if condition.Unwieldy() {
		return unsupported(tooLarge)
	}
	return slices.Concat(logic.When(condition, logic.One(nil, failure)), rest)
}

// maxFaults bounds how many errors an evaluator lists.
const maxFaults = 256

// fault notes the condition of an error where it arises, and returns it.
func (e *Evaluator) fault(condition *logic.Formula) *logic.Formula {
	if condition != logic.False && len(e.faults) < maxFaults {
		e.faults = append(e.faults, condition)
	}
	return condition
}

func isFailure(_, value *logic.Term) *logic.Formula { return logic.Const(value == failure) }

func anyFailure(t trace) *logic.Formula { return logic.Some(t, isFailure) }

// firstFails is the condition under which an evaluation fails that stops at its first result.
func firstFails(t trace) *logic.Formula {
	if anyFailure(t) == logic.False {
		return logic.False
	}
	return logic.First(t, isFailure)
}

func anyResult(t trace) *logic.Formula {
	return logic.Some(t, func(_, value *logic.Term) *logic.Formula { return logic.Const(value != failure) })
}

// results returns a trace without its errors.
func results(t trace) []logic.Entry {
	return logic.Map(t, func(key, value *logic.Term) []logic.Entry {
		if value == failure {
			return nil
		}
		return logic.One(key, value)
	})
}

// perhaps narrows a condition by one that nothing can decide. It stands for an error
// that OPA raises or not, depending on what else it happens to evaluate, and in what order.
func (e *Evaluator) perhaps(condition *logic.Formula) *logic.Formula {
	if condition == logic.False {
		return condition
	}
	return logic.And(condition, logic.Unknown(e.accident(condition), "OPA reports the error"))
}

// unknownWhere returns a term that may have any value under a condition, for the case that OPA reports no error.
func (e *Evaluator) unknownWhere(condition *logic.Formula, value *logic.Term) *logic.Term {
	if condition == logic.False {
		return value
	}
	chosen := &logic.Function{Name: e.accident(condition), Format: "the value that OPA picks", Result: logic.Present}
	return logic.Either(condition, logic.Apply(chosen), value)
}

// accident names what OPA does under a condition. That is the same in another program only if the rules are.
func (e *Evaluator) accident(condition *logic.Formula) string {
	if e.fingerprint == "" {
		sum := sha256.New()
		for _, file := range slices.Sorted(maps.Keys(e.Compiler.Modules)) {
			fmt.Fprintln(sum, e.Compiler.Modules[file])
		}
		e.fingerprint = hex.EncodeToString(sum.Sum(nil))
	}
	return fmt.Sprint(e.fingerprint, " ", condition.ID())
}
