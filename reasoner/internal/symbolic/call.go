package symbolic

import (
	"cmp"
	"slices"

	"github.com/open-policy-agent/opa/v1/ast"
	"github.com/open-policy-agent/opa/v1/topdown"

	"github.com/proviso/proviso/internal/sandbox"
	"github.com/proviso/proviso/reasoner/internal/logic"
	"github.com/proviso/proviso/reasoner/internal/theory"
)

// callExpr evaluates a call that stands as an expression. A term after its operands takes the result.
func (e *Evaluator) callExpr(terms []*ast.Term, before *frame, next func(*frame) trace) trace {
	operator := terms[0].Value.(ast.Ref)
	operands := terms[1:]
	if builtin := ast.BuiltinMap[operator.String()]; builtin != nil && builtin.Decl.Result() == nil {
		return next(before) // It prints, or the like.
	}
	arity := e.Compiler.GetArity(operator)
	if arity < 0 {
		return unsupported(operator)
	}
	if len(operands) <= arity {
		return e.terms(operands, before, func(args []*logic.Term, env *frame) trace {
			return e.call(operator, args, nil, env, ifTruthy(next))
		})
	}
	output := operands[arity]
	take := func(result *logic.Term, env *frame) trace { return e.match(output, result, env, next) }
	return e.terms(operands[:arity], before, func(args []*logic.Term, outer *frame) trace {
		if outer.isPattern(output) || !operator.HasPrefix(ast.DefaultRootRef) {
			return e.call(operator, args, nil, outer, take)
		}
		return e.term(output, outer, func(wanted *logic.Term, env *frame) trace {
			return e.call(operator, args, wanted, env, take)
		})
	})
}

// call goes on with the result of a function. If the result that is wanted is known, OPA passes over
// the definitions that cannot give it.
func (e *Evaluator) call(
	operator ast.Ref,
	args []*logic.Term,
	wanted *logic.Term,
	env *frame,
	next continuation,
) trace {
	name := operator.String()
	if replacement, ok := env.mocks[name]; ok {
		if replacement.function == nil {
			return next(replacement.value, env)
		}
		return e.call(replacement.function, args, wanted, env.in(env.withoutMocks()), back(env, next))
	}
	if !operator.HasPrefix(ast.DefaultRootRef) {
		return e.builtin(name, args, env, next)
	}
	if e.Override != nil {
		if result := e.Override(operator, args); result != nil {
			return next(result, env)
		}
	}
	result := e.complete(operator, args, wanted, env.scope)
	return failIf(result.Fails, defined(result.Value, env, next))
}

// back returns a continuation that goes on in the scope of an earlier frame.
func back(outer *frame, next continuation) continuation {
	return func(value *logic.Term, inner *frame) trace { return next(value, inner.in(outer.scope)) }
}

func (e *Evaluator) builtin(name string, args []*logic.Term, env *frame, next continuation) trace {
	builtin := ast.BuiltinMap[name]
	if builtin == nil || topdown.GetBuiltin(name) == nil || sandbox.Refuses(name) ||
		e.External != nil && e.External(name) {
		result := theory.External(name, builtin, args)
		if e.Assumed != nil {
			result = cmp.Or(e.Assumed(name, args), result)
		}
		fails := logic.And(logic.Const(e.StrictErrors), logic.Is(result, logic.Absent))
		return failIf(fails, defined(result, env, next))
	}
	result, fails := e.compute(builtin, args)
	if builtin.Relation {
		e.interruptible = true
		return failIf(e.fault(fails), logic.Each(result, func(_, value *logic.Term) trace {
			e.step()
			return next(value, env)
		}))
	}
	return failIf(e.fault(fails), defined(result, env, next))
}

// compute returns the result of a built-in, and the condition under which that ends the evaluation in an error.
func (e *Evaluator) compute(builtin *ast.Builtin, args []*logic.Term) (*logic.Term, *logic.Formula) {
	if slices.ContainsFunc(args, func(arg *logic.Term) bool { return arg.Value() == nil }) {
		result, fails := theory.Call(builtin, args)
		halts := builtin == ast.InternalTemplateString
		return result, logic.And(logic.Const(e.StrictErrors || halts), fails)
	}
	values := make([]ast.Value, len(args))
	for i, arg := range args {
		values[i] = arg.Value()
	}
	cancel := e.Cancel
	if cancel == nil {
		cancel = topdown.NewCancel()
	}
	result := theory.Run(builtin, values, cancel)
	e.step()
	return logic.Constant(result.Value), logic.Const(result.Halted || result.Failed && e.StrictErrors)
}
