package answer

import (
	"context"
	"slices"

	"github.com/open-policy-agent/opa/v1/ast"

	"github.com/proviso/proviso/reasoner/internal/logic"
	"github.com/proviso/proviso/reasoner/internal/opa"
	"github.com/proviso/proviso/reasoner/internal/symbolic"
)

// meaning is what an entry comes to for all values of what is not known.
type meaning struct {
	value          *logic.Term
	permits, fails *logic.Formula
}

// meaning evaluates the entry under the question's assumptions. It reports false if the evaluator gives up.
func (q Question) meaning(ctx context.Context, input *logic.Term) (meaning, bool) {
	result, err := symbolic.New(symbolic.Program{
		Compiler: q.Entry.Compiler,
		Input:    input,
		Data:     q.data(),
		External: q.Entry.External,
		Assumed:  q.assumedResult,
		Cancel:   q.Entry.Deadline(ctx),
	}).Ref(q.Entry.Ref)
	if err != nil {
		return meaning{}, false
	}
	permits := logic.Without(q.Entry.Grants(result.Value), result.Fails)
	return meaning{value: result.Value, permits: permits, fails: result.Fails}, true
}

func (q Question) assumedResult(builtin string, operands []*logic.Term) *logic.Term {
	args := make([]ast.Value, len(operands))
	for i, operand := range operands {
		args[i] = operand.Value()
	}
	lookUp := func() (ast.Value, bool) { return q.Assumed.Result(builtin, args) }
	if slices.Contains(args, nil) {
		lookUp = func() (ast.Value, bool) { return q.Assumed.ResultOfAll(builtin) }
	}
	result, known := lookUp()
	if !known {
		return nil
	}
	return logic.Constant(result)
}

// data returns the base document. A path that may lead into an unknown part, or that holds one, is unknown.
func (q Question) data() func(path []*logic.Term) *logic.Term {
	document, unknown := q.Entry.DataUnder(q.Assumed)
	held := symbolic.Document(logic.Constant(document))
	open := symbolic.Document(logic.Variable(logic.Var{Name: "data", Type: logic.JSON}))
	return func(path []*logic.Term) *logic.Term {
		start := ast.Ref{ast.DefaultRootDocument}
		for i := 0; i < len(path) && path[i].Value() != nil; i++ {
			start = append(start, ast.NewTerm(path[i].Value()))
		}
		if slices.ContainsFunc(
			unknown,
			func(root ast.Ref) bool { return start.HasPrefix(root) || root.HasPrefix(start) },
		) {
			return open(path)
		}
		return held(path)
	}
}

// otherThan returns the condition under which the entry does not have a value, which is nil for none.
func (m meaning) otherThan(value ast.Value) *logic.Formula {
	if value == nil {
		return logic.Is(m.value, logic.Present)
	}
	return logic.Not(logic.Test(m.value, logic.Equal, logic.Constant(value)))
}

// isNoDecision returns the condition under which the value itself is the answer, as an object or a list is.
func (m meaning) isNoDecision(entry *opa.Entry) *logic.Formula {
	return logic.And(logic.Const(!entry.Denies()), logic.Is(m.value, logic.Present&^logic.Boolean))
}
