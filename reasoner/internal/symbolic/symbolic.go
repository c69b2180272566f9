// Package symbolic evaluates compiled Rego on an input and on data of which parts are not known.
//
// It walks the rules as OPA does, in the same order, but a value is a [logic.Term] and
// an expression that tests an unknown does not branch: it puts a condition on what follows.
// A body so evaluates to a trace, the list of what OPA would yield and of the errors that
// it would meet, each under its condition. From the traces of its bodies a rule gets its
// value, which may be none, and the condition under which evaluating it fails.
//
// Put real values in the place of the unknowns, and the result is OPA's. The tests hold it to that
// on the evaluation cases that OPA ships. Where OPA's result depends on an accident of its caches,
// the result has an unknown condition in it, so that nothing can be concluded from it.
package symbolic

import (
	"errors"
	"fmt"

	"github.com/open-policy-agent/opa/v1/ast"
	"github.com/open-policy-agent/opa/v1/topdown"

	"github.com/proviso/proviso/reasoner/internal/logic"
)

// Program is compiled Rego with what it reads.
type Program struct {
	Compiler *ast.Compiler
	// Input is the input document, or [logic.Undefined].
	Input *logic.Term
	// Data returns the base document at a path below data, of which any key may be unknown. See [Stored].
	Data func(path []*logic.Term) *logic.Term
	// Override may answer a call of one of the program's functions in its place, by a term that has a value.
	Override func(function ast.Ref, args []*logic.Term) *logic.Term
	// External reports whether a built-in must not be called. Its results are then unknowns, as are
	// those of the built-ins that reach the network, the clock or chance, or that OPA lacks.
	External func(builtin string) bool
	// Assumed may give the result of such a call, which is [logic.Undefined] for none. With nil it stays unknown.
	Assumed func(builtin string, args []*logic.Term) *logic.Term
	// StrictErrors makes the failure of a built-in an error. Otherwise it only leaves the call undefined.
	StrictErrors bool
	// Cancel is asked between steps whether to stop.
	Cancel topdown.Cancel
}

// Result is what a reference or a query comes to.
type Result struct {
	// Value has no value where the reference is undefined, and means nothing where Fails is true.
	Value *logic.Term
	// Fails is the condition under which evaluation ends in an error.
	Fails *logic.Formula
}

// The errors of an evaluation.
var (
	ErrCancelled   = errors.New("the evaluation was cancelled")
	ErrUnsupported = errors.New("the evaluator cannot follow this")
)

// Evaluator evaluates one program, and remembers the values of its rules. It is not safe for concurrent use.
type Evaluator struct {
	Program
	root *scope
	// faults holds the condition of each error, as it was where it arises.
	faults []*logic.Formula
	// interruptible is set once the present definition has a loop that OPA leaves as soon as a caller is content.
	interruptible bool
	fingerprint   string

	rules map[string]*ast.IndexResult
	plans map[planKey]*plan
}

// New returns an evaluator.
func New(program Program) *Evaluator {
	return &Evaluator{
		Program: program,
		root:    &scope{input: program.Input, results: map[resultKey]Result{}},
		rules:   map[string]*ast.IndexResult{},
		plans:   map[planKey]*plan{},
	}
}

// Ref evaluates a reference that has no variables, such as data.authz.allow.
func (e *Evaluator) Ref(ref ast.Ref) (Result, error) {
	return e.run(func(env *frame) trace { return e.ref(ref, env, yield) }, logic.Choose)
}

// Query returns the array of the values that a term has for each solution of a compiled body.
func (e *Evaluator) Query(body ast.Body, head *ast.Term) (Result, error) {
	return e.run(func(env *frame) trace {
		return e.solutions(body, nil, env, func(env *frame) trace { return e.term(head, env, yield) })
	}, logic.ArrayOf)
}

// Body returns the condition under which one definition of a rule that takes no arguments has a solution,
// whatever the rule's other definitions do, and that under which evaluating it fails.
func (e *Evaluator) Body(body ast.Body) (holds, fails *logic.Formula, err error) {
	result, err := e.run(func(env *frame) trace { return e.succeeds(body, env) }, logic.Choose)
	if err != nil {
		return nil, nil, err
	}
	return logic.Is(result.Value, logic.Present), result.Fails, nil
}

// Faults returns the condition of each error that was met so far, without those under which it is reached.
func (e *Evaluator) Faults() []*logic.Formula { return e.faults }

// stop ends an evaluation from any depth.
type stop struct{ err error }

func (e *Evaluator) run(
	evaluate func(*frame) trace,
	collect func([]logic.Entry) *logic.Term,
) (result Result, err error) {
	defer func() {
		switch stopped := recover().(type) {
		case nil:
		case stop:
			err = stopped.err
		default:
			panic(stopped)
		}
	}()
	t := evaluate(&frame{scope: e.root})
	return Result{Value: collect(results(t)), Fails: anyFailure(t)}, nil
}

func (e *Evaluator) step() {
	if e.Cancel != nil && e.Cancel.Cancelled() {
		panic(stop{ErrCancelled})
	}
}

func unsupported(what any) trace {
	panic(stop{fmt.Errorf("%w: %v", ErrUnsupported, what)})
}
