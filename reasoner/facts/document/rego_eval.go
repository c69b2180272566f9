package document

import (
	"context"
	"errors"
	"fmt"
	"slices"
	"strconv"
	"strings"
	"time"

	"github.com/open-policy-agent/opa/v1/ast"
	"github.com/open-policy-agent/opa/v1/storage"
	"github.com/open-policy-agent/opa/v1/storage/inmem"
	"github.com/open-policy-agent/opa/v1/topdown"

	"github.com/proviso/proviso/internal/sandbox"
)

// evaluate adds what the computed rules yield. The document as a whole does not
// tell which rule gave which value, so each rule is asked through a probe:
// a copy of it under a name of its own.
func (p *program) evaluate(b *builder, limit time.Duration) error {
	rules := slices.DeleteFunc(slices.Clone(p.computed), func(rule *ast.Rule) bool { return len(rule.Head.Args) > 0 })
	// A default applies only where no other rule has, so those go last.
	slices.SortStableFunc(rules, func(x, y *ast.Rule) int { return rank(x) - rank(y) })
	compiler, err := p.compile(rules)
	if err != nil {
		return err
	}
	ctx, stop := context.WithTimeout(context.Background(), limit)
	defer stop()
	sandbox.Heartbeat()
	e := newEvaluator(ctx, compiler)
	for i, rule := range rules {
		path := pathOf(rule)
		if rule.Default && b.has(path) {
			continue
		}
		result, err := e.value(ctx, rule.Module.Package.Path.Append(ast.StringTerm(probeName(i))))
		if ctx.Err() != nil {
			return errorAt(rule.Location,
				"computing the facts took more than %v; simplify this rule or raise the evaluation limit", limit)
		}
		if failed, ok := errors.AsType[*topdown.Error](err); ok && failed.Location != nil &&
			failed.Location.File != "" {
			return errorAt(failed.Location, "cannot compute the facts: %s", failed.Message)
		} else if err != nil {
			return errorAt(rule.Location, "cannot compute the facts: %v", err)
		}
		b.addResult(rule, path, result)
	}
	return nil
}

func rank(rule *ast.Rule) int {
	if rule.Default {
		return 1
	}
	return 0
}

func probeName(i int) string { return "__origin" + strconv.Itoa(i) + "__" }

// single reports whether a rule gives at most one value, at a fixed path.
func single(rule *ast.Rule) bool { return !isSet(rule) && rule.Head.Ref().IsGround() }

// probe returns a function that gives the value of a single rule, or else the set
// of the rule's [path, value] pairs. Being a function keeps it out of the
// document, which other rules may iterate over.
func probe(rule *ast.Rule, name string) *ast.Rule {
	copied := rule.Copy()
	copied.Annotations = nil
	copied.Default = false
	placed := func(t *ast.Term) *ast.Term { return t.SetLocation(rule.Location) }
	if !single(rule) {
		entry := placed(ast.ArrayTerm(placed(ast.ArrayTerm(pathOf(copied)...)), headValue(copied)))
		copied.Head.Value = placed(ast.SetComprehensionTerm(entry, copied.Body))
		copied.Body = ast.NewBody(ast.NewExpr(placed(ast.NewTerm(ast.Boolean(true)))).SetLocation(rule.Location))
	}
	for link := copied; link != nil; link = link.Else {
		link.Head = &ast.Head{
			Name: ast.Var(name), Reference: ast.Ref{placed(ast.VarTerm(name))}, Args: ast.Args{placed(noArgument())},
			Value: link.Head.Value, Location: link.Head.Location,
		}
	}
	return copied
}

func noArgument() *ast.Term { return ast.NewTerm(ast.Null{}) }

func (b *builder) addResult(rule *ast.Rule, path []*ast.Term, result *ast.Term) {
	if result == nil {
		return
	}
	if single(rule) {
		b.add(rule, path, result)
		return
	}
	if i := slices.IndexFunc(path, func(t *ast.Term) bool { return !ast.IsScalar(t.Value) }); i >= 0 {
		path = path[:i]
	}
	b.add(rule, path, nil)
	for _, entry := range result.Value.(ast.Set).Slice() {
		pair := entry.Value.(*ast.Array)
		var steps []*ast.Term
		pair.Elem(0).Value.(*ast.Array).Foreach(func(t *ast.Term) { steps = append(steps, t) })
		b.add(rule, steps, pair.Elem(1))
	}
}

func (p *program) compile(rules []*ast.Rule) (*ast.Compiler, error) {
	modules := map[string]*ast.Module{}
	for i, module := range p.modules {
		for j, rule := range rules {
			if rule.Module.Package == module.Package {
				module.Rules = append(module.Rules, probe(rule, probeName(j)))
			}
		}
		modules[fmt.Sprintf("%06d", i)] = module
	}
	compiler := ast.NewCompiler().WithCapabilities(sandbox.Capabilities()).SetErrorLimit(0)
	compiler.Compile(modules)
	var faults []error
	seen := map[string]bool{}
	for _, failed := range compiler.Errors {
		message := failed.Message
		if name, ok := strings.CutPrefix(message, "undefined function "); ok && sandbox.Refuses(name) {
			message = name + " is not allowed, as facts must come out the same every time; " +
				"write the value into the workspace"
		}
		// A probe repeats the faults of its rule.
		if err := errorAt(failed.Location, "%s", message); !seen[err.Error()] {
			seen[err.Error()] = true
			faults = append(faults, err)
		}
	}
	return compiler, errors.Join(faults...)
}

// evaluator asks OPA for values as terms, which keep their places in the source.
type evaluator struct {
	compiler *ast.Compiler
	store    storage.Store
	cache    topdown.VirtualCache
	cancel   topdown.Cancel
}

func newEvaluator(ctx context.Context, compiler *ast.Compiler) evaluator {
	e := evaluator{compiler, inmem.New(), topdown.NewVirtualCache(), topdown.NewCancel()}
	context.AfterFunc(ctx, e.cancel.Cancel)
	return e
}

// value calls a probe. It returns nil if that is undefined.
func (e evaluator) value(ctx context.Context, ref ast.Ref) (result *ast.Term, err error) {
	body := ast.NewBody(ast.NewExpr([]*ast.Term{ast.NewTerm(ref), noArgument(), ast.VarTerm("result")}))
	err = storage.Txn(ctx, e.store, storage.TransactionParams{}, func(txn storage.Transaction) error {
		query := topdown.NewQuery(body).WithCompiler(e.compiler).WithStore(e.store).WithTransaction(txn).
			WithVirtualCache(e.cache).WithCancel(e.cancel).WithStrictBuiltinErrors(true)
		return query.Iter(ctx, func(answer topdown.QueryResult) error {
			result = answer["result"]
			return nil
		})
	})
	return result, err
}
