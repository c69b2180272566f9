package theory

import (
	"context"
	"errors"
	"time"

	"github.com/open-policy-agent/opa/v1/ast"
	"github.com/open-policy-agent/opa/v1/metrics"
	"github.com/open-policy-agent/opa/v1/topdown"
	"github.com/open-policy-agent/opa/v1/topdown/builtins"

	"github.com/proviso/proviso/internal/sandbox"
)

// Result is what a built-in makes of known operands.
type Result struct {
	// Value is nil for none. For a relation it is the array of all results.
	Value ast.Value
	// Failed is set for an error, and Halted for one that ends the evaluation even where errors are not strict.
	Failed, Halted bool
}

// Run has OPA compute a built-in. The result means nothing once cancel has said to stop.
func Run(builtin *ast.Builtin, args []ast.Value, cancel topdown.Cancel) Result {
	operands := make([]*ast.Term, len(args), len(args)+1)
	for i, arg := range args {
		operands[i] = ast.NewTerm(arg)
	}
	if builtin.Relation {
		// walk looks at the term that takes its results.
		operands = append(operands, ast.VarTerm("result"))
	}
	var results []*ast.Term
	err := topdown.GetBuiltin(builtin.Name)(builtinContext(cancel), operands, func(result *ast.Term) error {
		if builtin.Relation {
			result = result.Copy() // It reuses its paths.
		}
		results = append(results, result)
		return nil
	})
	switch {
	case err != nil:
		_, halted := errors.AsType[topdown.Halt](err)
		return Result{Failed: true, Halted: halted}
	case builtin.Relation:
		return Result{Value: ast.NewArray(results...)}
	case len(results) == 0:
		return Result{}
	case results[0] == nil:
		return Result{Value: ast.Boolean(true)}
	}
	return Result{Value: results[0].Value}
}

func builtinContext(cancel topdown.Cancel) topdown.BuiltinContext {
	return topdown.BuiltinContext{
		Context:      context.Background(),
		Metrics:      metrics.NoOp(),
		Cancel:       cancel,
		Cache:        builtins.Cache{},
		Location:     &ast.Location{},
		Time:         ast.InternedTerm(0),
		Capabilities: sandbox.Capabilities(),
	}
}

// patience is how long a call may take that the solver makes, on values which no request need ever have.
const patience = time.Second

// deadline stops a built-in that takes too long.
type deadline struct {
	at     time.Time
	passed bool
}

func (d *deadline) Cancel() { d.passed = true }

func (d *deadline) Cancelled() bool {
	if d.at.IsZero() {
		d.at = time.Now().Add(patience)
	}
	d.passed = d.passed || time.Now().After(d.at)
	return d.passed
}

// compute is Run with a deadline. It reports whether the result is known.
func compute(builtin *ast.Builtin, args []ast.Value) (Result, bool) {
	var limit deadline
	result := Run(builtin, args, &limit)
	return result, !limit.passed
}
