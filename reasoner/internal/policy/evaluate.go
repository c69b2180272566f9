package policy

import (
	"context"
	"time"

	"github.com/open-policy-agent/opa/v1/ast"
	"github.com/open-policy-agent/opa/v1/metrics"
	"github.com/open-policy-agent/opa/v1/topdown"

	"github.com/proviso/proviso/reasoner/facts"
	"github.com/proviso/proviso/reasoner/internal/rbac"
)

const resultVar ast.Var = "result"

func newRule(p *Policy, effect Effect, at facts.Source) *Rule {
	ref := p.Path.Append(ast.StringTerm(effect.String()))
	query := ast.NewBody(ast.Equality.Expr(ast.NewTerm(ref), ast.NewTerm(resultVar)))
	return &Rule{Policy: p, Effect: effect, Ref: ref, Source: at, Reads: new(Reads), Query: query}
}

// The rules of the built-in policy, in the Rego library.
var (
	builtinPolicy = &Policy{ID: Builtin, Path: ast.MustParseRef("data.proviso.builtin")}
	BuiltinPermit = newRule(builtinPolicy, Permit, facts.Source{})
	BuiltinForbid = newRule(builtinPolicy, Forbid, facts.Source{})
)

// Evaluator runs queries against one set of policies and facts.
type Evaluator struct {
	Set   *Set
	Index *rbac.Index
	Store *rbac.Store
	Limit time.Duration // for one query
}

// uncached stands in for OPA's cache of reads, as the store keeps values ready.
type uncached struct{}

func (uncached) Get(ast.Ref) ast.Value  { return nil }
func (uncached) Put(ast.Ref, ast.Value) {}

var epoch = time.Unix(1, 0)

// Query prepares a compiled body. A failing built-in is an error, where OPA's
// default would let the rule around it, a forbid perhaps, quietly not apply.
// Rule indexing is off because it reads data.facts whole, which would build all of it.
func (e *Evaluator) Query(run *Run, compiler *ast.Compiler, body ast.Body, input *ast.Term) *topdown.Query {
	return topdown.NewQuery(body).
		WithCompiler(compiler).
		WithStore(e.Store).
		WithTransaction(&run.Txn).
		WithInput(input).
		WithCancel(run).
		WithStrictBuiltinErrors(true).
		WithMetrics(metrics.NoOp()).
		WithBaseCache(uncached{}).
		WithTime(epoch).
		WithIndexing(false)
}

// Holds evaluates a rule on an input that has all the context that the rule reads.
// Unless throughRego is set, the Go index answers its calls of the role library.
func (e *Evaluator) Holds(ctx context.Context, rule *Rule, in Input, permitted *bool, throughRego bool) (bool, error) {
	run := e.Start(ctx, permitted)
	query := e.Query(run, e.Set.Compiler(), rule.Query, in.Term(rule))
	if !throughRego {
		query.WithVirtualCache(e.LibraryCache(rule, &in))
	}
	holds, err := Truth(ctx, rule, query)
	return holds, run.Explain(rule, err)
}

// Truth runs a query made from [Rule.Query]. A rule that is undefined is false.
func Truth(ctx context.Context, rule *Rule, query *topdown.Query) (bool, error) {
	var result ast.Value = ast.Boolean(false)
	err := query.Iter(ctx, func(bindings topdown.QueryResult) error {
		result = bindings[resultVar].Value
		return nil
	})
	if err != nil {
		return false, err
	}
	holds, ok := result.(ast.Boolean)
	if !ok {
		return false, facts.Errorf(rule.Source, "%s is %v; it must be true or false", rule.Name(), result)
	}
	return bool(holds), nil
}
