package cases

import (
	"context"
	"encoding/json"
	"errors"
	"slices"
	"time"

	"github.com/open-policy-agent/opa/v1/ast"

	"github.com/proviso/proviso/reasoner/facts"
	"github.com/proviso/proviso/reasoner/internal/logic"
	"github.com/proviso/proviso/reasoner/internal/opa"
)

// Witness is a whole input, with values for the other unknowns.
type Witness struct {
	// Input is nil only where no object would do.
	Input   ast.Value
	Assumed []opa.Assumption
}

// JSON spells the input and the assumptions. Each is nil if there is none, as both are for a nil witness.
func (w *Witness) JSON() (input, assumes json.RawMessage) {
	if w != nil && w.Input != nil {
		input = opa.JSON(w.Input)
	}
	if w != nil && len(w.Assumed) > 0 {
		assumes = opa.JSON(opa.Assumptions{Values: w.Assumed}.Document())
	}
	return input, assumes
}

// shareOf returns a context that ends after a part of the time that another has left.
func shareOf(ctx context.Context, parts time.Duration) (context.Context, context.CancelFunc) {
	if end, limited := ctx.Deadline(); limited {
		return context.WithTimeout(ctx, time.Until(end)/parts)
	}
	return context.WithCancel(ctx)
}

// find looks for an input on which a formula holds, and that confirm accepts. It leaves time for other searches.
func (f *finder) find(formula *logic.Formula, confirm func(Witness) bool) (found *Witness, verdict logic.Verdict) {
	ctx, stop := shareOf(f.ctx, 10)
	defer stop()
	_, verdict = logic.FindModel(ctx, formula, f.confirming(confirm, &found))
	return found, verdict
}

// findQuickly is find with a small budget.
func (f *finder) findQuickly(formula *logic.Formula, confirm func(Witness) bool) (found *Witness, _ logic.Verdict) {
	ctx, stop := shareOf(f.ctx, 30)
	defer stop()
	_, verdict := logic.QuickModel(ctx, formula, f.confirming(confirm, &found))
	return found, verdict
}

// confirming returns a test of models, which keeps the witness of one that it accepts.
func (f *finder) confirming(confirm func(Witness) bool, found **Witness) func(logic.Model) bool {
	return func(model logic.Model) bool {
		inputs := []ast.Value{model.Values[inputVar]}
		if inputs[0] == nil {
			inputs = []ast.Value{ast.NewObject(), nil}
		}
		for _, input := range inputs {
			if w := (Witness{input, assumptionsOf(model, f.sides)}); confirm(w) {
				w.complete(f.ctx, f.sides)
				*found = &w
				return true
			}
		}
		return false
	}
}

// anyMoment is what the clock reads in a witness that does not depend on it.
const anyMoment = ast.Number("1799056800000000000")

func assumptionsOf(model logic.Model, sides []*meaning) (all []opa.Assumption) {
	add := func(one opa.Assumption) {
		if !slices.ContainsFunc(all, func(other opa.Assumption) bool { return other.String() == one.String() }) {
			all = append(all, one)
		}
	}
	for _, call := range model.Assumed {
		add(opa.Assumption{Unknown: opa.Unknown{Builtin: call.Function.Name, Args: call.Args}, Value: call.Result})
	}
	for _, m := range sides {
		for _, path := range m.UnknownData {
			if value := opa.Find(model.Values[dataVar], opa.Keys(path)); value != nil {
				add(opa.Assumption{Unknown: opa.Unknown{Path: path}, Value: value})
			}
		}
		if m.External(ast.NowNanos.Name) {
			add(opa.Assumption{Unknown: opa.Unknown{Builtin: ast.NowNanos.Name}, Value: anyMoment})
		}
	}
	return all
}

// complete lists as undefined the unknowns that OPA asks for and has taken to be so, so that `can` needs no more.
func (w *Witness) complete(ctx context.Context, sides []*meaning) {
	for _, m := range sides {
		if len(m.Externals)+len(m.UnknownData) == 0 {
			continue
		}
		for _, missing := range m.decide(ctx, *w).missing {
			w.Assumed = append(w.Assumed, opa.Assumption{Unknown: missing})
		}
	}
}

// Outcome is what OPA makes of a witness on one side.
type Outcome struct {
	// Value is nil where the entry is undefined, or ends in the error Err.
	Value   ast.Value
	Err     *facts.Error
	Permits bool
	// IsDecision is set if the outcome says no more than whether the input is permitted.
	IsDecision bool
	// Unknown is set if OPA did not finish, or lacked the time of day.
	Unknown bool

	missing []opa.Unknown
}

func (p *Policy) decide(ctx context.Context, w Witness) Outcome {
	evaluated, err := p.start(ctx, w).Outcome()
	o := Outcome{Value: evaluated.Value, Permits: evaluated.Permits, missing: evaluated.Missing}
	o.Err, _ = errors.AsType[*facts.Error](err)
	isClock := func(u opa.Unknown) bool { return u.Builtin == ast.NowNanos.Name }
	o.Unknown = err != nil && o.Err == nil || slices.ContainsFunc(o.missing, isClock)
	_, isBoolean := o.Value.(ast.Boolean)
	o.IsDecision = o.Value == nil || isBoolean || p.Denies()
	return o
}

// start prepares an evaluation. What is assumed of data that only the other side lacks does not apply to this one.
func (p *Policy) start(ctx context.Context, w Witness) *opa.Evaluation {
	own := slices.DeleteFunc(slices.Clone(w.Assumed), func(one opa.Assumption) bool {
		isAssumed := func(path ast.Ref) bool { return path.Equal(one.Path) }
		return one.Path != nil && !slices.ContainsFunc(p.UnknownData, isAssumed)
	})
	return p.Start(ctx, w.Input, opa.Assumptions{Values: own})
}

func (o Outcome) sameAs(other Outcome) bool {
	if o.Value == nil || other.Value == nil {
		return o.Value == nil && other.Value == nil && (o.Err == nil) == (other.Err == nil)
	}
	return o.Value.Compare(other.Value) == 0
}

// JSON spells the value, or else the error, if there is one.
func (o Outcome) JSON() (value json.RawMessage, fault string) {
	switch {
	case o.Err != nil:
		return nil, o.Err.Error()
	case o.Value != nil:
		return opa.JSON(o.Value), ""
	}
	return nil, ""
}
