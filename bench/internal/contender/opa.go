package contender

import (
	"context"
	"strings"

	"github.com/open-policy-agent/opa/v1/ast"
	"github.com/open-policy-agent/opa/v1/metrics"
	"github.com/open-policy-agent/opa/v1/rego"
	"github.com/open-policy-agent/opa/v1/storage/inmem"
	"github.com/open-policy-agent/opa/v1/topdown"

	"github.com/proviso/proviso/bench/internal/workload"
)

// OPA is a prepared query over data that is kept as AST values.
type OPA struct{ query rego.PreparedEvalQuery }

// NewOPA prepares one of the rules of [workload.Standard.OPA].
func NewOPA(ctx context.Context, s workload.Standard, rule string) (OPA, error) {
	files := s.OPA()
	store := inmem.NewFromReaderWithOpts(strings.NewReader(files["data.json"]), inmem.OptReturnASTValuesOnRead(true))
	module := rego.Module("policy.rego", files["policy.rego"])
	query, err := rego.New(rego.Query(rule), module, rego.Store(store)).PrepareForEval(ctx)
	return OPA{query}, err
}

// Decide evaluates the rule with no metrics and no JSON on the way in.
func (o OPA) Decide(ctx context.Context, q *workload.Request) (bool, error) {
	results, err := o.query.Eval(ctx, input(q), noMetrics)
	return results.Allowed(), err
}

// Trace is [OPA.Decide] with a buffer tracer, the nearest that OPA has to a proof.
func (o OPA) Trace(ctx context.Context, q *workload.Request) (bool, error) {
	results, err := o.query.Eval(ctx, input(q), noMetrics, rego.EvalQueryTracer(topdown.NewBufferTracer()))
	return results.Allowed(), err
}

var (
	noMetrics = rego.EvalMetrics(metrics.NoOp())
	userKey   = ast.StringTerm("user")
	actionKey = ast.StringTerm("action")
	objectKey = ast.StringTerm("object")
)

func input(q *workload.Request) rego.EvalOption {
	return rego.EvalParsedInput(ast.NewObject(
		ast.Item(userKey, ast.StringTerm(q.User)),
		ast.Item(actionKey, ast.StringTerm(q.Action)),
		ast.Item(objectKey, ast.StringTerm(q.Object)),
	))
}
