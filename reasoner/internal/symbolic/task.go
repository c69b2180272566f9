package symbolic

import (
	"errors"
	"slices"

	"github.com/open-policy-agent/opa/v1/ast"
	"github.com/open-policy-agent/opa/v1/topdown"
	"github.com/open-policy-agent/opa/v1/types"

	"github.com/proviso/proviso/reasoner/internal/logic"
	"github.com/proviso/proviso/reasoner/internal/policy"
)

// task is one rule, one user, and a division of the request into known and unknown.
type task struct {
	*Query
	rule      *policy.Rule
	self      *witness
	in        policy.Input
	unknown   []logic.Var
	permitted *bool
	withheld  []ast.Ref // sections of data.facts that OPA is to treat as unknown
}

// knowing returns the task with one unknown less.
func (t *task) knowing(v logic.Var, value ast.Value) *task {
	next := *t
	next.in = t.in.With(v, value)
	next.unknown = slices.DeleteFunc(slices.Clone(t.unknown), func(u logic.Var) bool { return u == v })
	return &next
}

// supportRoot is where OPA puts the rules that it cannot inline.
const supportRoot = "proviso_partial"

// prepare returns a query whose reads of the stand-in are answered for the user, and noted.
func (t *task) prepare(body ast.Body) (*topdown.Query, *policy.Run, error) {
	compiler, err := t.compiler()
	if err != nil {
		t.abort(err)
		return nil, nil, err
	}
	run := t.evaluator.Start(t.ctx, t.permitted)
	others := run.Intercept
	run.Intercept = func(path []string) (ast.Value, bool) {
		if others != nil && len(path) > 0 && path[0] == "proviso" {
			return others(path)
		}
		return t.read(path), true
	}
	return t.evaluator.Query(run, compiler, body, t.in.Term(t.rule)).WithBuiltins(t.builtins()), run, nil
}

// finish turns a query's error into the user's terms, and ends the analysis if the query was cut short.
func (t *task) finish(run *policy.Run, err error) error {
	if err = run.Explain(t.rule, err); errors.Is(err, policy.ErrTooSlow) {
		t.abort(err)
	}
	return err
}

// partial returns the condition under which a compiled body holds. It is nil when
// the result cannot be taken apart.
func (t *task) partial(body ast.Body, depth int, watch *watcher) (*logic.Formula, error) {
	query, run, err := t.prepare(body)
	if err != nil {
		return nil, err
	}
	unknowns := make([]*ast.Term, len(t.unknown))
	for i, v := range t.unknown {
		unknowns[i] = ast.NewTerm(policy.RefOf(v))
	}
	for _, section := range t.withheld {
		unknowns = append(unknowns, ast.NewTerm(section))
	}
	if query.WithUnknowns(unknowns).WithPartialNamespace(supportRoot); watch != nil {
		query.WithQueryTracer(watch)
	}
	bodies, support, err := query.PartialRun(t.ctx)
	if err = t.finish(run, err); err != nil {
		return nil, err
	}
	return translate(t, bodies, support, depth), nil
}

// concrete evaluates the rule once nothing is unknown.
func (t *task) concrete() (Outcome, error) {
	query, run, err := t.prepare(t.rule.Query)
	if err != nil {
		return failed, err
	}
	holds, err := policy.Truth(t.ctx, t.rule, query)
	if err = t.finish(run, err); err != nil {
		return failed, err
	}
	return Outcome{Holds: logic.Const(holds), Fails: logic.False}, nil
}

var failed = Outcome{Holds: logic.False, Fails: logic.True, Faulty: true}

// evaluate returns the rule's outcome. An error says that it fails for some value of the unknowns at least.
func (t *task) evaluate() (Outcome, error) {
	if len(t.unknown) == 0 {
		return t.concrete()
	}
	var watch *watcher
	if reads := t.rule.Reads; reads.Partial || reads.Computed || len(reads.Ambiguous) > 0 {
		watch = &watcher{task: t, types: map[ast.Var]types.Type{}, values: map[string]*ambiguity{}}
	}
	query := ast.NewBody(ast.Equality.Expr(ast.NewTerm(t.rule.Ref), ast.BooleanTerm(true)))
	// A rule that can fail must see the values, as they decide whether it does.
	if sparing := *t; watch == nil {
		if sparing.withheld = t.heldBack(); sparing.withheld != nil {
			if holds, _ := sparing.partial(query, 0, nil); holds != nil {
				return Outcome{Holds: holds, Fails: logic.False}, nil
			}
		}
	}
	holds, err := t.partial(query, 0, watch)
	if err != nil {
		return failed, err
	}
	outcome := Outcome{Holds: holds, Fails: logic.False}
	if holds == nil {
		outcome.Holds = t.whole(t.rule.Name()+" holds", nil, func(o Outcome) *logic.Formula { return o.Holds })
	}
	if watch != nil && watch.mayFail() {
		outcome.Fails = t.whole(t.rule.Name()+" fails", watch, func(o Outcome) *logic.Formula { return o.Fails })
	}
	return outcome, nil
}

// outcome is evaluate for a rule that may fail on some requests and not on others.
func (t *task) outcome() Outcome {
	outcome, err := t.evaluate()
	if err == nil || len(t.unknown) == 0 {
		return outcome
	}
	return Outcome{
		Holds: t.whole(t.rule.Name()+" holds", nil, func(o Outcome) *logic.Formula { return o.Holds }),
		Fails: t.whole(t.rule.Name()+" fails", nil, func(o Outcome) *logic.Formula { return o.Fails }),

		Faulty: true,
	}
}
